import csv
import io
from decimal import Decimal

import openpyxl

from portal.spreadsheets import open_workbook, write_csv
from tests.factories import central

FORMULAS = ["=1+1", "+1+1", "-1+1", "@SUM(A1)", " =1", "\t=1", "{=1+1}"]


def read_back(rows):
    file = io.StringIO(newline="")
    write_csv(file, ["heading"], rows)
    return list(csv.reader(io.StringIO(file.getvalue(), newline="")))[1:]


def test_csv_marks_text_that_looks_like_a_formula():
    assert read_back([FORMULAS[:-1]]) == [[f"'{text}" for text in FORMULAS[:-1]]]


def test_csv_keeps_numbers_times_and_line_breaks():
    row = [Decimal("-12.50"), "-3.5", Decimal("1E+3"), None, central("2025-07-01 11:30"), "a\r=b"]
    assert read_back([row]) == [["-12.50", "-3.5", "1000", "", "2025-07-01T11:30:00-05:00", "a\r=b"]]


def test_a_long_csv_loses_nothing_between_chunks():
    assert read_back([n] for n in range(30_000)) == [[str(n)] for n in range(30_000)]


def test_a_workbook_keeps_text_as_text():
    file = io.BytesIO()
    with open_workbook(file) as book:
        book.add_worksheet().write_row(0, 0, [*FORMULAS, Decimal("-1.5")])
    *texts, number = openpyxl.load_workbook(file).active[1]
    assert [(cell.value, cell.data_type) for cell in texts] == [(text, "s") for text in FORMULAS]
    assert number.value == -1.5
