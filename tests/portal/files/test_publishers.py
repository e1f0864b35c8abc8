"""Files in the styles of utilities' portals, loggers and price publishers."""

from datetime import date
from decimal import Decimal

import pytest

from tests.factories import central
from tests.portal.files.reading import problem, reading, values
from tests.portal.files.test_reads import DAYS, HOURS, NINE, PERIODS, U, lines, reads
from transport.gas_day import HOUR

pytestmark = pytest.mark.usefixtures("central_meters")

MONTHS = "Jan,Feb,Mar,Apr,May,Jun,Jul,Aug,Sep,Oct,Nov,Dec"


@pytest.mark.parametrize(
    ("text", "wanted"),
    [
        ("Date,Usage (kWh),Gas (therms)|1/1/2025,90,5|1/2/2025,91,6", DAYS),
        ("Date,Volume (CCF),Therms Used|1/1/2025,4,5|1/2/2025,5,6", DAYS),
        ("Gas Day,Scheduled (therms),Measured (therms)|1/1/2025,9,5|1/2/2025,9,6", DAYS),
        ("READ_DT,USAGE_QTY,UOM|01-JAN-25,5,THM|02-JAN-25,6,therms (thm)", DAYS),
        (",gas_therms|2025-01-01 09:00,5|2025-01-01 10:00,6", HOURS),
        (f"End Timestamp,{U}|2025-01-01 10:00,5|2025-01-01 11:00,6", HOURS),
        (f"Times are hour ending|Timestamp,{U}|2025-01-01 10:00,5|2025-01-01 11:00,6", HOURS),
        (f"Times are hour ending|Date,Hour,{U}|2025-01-01,10,5|2025-01-01,11,6", HOURS),
        (f"Date,Time,{U}|1/1/2025,09:00-10:00,5|1/1/2025,10:00-11:00,6", HOURS),
        (f"Timestamp,{U}|1/1/2025 9:00 AM - 10:00 AM,5|1/1/2025 10:00 AM - 11:00 AM,6", HOURS),
        (f"Span,{U}|1/1/25 9:00 AM to 1/1/25 10:00 AM,5|1/1/25 10:00 AM to 1/1/25 11:00 AM,6", HOURS),
        (f"start,{U},interval_timezone|1/1/2025 7:00,5,US/Pacific|1/1/2025 8:00,6,US/Pacific", HOURS),
        (f"start,TZ,{U}|1/1/2025 10:00,EST,5|1/1/2025 10:00,CST,6", HOURS),
        ("Read Date,Days Used,Therms,Usage per day|1/31/2025,31,5,0.2|2/28/2025,28,6,0.2", PERIODS),
        ("Previous Read Date,Current Read Date,Therms|1/1/2025,2/1/2025,5|2/1/2025,3/1/2025,6", PERIODS),
        (f"Unit: therms|Year,{MONTHS},Total|2025,5,6,,,,,,,,,,,11", PERIODS),
    ],
)
def test_reads(text, wanted):
    assert reads(text) == wanted


def test_an_offset_is_not_the_end_of_a_range():
    assert reads(f"start,{U}|2025-01-01T05:00-06:00,5")[0].start == central("2025-01-01 05:00")


@pytest.mark.parametrize(
    ("heading", "unit"),
    [
        ("Usage (cf x 100)", "Ccf"),
        ("Usage (kcf)", "Mcf"),
        ("Flow (MCFD)", "Mcf"),
        ("Boiler 100 (therms)", "therm"),
    ],
)
def test_the_headings_unit_outranks_the_senders(heading, unit):
    assert reads(f"Date,{heading}|1/1/2025,5", unit="dk")[0].unit == unit


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("Date,Usage (thousand therms)|1/1/2025,5", "therm × 1,000"),
        ("Date,Usage (1000 therms)|1/1/2025,5", "therm × 1,000"),
        ("Date,Volume (000 Dth)|1/1/2025,5", "dk × 1,000"),
        ("Date,Usage (Btu)|1/1/2025,5", "in Btu"),
        ("Date,Flow (SCFH)|1/1/2025,5", "rate of flow"),
        ("Date,Usage (kWh),Usage (Ccf)|1/1/2025,5,6", "Choose one"),
        ("Read Date,Therms|1/15/2025,5|2/14/2025,6", "billing periods"),
        ("Timestamp,Meter Reading,Multiplier|1/1/2025 9:00,5,10", "multiplier"),
        ("timestamp,meter_reading|" + "|".join(f"1/1/2025 {n}:00,{n % 2}" for n in range(12)), "often fall"),
        ('[{"date": "2025-01-01", "value": 5}]', "JSON"),
    ],
)
def test_reads_that_would_be_misread_are_refused(text, cause):
    assert cause in problem("reads", lines(text), meter="M", unit="therm").message


