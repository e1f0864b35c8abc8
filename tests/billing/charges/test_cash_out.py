from datetime import date

import pytest

from billing.charges.engine import price_month
from billing.prices.rules import Quote
from tests.billing.charges.months import D, amounts, bill, gas_day, inputs, jan, lines, quotes, varied
from transport.balancing.rules import DayTreatment, TreatmentKind

SHORT = [gas_day(1, 10_000, 8_600)]


@pytest.mark.parametrize(
    ("method", "base", "expected"),
    [
        ("slice", "use", "4785.00"),
        ("slice", "receipts", "4912.50"),
        ("whole", "use", "5460.00"),
        ("whole", "receipts", "5880.00"),
    ],
)
def test_the_four_ways_to_apply_tiers(method, base, expected):
    version = varied("ND-81", cash_out={"tier_method": method, "percent_of": base})
    assert amounts("ND-81", SHORT, versions=[version])["overtake"] == expected


def test_each_slice_is_a_line_with_its_tier_and_paragraph():
    priced = bill("ND-81", SHORT, prices={"nd-wacog": "2.5"})
    assert lines(priced, "overtake") == [(500, 3), (500, D("3.45")), (400, D("3.90"))]
    second = priced.lines[-2]
    assert (second.tier, second.won, second.cite) == ("above 5% to 10%", "index", "ND Rates 81 and 82 ¶10b")
    assert second.working.endswith("115% of $3.00 is $3.45. 500.0 dk × $3.45 = $1,725.00.")
    assert priced.tier_cost == 4785 - 1400 * 3


def test_undertake_is_a_credit_at_the_lesser_price():
    priced = bill("SD-81", [gas_day(1, 1000, 1250)], prices={"sd-wacog": "2"})
    assert lines(priced, "undertake") == [(50, -D(price)) for price in ("2", "1.8", "1.6", "1.4", "1.2")]
    assert priced.cash_out_price.won == "WACOG"
    assert (priced.cash_out, priced.tier_cost) == (-400, 100)


def test_a_bound_belongs_to_its_own_tier_and_rounds_half_up():
    version = varied("SD-81", cash_out={"tier_method": "whole"})
    # 5% of 1,001.0 is 50.05, which rounds to 50.1.
    assert bill("SD-81", [gas_day(1, 1001, "950.9")], versions=[version]).position.tier == 1
    assert bill("SD-81", [gas_day(1, 1001, "950.8")], versions=[version]).position.tier == 2


def test_with_no_use_everything_is_in_the_last_tier():
    assert lines(bill("ND-81", [gas_day(1, 0, 100)]), "undertake") == [(100, D("-1.5"))]


def test_the_index_pools_both_series():
    prices = {"ventura-weekly": "4 4 4 4.0004", "cig-weekly": "2 2 2 2", "nd-wacog": "1"}
    assert bill("ND-81", SHORT, prices=prices).cash_out_price.price == D("3.0001")  # 3.00005, half up


@pytest.mark.parametrize(
    ("prices", "series"),
    [
        ({"nd-wacog": None}, "nd-wacog"),
        ({"nd-wacog": "3 4"}, "nd-wacog"),
        ({"cig-weekly": "3 3 3"}, "cig-weekly"),
    ],
)
def test_a_lacking_price_blocks_only_a_month_with_an_imbalance(prices, series):
    blocked = bill("ND-81", SHORT, prices=prices)
    assert [(blocker.kind, blocker.subject) for blocker in blocked.blockers] == [("price", series)]
    assert series in blocked.blockers[0].message
    assert (blocked.lines, blocked.total, blocked.position.imbalance) == ((), None, -1400)
    assert bill("ND-81", [gas_day(1, 100, 100)], prices=prices).blockers == ()


def test_last_months_prices_serve_only_an_estimate():
    december = quotes(date(2024, 12, 1))
    assert {blocker.subject for blocker in bill("SD-81", SHORT, quotes=december).blockers} == {
        "sd-wacog",
        "ventura-monthly",
    }
    estimate = bill("ND-81", SHORT, quotes=december, running=True)
    assert estimate.estimate and estimate.cash_out == 4785
    assert [line.estimated for line in estimate.lines] == [False, False, True, True, True]


def test_a_negative_price_is_applied_and_flagged():
    priced = bill("SD-81", [gas_day(1, 1000, 1050)], prices={"ventura-monthly": "-1"})
    assert priced.amounts()["undertake"] == 50
    assert "ventura-monthly" in priced.warnings[0]


def test_the_balancing_charge_replaces_the_tiers_once_it_has_a_tolerance():
    found = amounts("SD-81", SHORT, balancing_tolerance=D(4))
    assert (found["overtake"], found["balancing"]) == ("4200.00", "300.00")
    assert "balancing" not in amounts("SD-81", SHORT)
    assert amounts("ND-81", SHORT, balancing_tolerance=D(4))["overtake"] == "4785.00"


def test_excused_days_net_into_one_line_outside_the_tiers():
    cut = DayTreatment(TreatmentKind.UTILITY_CUT, "Line repair")
    days = [
        gas_day(1, 1000, 900),
        gas_day(2, 1000, 400, treatment=cut),
        gas_day(3, 1000, 1100, treatment=cut),
    ]
    priced = bill("ND-81", days)
    assert lines(priced, "overtake") == [(50, 3), (50, D("3.45")), (500, 3)]
    assert priced.notes == ("The utility's own cut, Jan 2 to 3: Line repair",)


def daily(days, dated=1, **fields):
    index = {"example-daily-index": (Quote(jan(dated), D(4)),)}
    return bill("EXAMPLE-DAILY", days, quotes=quotes() | index, **fields)


def test_daily_cash_out_carries_only_the_tolerated_part():
    priced = daily([gas_day(1, 1000, 700)])
    assert lines(priced, "daily-overtake") == [(100, D("4.40")), (100, 5)]
    assert priced.daily_cash_outs[0].amount == D("940.00")
    assert priced.position.imbalance == -100


def test_cashed_out_gas_is_no_surplus():
    priced = daily([gas_day(1, 1000, 1300), gas_day(2, 250, 0)])
    assert priced.days[1].supplied == 150
    assert priced.amounts()["daily-undertake"] == -(360 + 300)


def test_a_daily_price_may_be_five_days_old():
    assert daily([gas_day(6, 1000, 700)]).blockers == ()
    assert daily([gas_day(7, 1000, 700)]).blockers[0].subject == "example-daily-index"
    assert daily([gas_day(7, 1000, 900)]).blockers == ()


def test_what_if_changes_days_and_price():
    what_if = inputs("ND-81", [gas_day(1, 5000, 5000)]).with_days([gas_day(2, 5000, 3600)])
    assert price_month(what_if).cash_out == 4785
    assert price_month(what_if.with_cash_out_price(D(6))).cash_out == 9570
