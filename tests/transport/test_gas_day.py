from datetime import date, datetime

import pytest

from tests.factories import central
from transport.gas_day import CENTRAL, Span, add_months, month_span, parse_month


@pytest.mark.parametrize(
    ("gas_day", "hours"), [("2025-03-08", 23), ("2025-03-09", 24), ("2025-11-01", 25), ("2025-11-02", 24)]
)
def test_the_gas_day_before_a_clock_change_holds_it(gas_day, hours):
    assert CENTRAL.hours(date.fromisoformat(gas_day)) == hours


def test_a_gas_day_is_named_for_the_date_on_which_it_starts():
    assert CENTRAL.day_of(central("2025-01-15 08:59:59")) == date(2025, 1, 14)
    assert CENTRAL.day_of(central("2025-01-15 09:00:00")) == date(2025, 1, 15)
    assert CENTRAL.last_completed(central("2025-01-15 09:00:00")) == date(2025, 1, 14)


def test_an_instant_with_no_zone_is_refused():
    with pytest.raises(ValueError, match="time zone"):
        CENTRAL.day_of(datetime.fromisoformat("2025-01-15 09:00"))


def test_months():
    assert month_span(parse_month("2024-02")) == Span(date(2024, 2, 1), date(2024, 2, 29))
    assert add_months(date(2025, 8, 31), 6) == date(2026, 2, 28)
    assert add_months(date(2025, 1, 1), -1) == date(2024, 12, 1)


@pytest.mark.parametrize("text", ["2025-13", "2025-1", "0001-01", "January", "٢٠٢٥-٠١"])
def test_a_bad_month_says_how_to_write_one(text):
    with pytest.raises(ValueError, match="YYYY-MM"):
        parse_month(text)
