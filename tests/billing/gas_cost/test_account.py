from decimal import Decimal

import pytest
from django.db import DatabaseError, transaction
from hypothesis import given, settings
from hypothesis import strategies as st

from billing.gas_cost import account as rules
from billing.gas_cost.items import Entered, slots_of
from billing.gas_cost.models import GasCostMonth
from billing.gas_cost.operations import close_month, withdraw_approval
from billing.gas_cost.provisions import parse_provision, shipped_sources
from billing.gas_cost.worksheet import Earlier, classes_of
from billing.prices.operations import PriceRow, record_prices
from billing.prices.rules import Found
from billing.working import Sheet, values_of
from tests.billing.gas_cost.books import (
    AT,
    AUGUST,
    JULY,
    OCTOBER,
    SEPTEMBER,
    SOLD,
    account,
    approve,
    assert_figures,
    enter,
    enter_account,
    enter_by_rate,
    enter_costs,
    sheet,
)
from tests.factories import SYSTEM, central
from transport.gas_day import add_months
from transport.refusals import Refusal


def moved(**changes):
    figures = {
        "opening-principal": "120000",
        "opening-carrying": "1200",
        "deferred-tax": "25200",
        "unit-cost": "4.250",
        "supply": "4.180",
        "surcharge": "0.030",
        "sold": "500000",
    } | {name.replace("_", "-"): value for name, value in changes.items()}
    lines = Sheet()
    lines.give("interest", "", "percent", Decimal("4.80"), "")
    for name, value in figures.items():
        lines.give(f"R.{name}", "", "dollars", Decimal(value), "")
    rules.move(lines, "R")
    return {key.removeprefix("R."): value for key, value in values_of(lines.lines).items()}


def test_one_month_worked_by_hand():
    expected = {
        "deferral": "35000.00",
        "carrying-charge": "379.20",
        "principal-amortized": "14851.49",
        "carrying-amortized": "148.51",
        "principal": "140148.51",
        "carrying": "1430.69",
    }
    assert_figures(moved(), expected)


def test_a_credit_balance_earns_a_credit_and_a_negative_surcharge_raises_it():
    values = moved(
        opening_principal=-120000,
        opening_carrying=-1200,
        deferred_tax=-25200,
        surcharge="-0.03",
        supply="4.32",
    )
    assert_figures(values, {"carrying-charge": "-379.20", "principal": "-140148.51", "carrying": "-1430.69"})


def test_balances_that_are_empty_or_cancel_out_still_split():
    assert moved(opening_principal=0, opening_carrying=0)["principal-amortized"] == 15000
    assert moved(opening_principal=100, opening_carrying=-100)["principal-amortized"] == 7500


@settings(max_examples=40, derandomize=True, deadline=None)
@given(st.sampled_from(["ND", "SD"]), st.integers(1, 18), st.randoms(use_true_random=True))
def test_opening_balance_plus_movements_is_the_closing_balance_over_any_run_of_months(state, count, random):
    provision = parse_provision(shipped_sources()[state])

    def figure(unit, signed=False):
        most, places = {"dollars": (10**9, 2), "dk": (10**7, 1), "price": (9000, 3), "percent": (4000, 2)}[
            unit
        ]
        return Decimal(random.randint(-most if signed else 10, most)).scaleb(-places)

    before, run = None, []
    for month in (add_months(JULY, step) for step in range(count)):
        entered = {
            slot: Entered(figure(slot.item.unit, slot.item.signed), month)
            for slot in slots_of(provision, month, ["account"], [] if before else ["opening"])
            if not slot.item.optional or random.random() < 0.5
        }
        keys = [
            f"{one.key}.{name}" for one in classes_of(provision) for name in ("supply", "demand", "surcharge")
        ]
        prices = {
            key: figure("price", key.endswith("surcharge"))
            for key in [*keys, "return-price", "margin-credit"]
        }
        lines = rules.work_out(
            provision, month, entered, Earlier(month, prices), before, Found(figure("percent"), "")
        )
        before = Earlier(month, values_of(lines))
        run.append(rules.movements(before.values))
        for name in ("refunds", "earlier-charges", "demand-credit"):
            assert sum(own[name] for own in run[-1].values()) == rules.MOVEMENTS[name] * before.values.get(
                name, 0
            )
    run = run[random.randrange(count) :]
    for code in run[0]:
        movement = sum(month[code][name] for month in run for name in rules.MOVEMENTS)
        last = run[-1][code]
        assert run[0][code]["opening"] + movement == last["balance"] == last["principal"] + last["carrying"]


