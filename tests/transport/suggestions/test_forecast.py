from datetime import date
from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from transport.gas_day import DAY, Span
from transport.suggestions.forecast import forecast_use

SUNDAY = date(2025, 6, 8)
WEEK = Span(SUNDAY + DAY, SUNDAY + 7 * DAY)


def history(use, days=112, through=SUNDAY):
    found = {day: use(day) for day in Span(through - (days - 1) * DAY, through)}
    return {day: Decimal(str(dk)) for day, dk in found.items() if dk is not None}


def forecast(uses, wanted=WEEK, **known):
    return forecast_use([uses], SUNDAY, wanted, **known)[0]


def figures(uses, wanted=WEEK, **known):
    return [float(day.dk) for day in forecast(uses, wanted, **known).days.values()]


def five_day_plant(day):
    return 1000 if day.weekday() < 5 else 100


def test_a_steady_meter_goes_on():
    found = forecast(history(lambda day: 500))
    assert {day.dk for day in found.days.values()} == {500}
    assert (found.rough, found.typical_error) == (False, 0)


@pytest.mark.parametrize("days", [112, 21])
def test_weekends_are_learned(days):
    assert figures(history(five_day_plant, days)) == pytest.approx([1000] * 5 + [100] * 2, rel=0.06)


def test_idle_weekends_are_not_a_shutdown():
    uses = history(lambda day: 1000 if day.weekday() < 5 else 0)
    assert not forecast(uses).shut_down
    assert figures(uses) == pytest.approx([1000] * 5 + [0] * 2, rel=0.02)


def test_a_gap_is_not_taken_for_no_use():
    uses = history(lambda day: None if day.toordinal() % 5 == 0 or day >= SUNDAY - 2 * DAY else 500)
    assert figures(uses) == [500] * 7


def test_a_long_silence_makes_it_rough():
    found = forecast(history(lambda day: 500, through=SUNDAY - 10 * DAY))
    assert (found.rough, found.days[WEEK.first].dk) == (True, 500)


def test_a_shutdown_shows_after_two_days():
    uses = history(lambda day: 0 if day >= SUNDAY - DAY else 500)
    assert forecast(uses).shut_down
    assert figures(uses) == [0] * 7


def test_a_restart_is_followed_within_three_days():
    uses = history(lambda day: 0 if SUNDAY - 20 * DAY <= day <= SUNDAY - 3 * DAY else 500)
    assert figures(uses) == pytest.approx([500] * 7, rel=0.1)


def test_a_summers_trickle_teaches_nothing_of_winters_weekdays():
    def boiler(day):
        return 300 if day > SUNDAY - 9 * DAY else 2 if day.weekday() == 2 else 0.1

    assert figures(history(boiler)) == pytest.approx([300] * 7, rel=0.1)


def test_one_spike_is_gone_within_a_week():
    uses = history(lambda day: 5000 if day == SUNDAY - 7 * DAY else 500)
    assert figures(uses) == pytest.approx([500] * 7, rel=0.1)


def test_a_new_meter_gets_a_rough_forecast_and_one_with_no_reads_none():
    found = forecast(history(lambda day: 300, days=1))
    assert (found.rough, found.days_read, found.days[WEEK.last].dk) == (True, 1, 300)
    assert forecast({}) is None


@pytest.mark.parametrize(("on_holidays", "expected"), [(100, 100), (1000, 1000)])
def test_a_holiday_is_forecast_as_past_ones_went(on_holidays, expected):
    holidays = {date(2025, 3, 5), date(2025, 4, 2), date(2025, 4, 18), date(2025, 5, 26), date(2025, 6, 11)}
    uses = history(lambda day: on_holidays if day in holidays else five_day_plant(day))
    assert figures(uses, holidays=holidays)[1:4] == pytest.approx([1000, expected, 1000], abs=110)


def test_part_of_last_years_turn_of_season_is_expected_again():
    uses = history(lambda day: 400 if date(2024, 6, 21) <= day < date(2024, 12, 1) else 100, days=400)
    # It rose fourfold, and the square root of that is believed.
    assert figures(uses, Span(date(2025, 7, 3), date(2025, 7, 3))) == [200]


def test_degree_days_add_the_meters_own_use_for_each():
    degrees = history(lambda day: 20 + day.toordinal() ** 2 % 13)
    uses = history(lambda day: 100 + 10 * degrees[day])
    ahead = degrees | {WEEK.first: Decimal(50), WEEK.first + DAY: Decimal(0)}
    assert figures(uses, degree_days=[ahead])[:2] == pytest.approx([600, 100], abs=25)
    assert figures(history(lambda day: 500), degree_days=[ahead])[:2] == [500, 500]


def test_later_reads_and_other_meters_change_nothing():
    uses = history(five_day_plant)
    later = uses | dict.fromkeys(WEEK, Decimal(9999))
    assert forecast_use([history(lambda day: 7), later, {}], SUNDAY, WEEK)[1] == forecast(uses)


@given(st.lists(st.none() | st.just(0) | st.integers(0, 10_000_000), min_size=1, max_size=40))
def test_any_reads_give_a_quantity_of_gas(reads):
    uses = history(lambda day: reads[(SUNDAY - day).days], len(reads))
    found = forecast(uses, holidays={SUNDAY - 3 * DAY, WEEK.first})
    assert (found is None) == (not uses)
    assert found is None or all(0 <= day.dk <= 20 * max(uses.values()) for day in found.days.values())
