from datetime import date
from decimal import Decimal

from hypothesis import given
from hypothesis import strategies as st

from transport.balancing.rules import DayFacts
from transport.gas_day import DAY, LATEST_DAY, Span
from transport.suggestions.forecast import forecast_use
from transport.suggestions.steering import Bounds, ServiceDay, steer
from transport.tariffs.operations import EXAMPLE
from transport.tariffs.parsing import parse_tariffs

DAILY = next(version for version in parse_tariffs(EXAMPLE.read_text()) if version.daily_cash_out)
MONTHLY = DAILY.model_copy(update={"daily_cash_out": None})
PAST, AHEAD = Span(date(2025, 3, 1), date(2025, 3, 27)), Span(date(2025, 3, 28), date(2025, 3, 31))


def steered(version, use, nominated, firm=0, most=None):
    uses = dict.fromkeys(PAST, Decimal(use))
    facts = [
        DayFacts(day, uses.get(day), Decimal(nominated), firm_daily_dk=Decimal(firm))
        for day in (*PAST, *AHEAD)
    ]
    forecast = forecast_use([uses], AHEAD.first - DAY, AHEAD)[0]
    days = [ServiceDay(it, version, most and Decimal(most)) for it in facts]
    return steer(days, forecast, set(AHEAD), LATEST_DAY, Bounds())


def test_a_correction_stays_within_a_daily_tolerance():
    assert DAILY.daily_cash_out.tolerance == 10
    assert {(it.dk, it.held) for it in steered(DAILY, 1000, 950)} == {(1100, "daily-tolerance")}


def test_nothing_is_nominated_where_firm_gas_covers_it_all():
    assert {it.dk for it in steered(MONTHLY, 200, 0, firm=300)} == {0}


@given(st.integers(0, 3000), st.integers(0, 3000), st.integers(0, 500), st.integers(1, 3000))
def test_a_suggestion_can_always_be_nominated(use, nominated, firm, most):
    for it in steered(MONTHLY, use, nominated, firm, most):
        assert 0 <= it.imbalance_dk <= it.dk <= most
        assert it.dk > 0 or use <= firm
        assert abs(it.correction_dk) <= max(0, use - firm)