@pytest.fixture
def books(db):
    enter_costs()
    for state in ("ND", "SD"):
        approve(state)
        enter_account(state)


def test_a_south_dakota_month_by_hand(books):
    enter(JULY, {"refunds": 12_500}, "SD")
    expected = {
        "interest": "4.8",  # June's
        "levelized": 99_000,  # 0.90 a dk × 110,000 projected
        "SD-70.unit-cost": "4.059",  # 0.990 + 3.000 + 0.069
        "SD-70.deferral": -4650,  # against 4.214, on 30,000 dk
        "SD-70.refunds": 3000,
        "SD-70.demand-credit": 1875,  # 30% of 25,000 dk × 0.250
        "SD-70.carrying-charge": "379.20",
        "SD-70.balance": "111154.20",  # and 900 amortized
        "SD-72.deferral": 7760,  # against the summer's 3.283
        "SD-85.deferral": -2140,  # commodity alone
        "margin-balance": 58_000,  # 50,000 + 90% of 10,000 − 100,000 dk × 0.01
    }
    assert_figures(account().values, expected)


def test_north_dakota_takes_the_months_own_rate_and_half_the_revenue_above_the_minimum(books):
    # ND-71 earned 15,000 − 30,000 × 0.102. ND-85 was below its minimum.
    assert_figures(account("ND").values, {"interest": 6, "ND-70.carrying-charge": 474, "margin-earned": 5970})


def test_the_october_surcharge_spreads_the_last_closed_balance(books):
    close_month(SYSTEM, AT, "SD", JULY)
    enter(OCTOBER, {"gas-price": 3})
    assert {slot.item.name for slot in sheet(month=OCTOBER).missing} == {"estimated-sales"}
    enter_by_rate(OCTOBER, "estimated-sales", dict.fromkeys(SOLD["SD"], 1_000_000))
    values = sheet(month=OCTOBER).values
    assert_figures(
        values, {"SD-70.balance": "114154.20", "SD-70.surcharge": "0.114", "margin-credit": "0.019"}
    )
    assert values["SD-70.price"] - values["SD-70.supply"] == Decimal("0.095")
    assert values["SD-85.price"] - values["SD-85.supply"] == Decimal("-0.002")


def test_a_closed_month_does_not_change(books):
    with pytest.raises(Refusal, match="has not ended"):
        close_month(SYSTEM, central("2025-08-01 08:59"), "SD", JULY)
    closed = close_month(SYSTEM, AT, "SD", JULY)
    with pytest.raises(Refusal, match="closed through July 2025"):
        enter(JULY, {"refunds": 5}, "SD")
    with pytest.raises(Refusal, match="closed through July 2025"):
        withdraw_approval(SYSTEM, AT, "SD", JULY)
    enter_account(month=AUGUST, first=False)
    record_prices(SYSTEM, AT, [PriceRow("treasury-bill", add_months(JULY, -1), Decimal(5))])
    assert account().lines == closed.lines
    assert account(month=AUGUST).values["SD-70.opening"] == Decimal("114154.20")
    assert "the next is August 2025" in account(month=SEPTEMBER).blockers[0]
    rows = GasCostMonth.objects
    for change in (
        lambda: rows.update(working=[]),
        lambda: rows.all().delete(),
        lambda: rows.create(state="SD", month=SEPTEMBER, working=[], closed_at=AT),
    ):
        with pytest.raises(DatabaseError), transaction.atomic():
            change()


def test_a_missing_treasury_bill_rate_is_never_carried_or_zero(books):
    enter_account("ND", SEPTEMBER)
    assert account("ND", SEPTEMBER).blockers == ["treasury-bill has no price dated in 2025-09."]
