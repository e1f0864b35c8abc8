from datetime import UTC, date, datetime, timedelta
from decimal import Decimal

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.factories import central
from tests.portal.files.reading import green_button, problem, reading, rows, workbook
from transport.gas_day import CENTRAL, HOUR
from transport.metering.rows import DayRow, DialRow, IntervalRow, PeriodRow

pytestmark = pytest.mark.usefixtures("central_meters")

JAN_1, JAN_2 = date(2025, 1, 1), date(2025, 1, 2)
NINE = central("2025-01-01 09:00")
DAYS = [DayRow("M", JAN_1, 5, "therm"), DayRow("M", JAN_2, 6, "therm")]
HOURS = [IntervalRow("M", NINE, 5, "therm"), IntervalRow("M", NINE + HOUR, 6, "therm")]
PERIODS = [
    PeriodRow("M", JAN_1, date(2025, 1, 31), 5, "therm"),
    PeriodRow("M", date(2025, 2, 1), date(2025, 2, 28), 6, "therm"),
]
U = "Usage (therms)"


def lines(text):
    return text.replace("|", "\n") if isinstance(text, str) else text


def reads(text, **options):
    return rows("reads", lines(text), **{"meter": "M", **options})


def seconds(at):
    return int(at.timestamp())


@pytest.mark.parametrize(
    "text",
    [
        "meter,gas_day,quantity,unit|M,2025-01-01,5,THERM|M,2025-01-02,6,therms",
        f"Date,{U},Cost,Temperature (F)|1/1/2025,5,$4.10,31|1/2/2025,6,$5.00,28|Total,11,$9.10,",
        "Date,Usage (CCF),Usage (Therms)|1/1/2025,4,5|1/2/2025,5,6",
        "Unit: therms|Date,Usage|1/1/2025,5|1/2/2025,6",
        "Date,Usage|1/1/2025,5 therms|1/2/2025,6 therms",
        f"Start Date,End Date,{U}|1/1/2025,1/1/2025,5|1/2/2025,1/2/2025,6",
        f"Timestamp,{U}|2025-01-01 09:00,5|2025-01-02 09:00:01,6",
        f"Interval End,{U}|2025-01-02 09:00,5|2025-01-03 09:00,6",
        f"Type,Date,{U}|Gas usage,1/1/2025,5|Electric usage,1/1/2025,90|Gas usage,1/2/2025,6",
        green_button([(seconds(NINE), 86400, 5000), (seconds(NINE) + 86400, 86400, 6000)]),
    ],
)
def test_days(text):
    assert reads(text) == DAYS


@pytest.mark.parametrize(
    "text",
    [
        f"start,{U}|2025-01-01T09:00:00-06:00,5|2025-01-01T16:00:00Z,6",
        f"Date,Time,{U}|1/1/2025,9:00 AM,5|1/1/2025,10 a.m.,6",
        f"Date,Start Time,End Time,{U}|1/1/2025,09:00,09:59,5|1/1/2025,10:00,10:59,6",
        f"Date,Hour Ending,{U}|1/1/2025,10,5|1/1/2025,11,6",
        f"Timestamp,{U},Quality|1/1/2025 9:00,5,Good|1/1/2025 10:00,6,Good|1/1/2025 11:00,0,Bad",
        f"Timestamp,{U}|1/1/2025 - 9:00,5|1/1/2025 - 10:00,6",
        f"Hour Ending,{U}|1/1/2025 10:00,5|1/1/2025 11:00,6",
        f"Timestamp (hour ending),{U}|1/1/2025 10:00,5|1/1/2025 11:00,6",
        f"Date/Time Hour Ending,{U}|1/1/2025 10:00,5|1/1/2025 11:00,6",
        f"Timestamp (UTC),{U}|2025-01-01 15:00,5|2025-01-01 16:00,6",
        f"Time zone: America/Denver|Timestamp,{U}|2025-01-01 08:00,5|2025-01-01 09:00,6",
        f"time,{U}|{seconds(NINE)},5|{seconds(NINE + HOUR)}000,6",
        "datetime,boiler load [therms]|45658.375,5|45658.416666667,6",
        '"TOA5","Site"|"TIMESTAMP","RECORD","Volume"|"TS","RN","therm"|"","","Tot"|'
        '"2025-01-01 09:00:00",1,5|"2025-01-01 10:00:00",2,6',
        workbook(Data=[["start", U], [45658.375, 5], [45658.41666666, 6]]),
        green_button([(seconds(NINE), 3600, 5), (seconds(NINE + HOUR), 3600, 6)], multiplier=0),
    ],
)
def test_hours(text):
    assert reads(text) == HOURS


