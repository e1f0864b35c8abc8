"""A table gives the same rows however it was saved, or a message that names the cause."""

import io
import re
import zipfile
from datetime import date
from decimal import Decimal
from pathlib import Path

import pytest

from portal.files.reader import limits
from tests.portal.files.reading import problem, reading, rows, values, workbook

CLEAN = "agreement,gas_day,dk\nCafé 1,2025-01-02,1234.5\nCafé 1,2025-01-13,60\n"
WANTED = [("Café 1", date(2025, 1, 2), Decimal("1234.5")), ("Café 1", date(2025, 1, 13), Decimal(60))]
HEAD = "agreement,gas_day,dk\n"
CELLS = [
    ["Contract", "Date", "Quantity (Dth)"],
    ["Café 1", date(2025, 1, 2), 1234.5],
    ["Café 1", 45670, "60"],
]
SAMPLES = Path(__file__).parent / "samples"

SAVED = {
    "mark": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.replace(",", "\t").encode("utf-16"),
    "utf-16 unmarked": CLEAN.encode("utf-16-le"),
    "windows": CLEAN.replace("\n", "\r\n").encode("cp1252"),
    "old mac": CLEAN.replace("\n", "\r"),
    "decomposed": CLEAN.replace("é", "e\u0301"),
    "full width": CLEAN.replace("Caf", "Ｃａｆ").replace("60", "６０"),
    "pipes": CLEAN.replace(",", " | "),
    "continental": "sep=;\nagreement;gas_day;dk\nCafé 1;02.01.2025;1.234,5\nCafé 1;13.01.2025;60\n",
    "titles": f"Receipts, January\nPrinted 2/1/25\n\n{CLEAN},,\nTotal,,1294.5\n\nSource: pipeline, final\n",
    "header twice": CLEAN.replace("1234.5\n", f"1234.5\n{HEAD}"),
    "units row": CLEAN.replace(HEAD, f"{HEAD},,(Dth)\n"),
    "other names": 'QTY (Dth),Remarks,Flow Date,Contract #\n"1,234.5",,1/2/25,Café 1\n60 dk,x,1/13/25,Café 1',
    "day first": CLEAN.replace("2025-01-02", "02/01/2025").replace("2025-01-13", "13/01/2025"),
    "month names": CLEAN.replace("2025-01-02", '"Thursday, January 2nd, 2025"').replace(
        "2025-01-13", "13-Jan-25"
    ),
    "serials": CLEAN.replace("2025-01-02", "45659").replace("2025-01-13", "20250113"),
    "midnights": CLEAN.replace("-02,", "-02 00:00:00,").replace("-13,", "-13 12:00 AM,"),
    "split dates": "agreement,Year,Month,Day,dk\nCafé 1,2025,1,2,1234.5\nCafé 1,2025,1,13,60\n",
    "web page": "<html><table><tr><th>"
    + CLEAN.replace(",", "<td>").replace("\n", "</tr><tr><td>")
    + "</table>",
    "later sheet": workbook(About=[["Read me"], ["Date", "2025-02-01"]], Data=[[], ["Receipts"], *CELLS]),
    "xls": (SAMPLES / "receipts.xls").read_bytes(),
    "ods": (SAMPLES / "receipts.ods").read_bytes(),
}


@pytest.mark.parametrize("name", SAVED)
def test_same_rows_and_digest_however_it_was_saved(name):
    found = reading("receipts", SAVED[name])
    assert found.problems == []
    assert [(row.agreement, row.gas_day, row.dk) for row in found.rows] == WANTED
    assert found.digest == reading("receipts", CLEAN).digest


def test_order_changes_the_digest_only_where_later_rows_replace_earlier():
    def digests(kind, head, one, two):
        return {reading(kind, head + body).digest for body in (one + two, two + one)}

    assert len(digests("receipts", HEAD, "A,2025-01-01,1\n", "A,2025-01-02,2\n")) == 1
    days = "A,2025-01-01,2025-01-02"
    assert len(digests("nominations", "agreement,begin,end,dk\n", f"{days},1\n", f"{days},2\n")) == 2
    assert reading("receipts", CLEAN.replace("60", "61")).digest != reading("receipts", CLEAN).digest


@pytest.mark.parametrize(
    ("text", "wanted"),
    [("$3.85", "3.85"), ("($0.25)", "-0.25"), ("−0.25", "-0.25"), (".25-", "-0.25"), ("3.85E+0", "3.85")],
)
def test_prices_as_people_write_them(text, wanted):
    assert rows("prices", f"Date,Price\n2025-01-01,{text}\n", series="s")[0].price == Decimal(wanted)


@pytest.mark.parametrize(
    "text", ["", "n/a", "NaN", "inf", "about 5", "#DIV/0!", "1.2.3", "5²", "5k", "1e99", "5 6"]
)
def test_what_is_not_a_number_is_never_taken_for_one(text):
    found = problem("receipts", f"{HEAD}A,2025-01-01,{text}\n")
    assert (found.row, found.column) == (2, "dk")


