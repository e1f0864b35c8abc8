from datetime import timedelta
from decimal import Decimal

import pytest

from tests.factories import central, day
from transport.gas_day import CENTRAL, Span
from transport.nominations.deadlines import Calendar, Timetables, elapsed_flow
from transport.tariffs.operations import shipped_sources
from transport.tariffs.parsing import parse_tariffs
from transport.tariffs.rules import TariffBook

BOOK = TariffBook(version for source in shipped_sources() for version in parse_tariffs(source))


def timetable(at, code="SD-81", other_arrangements=False, edits=None):
    return Timetables(BOOK, Calendar(edits or {}), central(at)).of(code, other_arrangements)


@pytest.mark.parametrize(
    ("gas_day", "closes"),
    [
        ("2025-01-15", "2025-01-14 11:30"),  # Wednesday
        ("2025-01-11", "2025-01-10 11:30"),  # Friday covers Saturday,
        ("2025-01-12", "2025-01-10 11:30"),  # Sunday
        ("2025-01-13", "2025-01-10 11:30"),  # and Monday
        ("2025-01-21", "2025-01-17 11:30"),  # the Tuesday after Martin Luther King Jr. Day
        ("2025-10-14", "2025-10-10 11:30"),  # and after Columbus Day
        ("2026-07-06", "2026-07-02 11:30"),  # July 4 is a Saturday, observed on Friday
        ("2022-01-03", "2021-12-30 11:30"),  # New Year's Day is observed in the old year
        ("2025-03-10", "2025-03-07 11:30"),  # across the spring clock change
        ("2025-03-11", "2025-03-10 11:30"),
        ("2025-11-03", "2025-10-31 11:30"),  # across the autumn one
        ("2025-11-04", "2025-11-03 11:30"),
    ],
)
def test_a_day_is_open_at_11_30_00_and_closed_at_11_30_01(gas_day, closes):
    assert timetable(f"{closes}:00").open_cycle(day(gas_day)).closes_at == central(closes)
    assert timetable(f"{closes}:00.999").open_cycle(day(gas_day))
    assert timetable(f"{closes}:01").open_cycle(day(gas_day)) is None


@pytest.mark.parametrize(("sunday", "utc_hour"), [("2025-03-02", 17), ("2025-03-09", 16), ("2025-11-02", 17)])
def test_other_arrangements_close_on_the_calendar_day_before_by_the_wall_clock(sunday, utc_hour):
    due = timetable(f"{sunday} 08:00", other_arrangements=True).open_cycle(day(sunday) + timedelta(1))
    assert (due.closes_at.date(), due.closes_at.hour, due.closes_at.minute) == (day(sunday), utc_hour, 30)


def test_the_next_deadline_names_every_day_that_it_closes():
    due = timetable("2025-01-16 11:30:01").next_deadline()
    assert due.closes_at == central("2025-01-17 11:30")
    assert due.days == Span(day("2025-01-18"), day("2025-01-21"))
    assert timetable("2025-01-17 11:30:01").first_open() == day("2025-01-22")


def test_staff_can_add_and_remove_holidays():
    edits = {day("2025-01-20"): "", day("2025-01-15"): "Storm closure"}
    assert timetable("2025-01-20 09:00", edits=edits).open_cycle(day("2025-01-21"))
    assert not timetable("2025-01-15 09:00", edits=edits).open_cycle(day("2025-01-16"))


@pytest.mark.parametrize(
    ("closes", "cycle", "following"),
    [
        ("2025-01-11 13:00", "timely", "evening"),
        ("2025-01-11 18:00", "evening", "intraday-1"),
        ("2025-01-12 10:00", "intraday-1", "intraday-2"),
        ("2025-01-12 14:30", "intraday-2", "intraday-3"),
        ("2025-01-12 19:00", "intraday-3", None),
    ],
)
def test_ferc_cycles_run_on_a_sunday_too(closes, cycle, following):
    assert timetable(f"{closes}:00", "ND-81").open_cycle(day("2025-01-12")).cycle.code == cycle
    after = timetable(f"{closes}:01", "ND-81").open_cycle(day("2025-01-12"))
    assert (after and after.cycle.code) == following


def test_the_next_ferc_deadline_is_the_soonest_of_any_cycle():
    times = ("09:00", "11:00", "14:00", "15:00", "18:30", "20:00")
    cycles = [timetable(f"2025-01-14 {time}", "ND-81").next_deadline().cycle.code for time in times]
    assert cycles == ["intraday-1", "timely", "intraday-2", "evening", "intraday-3", "intraday-1"]


def test_north_dakota_is_reminded_of_the_weekend_though_it_stays_open():
    table = timetable("2025-01-17 12:00", "ND-81")
    due = table.next_main_deadline()
    assert due.days == Span(day("2025-01-18"), day("2025-01-18"))
    assert table.days_expected(due) == Span(day("2025-01-18"), day("2025-01-21"))


@pytest.mark.parametrize(
    ("gas_day", "dk"), [("2025-01-14", 2400), ("2025-03-08", 2300), ("2025-11-01", 2500)]
)
@pytest.mark.parametrize(("until", "flowed"), [("14:00", 500), ("18:00", 900), ("22:00", 1300)])
def test_gas_flows_evenly_over_23_24_or_25_hours(gas_day, dk, until, flowed):
    steps = [(central(f"{gas_day} 09:00"), Decimal(dk))]
    assert elapsed_flow(CENTRAL, day(gas_day), steps, central(f"{gas_day} {until}")) == flowed