@pytest.mark.parametrize(
    ("day", "headings", "first"),
    [
        ("Date", [f"HE{n:02}" for n in range(1, 25)], "00:00"),
        ("Date", [f"Hour {n}" for n in range(24)], "00:00"),
        ("Date", [f"{n}:00" for n in range(24)], "00:00"),
        ("Date", [f"{n % 12 or 12}:00 {'PM' if 12 <= n < 24 else 'AM'}" for n in range(1, 25)], "00:00"),
        ("Gas Day", [f"{n % 24}:00" for n in range(9, 33)], "09:00"),
        ("Gas Day", [f"{n % 24}:00" for n in range(10, 34)], "09:00"),
    ],
)
def test_a_column_for_each_hour(day, headings, first):
    figures = ",".join(map(str, range(24)))
    found = reads(f"{day},{','.join(headings)},Total therms|1/1/2025,{figures},276|Total,{figures},276")
    start = central(f"2025-01-01 {first}")
    assert [(row.start, row.quantity, row.unit) for row in found] == [
        (start + n * HOUR, n, "therm") for n in range(24)
    ]


def test_wide_rows_keep_their_numbers_and_a_blank_hour_is_not_0():
    head = "Date," + ",".join(f"HE{n}" for n in range(1, 26))
    text = lines(f"{head}|11/1/2025,{'1,' * 23},0|11/2/2025,{'1,' * 24}1|11/3/2025,x,{'1,' * 23}")
    found = reading("reads", text, meter="M", unit="dk")
    assert [each.row for each in found.problems] == [4]
    midnight = central("2025-11-01 00:00")
    assert [(row.start - midnight) // HOUR for row in found.rows] == [
        *range(23),
        *range(24, 49),
        *range(50, 73),
    ]


@pytest.mark.parametrize("title", ["", "Boiler house|"])
def test_a_file_with_no_header_keeps_its_first_row(title):
    assert reads(f"{title}2025-01-01 09:00,5|2025-01-01 10:00,6", unit="therm") == HOURS
    text = lines(f"{title}7,2025-01-01,5|A,2025-01-02,6")
    assert "no header" in problem("receipts", text).message
    found = reading("receipts", text, columns={"agreement": "1", "gas_day": "2", "dk": "3"})
    assert [(row.agreement, row.dk) for row in found.rows] == [("7", 5), ("A", 6)]
    assert not found.header.fingerprint


def test_blank_reads_are_skipped_only_when_asked():
    text = f"start,{U}|2025-01-01 09:00,5|2025-01-01 10:00,NaN|2025-01-01 11:00,6|2025-01-01 12:00,7"
    assert problem("reads", lines(text), meter="M").option == "skip_blanks"
    assert [(row.start - NINE) // HOUR for row in reads(text, skip_blanks=True)] == [0, 2, 3]


@pytest.mark.parametrize(
    "text",
    [
        "timestamp,value|2025-01-01,3.5|2025-02-01,NaN",
        "Date,Close/Last,Volume,Open|01/01/2025,3.5,900,3.4",
        "Trade date,High price $/MMBtu,Wtd avg price $/MMBtu,Daily volume MMBtu|1/1/2025,4,3.5,900",
        ",Crude oil,Natural gas|,($/bbl),($/mmbtu)|2025M01,77,3.5",
        f"Spot price (Dollars per Million Btu)|Year,{MONTHS}|2025,3.5",
        "2025-01-01,3.5",
    ],
)
def test_prices(text):
    assert values("prices", lines(text), series="s") == [("s", date(2025, 1, 1), Decimal("3.5"))]


@pytest.mark.parametrize(
    ("head", "cause"),
    [
        ("Prices in dollars per therm|Date,Price", "per therm"),
        ("Date,Price (EUR/MMBtu)", "US dollars"),
        ("Date,Spot Price (Dollars per Barrel)", "per barrel"),
    ],
)
def test_prices_in_another_unit_are_refused(head, cause):
    assert cause in problem("prices", lines(f"{head}|2025-01-01,3.5"), series="s").message