@pytest.mark.parametrize(
    "text",
    [
        "meter,begin,end,quantity,unit|M,2025-01-01,2025-01-31,5,therm|M,2025-02-01,2025-02-28,6,therm",
        f"Name,A|Account Number,1||TYPE,START DATE,END DATE,{U},COST,NOTES|"
        "Gas,1/1/25,1/31/25,5,$9|Gas,2/1/25,2/28/25,6,$9",
        f"From,To,{U}|1/1/2025,2/1/2025,5|2/1/2025,3/1/2025,6",
        f"End Date,Days In Bill,Meter Read,{U}|1/31/2025,31,900,5|2/28/2025,28,906,6",
        "Billing Period,Therms|1/1/2025 - 1/31/2025,5|2/1/2025 - 2/28/2025,6",
        "Bill Start,Bill End,Therms Used|1/1/2025,1/31/2025,5|2/1/2025,2/28/2025,6",
        f"Month,{U}|Jan-25,5|Feb-25,6",
        green_button([(1735689600, 31 * 86400 + 3600, 5000), (1738368000, 28 * 86400 - 3600, 6000)]),
    ],
)
def test_billing_periods(text):
    assert reads(text) == PERIODS


def test_dials_and_quarter_hours():
    assert reads("Read Date,Read Time,Meter Reading (Ccf)|1/1/2025,0900,85819") == [
        DialRow("M", NINE, 85819, "Ccf")
    ]
    quarters = reads(f"Interval End,{U}|2025-01-01 09:15,1|2025-01-01 09:30,1|2025-01-01 10:00,1")
    assert [(row.start - NINE, row.minutes) for row in quarters] == [
        (timedelta(minutes=m), 15) for m in (0, 15, 45)
    ]


def test_a_gas_days_small_hours_are_on_the_next_date():
    found = reads(f"Gas Day,Time,{U}|1/1/2025,23:00,1|1/1/2025,00:00,1")
    assert [row.start for row in found] == [central("2025-01-01 23:00"), central("2025-01-02 00:00")]


@settings(max_examples=25, derandomize=True, deadline=None)
@given(
    change=st.sampled_from([datetime(2025, 3, 9, 8, tzinfo=UTC), datetime(2025, 11, 2, 7, tzinfo=UTC)]),
    minutes=st.sampled_from([15, 60]),
    newest_first=st.booleans(),
    ending=st.booleans(),
)
def test_local_times_across_both_clock_changes(change, minutes, newest_first, ending):
    step = timedelta(minutes=minutes)
    wanted = {change + number * step: number + 20 for number in range(-12, 12)}
    body = [
        f"{(at + ending * step).astimezone(CENTRAL.zone):%m/%d/%Y %I:%M %p},{used}"
        for at, used in wanted.items()
    ]
    text = "|".join([f"{'Interval end' if ending else 'start'},{U}", *(body[::-1] if newest_first else body)])
    assert {row.start: row.quantity for row in reads(text)} == wanted


@pytest.mark.parametrize(
    ("day", "numbers"),
    [
        ("2025-11-02", [1, 2, 2, *range(3, 25)]),
        ("2025-11-02", range(1, 26)),
        ("2025-03-09", [1, 2, *range(4, 25)]),
        ("2025-03-09", [1, *range(3, 25)]),
        ("2025-03-09", range(1, 24)),
    ],
)
def test_each_way_of_numbering_a_clock_changes_hours(day, numbers):
    found = reads(f"Date,HE,{U}|" + "|".join(f"{day},{number},1" for number in numbers))
    assert [row.start for row in found] == [central(f"{day} 00:00") + n * HOUR for n in range(len(numbers))]


def test_a_clock_that_never_changes_takes_a_fixed_offset():
    text = f"datetime,{U}|2025-03-09 01:00,1|2025-03-09 02:00,1"
    found = problem("reads", lines(text), meter="M")
    assert (found.row, found.option) == (3, "timezone")
    assert reads(text, timezone="-06:00")[1].start == datetime(2025, 3, 9, 8, tzinfo=UTC)