@pytest.mark.parametrize(
    ("content", "cause", "row", "option"),
    [
        ("agreement;gas_day;dk\nA;2025-01-01;1.234\n", "could be 1234", 2, "decimal_mark"),
        (f'{HEAD}A,2025-01-01,1.5\nA,2025-01-02,"1,5"\n', "decimal point", 3, None),
        (f"{HEAD}A,2025-01-01,1,234\n", "4 cells", 2, None),
        (f"{HEAD}A,1/13/2025,1\nA,1/14/2025,1\nA,15/1/2025,1\n", "month first", 4, None),
        (f"{HEAD}A,1/3/2025,1\nA,2/3/2025,1\nA,3/3/2025,1\n", "days in a row", None, "date_order"),
        (f"{HEAD}A,2025-01,1\n", "whole date", 2, None),
        (f"{HEAD}A,2025-01-01 03:00,1\n", "time of day", 2, None),
        (f"{HEAD}1.23E+11,2025-01-01,1\n", "spreadsheet", 2, None),
        (f"{HEAD}Total Energy,,5\nB,2025-01-01,1\n".replace(",,", ",soon 1,"), "not a date", 2, None),
        ('agreement,gas_day,dk,x\nA,2025-01-01,1,"a\nA,2025-01-02,1,b\n', "not closed", 2, None),
        ("agreement,gas_day,Quantity (therms)\nA,2025-01-01,1\n", "in therm", None, None),
        ("agreement,gas_day,Quantity,Units\nA,2025-01-01,1,Mcf\n", "in Mcf", None, None),
        ("agreement,gas_day,dk,dk\nA,2025-01-01,1,2\n", "Both", 1, "columns"),
        ("agreement,gas_day,Menge\nA,2025-01-01,1\n", "“Menge”", 1, "columns"),
        (f"{HEAD}Łódź,2025-01-01,1\n".encode("cp1250"), "encoding", 2, "encoding"),
        (f"{HEAD}揽哀稼,2025-01-01,1\n".encode("gbk"), "encoding", 2, "encoding"),
        (CLEAN.encode().replace("é".encode(), b"\xe9", 1), "UTF-8", 2, None),
        (workbook(Jan=CELLS, Feb=CELLS), "Several sheets", None, "sheet"),
        (workbook(Data=CELLS)[:-40], "damaged", None, None),
        (b"\xd0\xcf\x11\xe0" + bytes(600), "damaged", None, None),
        (b"%PDF-1.7", "a PDF", None, None),
        (b"", "empty", None, None),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 20 else "",
)
def test_refusals_name_the_cause_and_the_way_out(content, cause, row, option):
    found = problem("receipts", content)
    assert cause in found.message
    assert (found.row, found.option) == (row, option)


def test_a_word_processors_apostrophe_is_the_same_name():
    assert rows("receipts", f"{HEAD}O’Neil,2025-01-01,1\n")[0].agreement == "O'Neil"


def test_options_settle_what_the_file_leaves_in_doubt():
    text = "Ort;Tag;Menge\nŁódź;1/2/2025;1.234\n".encode("cp1250")
    chosen = {"agreement": "ort", "gas_day": "2", "dk": "Menge"}
    found = values(
        "receipts", text, encoding="cp1250", date_order="dmy", decimal_mark="comma", columns=chosen
    )
    assert found == [("Łódź", date(2025, 2, 1), 1234)]
    assert len(rows("receipts", workbook(Jan=CELLS, Feb=CELLS[:2]), sheet="feb")) == 1
    assert values("receipts", "Date,dk\n2025-01-01,5\n", values={"agreement": "A"}) == [
        ("A", date(2025, 1, 1), 5)
    ]


def test_a_workbooks_own_numbers_are_never_ambiguous():
    cells = [
        CELLS[0],
        ["A", "02.01.2025", 1.234],
        ["A", "03.01.2025", "2,5"],
        [1001, "04.01.2025", 0.1 + 0.2],
    ]
    found = [(row.agreement, str(row.dk)) for row in rows("receipts", workbook(Data=cells))]
    assert found == [("A", "1.234"), ("A", "2.5"), ("1001", "0.3")]


@pytest.mark.parametrize(
    "content",
    [
        "observation_date,DGAS\n2025-01-01,3.5\n2025-01-02,.\n2025-01-03,\n",
        "Spot price\n10:15:00 GMT\nWeek of,Hub Spot Price Dollars per Million Btu\n01/1/2025,3.5\n",
        "Title:  Spot price\n\nDATE        VALUE\n2025-01-01   3.5\n",
        "Month,Price\nJan 2025,3.5\nDec 2024,NA\n- = No Data; NA = Not Available\nRelease Date: 1/31/2025\n",
        "Year,Month,Value\n2025,January,3.5\n",
        "Period;Price ($/MMBtu)\n2025M01;3,500\n",
    ],
)
def test_publishers_prices(content):
    assert values("prices", content, series="s") == [("s", date(2025, 1, 1), Decimal("3.5"))]


def test_a_publishers_series_code_is_not_stored_in_place_of_the_senders():
    text = "period,series,value\n2025-01-03,RNGWHHD,3.4\n"
    assert "RNGWHHD" in problem("prices", text, series="s").message
    assert rows("prices", text, series="s", columns={"series": ""})[0].series == "s"


def test_nominations_listed_a_day_at_a_time():
    (row,) = rows("nominations", "Contract,Gas Day,Nomination (Dth)\nA1,1/15/2025,100\n")
    assert row.begin == row.end == date(2025, 1, 15)


def test_prices_in_another_unit_are_refused():
    per_mcf = "Date,Citygate Price (Dollars per Thousand Cubic Feet)\n2025-01-01,4\n"
    assert problem("prices", per_mcf, series="s").option == "unit"
    assert rows("prices", per_mcf, series="s", unit="dk")[0].price == 4
    assert (
        "per therm"
        in problem("prices", "Date,Price ($/therm)\n2025-01-01,0.4\n", series="s", unit="dk").message
    )


def rezipped(data, name, change):
    target = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as old, zipfile.ZipFile(target, "w", zipfile.ZIP_DEFLATED) as new:
        for part in old.namelist():
            new.writestr(part, change(old.read(part)) if part == name else old.read(part))
    return target.getvalue()


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda xml: xml + b" " * 30 * limits.MB, "expands to 30 MB"),
        (lambda xml: xml.replace(b'"C3"', b'"XFD1048576"'), "cells"),
    ],
)
def test_a_workbook_that_expands_hugely_is_refused(change, cause):
    assert (
        cause
        in problem("receipts", rezipped(workbook(Data=CELLS), "xl/worksheets/sheet1.xml", change)).message
    )