@pytest.mark.parametrize(
    "text",
    [
        f"Timestamp,{U}|2025-01-01 00:00,5|2025-01-02 00:00,6",
        f"start,{U}|2025-01-01T00:00:00-06:00,5|2025-01-02T00:00:00-06:00,6",
        f"Date,Start Time,End Time,{U}|1/1/2025,00:00,23:59,5|1/2/2025,00:00,23:59,6",
        green_button(
            [(1735718401, 86400, 5 * 10**8), (1735804801, 86400, 6 * 10**8)], multiplier=-8, offset=-28800
        ),
    ],
)
def test_days_from_midnight_wait_for_staff_to_accept_them(text):
    found = problem("reads", lines(text), meter="M")
    assert "midnight" in found.message and found.option == "midnight_days"
    accepted = reads(text, midnight_days=True)
    assert [(row.gas_day, row.quantity, row.midnight) for row in accepted] == [
        (JAN_1, 5, True),
        (JAN_2, 6, True),
    ]


def test_ccf_is_never_taken_for_therms():
    found = reading("reads", "Date,Usage (CCF)\n1/1/2025,5\n", meter="M", unit="therm")
    assert found.rows[0].unit == "Ccf"
    assert "was not used" in found.notes[0].message
    assert "both in" in problem("reads", "Date,Usage (CCF),Unit\n1/1/2025,5,therm\n", meter="M").message


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("Date,Usage|1/1/2025,5", "what unit"),
        ("Date,Usage (m³)|1/1/2025,5", "in m³"),
        ("Date,Cost|1/1/2025,5", "quantity"),
        (f"Date,{U}|1/1/2025,5|1/2/2025,", "never taken as 0"),
        (f"Read Date,{U}|1/15/2025,5|2/14/2025,6|3/17/2025,6", "billing periods"),
        (f"Date,Hour,{U}|1/1/2025,9,5|1/1/2025,10,6", "begin or end"),
        (f"start,{U}|2025-11-02 01:00,5", "twice"),
        ("time,Flow (Mcf/d)|2025-01-01 09:00,5|2025-01-01 10:00,5", "rate of flow"),
        ("Date,Meter Reading (Ccf)|1/1/2025,5", "no times"),
        (green_button([(1735689600, 3600, 5)], uom=72, service=0), "no readings of natural gas"),
        (green_button([(1735689600, 3600, 5)], uom=42), "unit"),
    ],
)
def test_refusals(text, cause):
    assert cause in problem("reads", lines(text), meter="M").message


def test_times_that_run_to_24_00_are_ends():
    found = reads(f"Date,Time,{U}|1/1/2025,23:00,1|1/1/2025,24:00,1")
    assert [row.start for row in found] == [central("2025-01-01 22:00"), central("2025-01-01 23:00")]


def test_a_volume_that_only_rises_is_not_taken_for_use():
    text = "Timestamp,Corrected Volume (Ccf)|" + "|".join(f"1/1/2025 {n}:00,{85100 + n}" for n in range(12))
    assert "only rise" in problem("reads", lines(text), meter="M").message
    assert reads(text, columns={"register": "2"})[9] == DialRow("M", NINE, 85109, "Ccf")


def test_hour_numbers_among_dates_are_reported():
    found = reading("reads", lines(f"Hour,{U}|2025-01-01 09:00,5|10,6"), meter="M")
    assert [(each.row, each.message) for each in found.problems] == [(3, "This needs a date.")]


def test_estimates_and_uncorrected_volumes():
    marked = reads(f"Date,{U},Notes|1/1/2025,5,|1/2/2025,6,* This data was estimated")
    assert [row.estimated for row in marked] == [False, True]
    quality = "<e:ReadingQuality><e:quality>8</e:quality></e:ReadingQuality>"
    assert reads(green_button([(seconds(NINE), 86400, 5000)], extra=quality))[0].estimated
    (row,) = reads("gas_day,quantity,unit,pressure_psig,temperature_f|2025-01-01,5,Mcf,15,40.5")
    assert (row.pressure_psig, row.temperature_f) == (15, Decimal("40.5"))