def test_a_workbooks_error_cell_is_not_a_blank():
    cells = [["agreement", "begin", "end", "dk", "imbalance_dk"], ["A", "2025-01-01", "2025-01-01", 5, 77]]
    error = rezipped(
        workbook(Data=cells),
        "xl/worksheets/sheet1.xml",
        lambda xml: xml.replace(b'<c r="E2"><v>77', b'<c r="E2" t="e"><v>#DIV/0!'),
    )
    assert problem("nominations", error).row == 2


@pytest.mark.parametrize(
    ("stored", "calculated", "part"),
    [
        (b'<c r="E2"><f>1-1</f><v/></c>', True, None),  # as openpyxl writes it
        (b'<c r="E2"><f t="shared" si="0"/></c>', True, None),
        (b'<c r="E2"><f>1+1</f><v>0</v></c>', False, None),  # as XlsxWriter does
        (b'<c r="E2"><f>1+1</f><v>2</v></c>', False, 2),
        (b'<c r="E2"><f>1-1</f><v>0</v></c>', True, 0),
        (b'<c r="E2" t="str"><f>""</f><v></v></c>', True, 0),
    ],
)
def test_a_formula_with_no_saved_value_is_neither_a_blank_nor_zero(stored, calculated, part):
    cells = [["agreement", "begin", "end", "dk", "imbalance_dk"], ["A", "2025-01-01", "2025-01-01", 5, 77]]
    book = rezipped(
        workbook(Data=cells),
        "xl/worksheets/sheet1.xml",
        lambda xml: xml.replace(b'<c r="E2"><v>77</v></c>', stored),
    )
    if calculated:
        book = rezipped(book, "xl/workbook.xml", lambda xml: xml.replace(b'fullCalcOnLoad="1"', b""))
    if part is None:
        found = problem("nominations", book)
        assert (found.row, "formula with no saved value" in found.message) == (2, True)
    else:
        assert rows("nominations", book)[0].imbalance_dk == part


def test_an_ods_formula_with_no_saved_value_is_named():
    number = re.compile(rb'<table:table-cell[^<>]*value-type="float".*?</table:table-cell>', re.S)
    book = rezipped(
        (Path(__file__).parent / "samples/receipts.ods").read_bytes(),
        "content.xml",
        lambda xml: number.sub(b'<table:table-cell table:formula="of:=1+1"/>', xml, count=1),
    )
    assert "formula with no saved value" in problem("receipts", book).message


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (HEAD + "\n" * limits.ROWS, "2,000,000 rows"),
        (HEAD + ("," * 1000 + "\n") * 12_000, "12,000,000 cells"),
        (HEAD + "," * 600_000, "A line is longer"),
        (f"{HEAD}{'x' * 200_000},2025-01-01,1\n", "longer than the limit"),
        ('<!DOCTYPE a [<!ENTITY b "c">]><a>&b;</a>', "entities"),
        ("<a>" * 100, "nests deeper"),
    ],
    ids=lambda value: value if len(value) < 25 else "",
)
def test_limits(content, cause):
    assert cause in problem("receipts", content).message
