from datetime import date

import pytest

from billing.charges.inputs import PeriodUse
from billing.charges.sharing import PassedCharge, share_charge
from tests.billing.charges.months import D, amounts, bill, every_day, gas_day, jan
from transport.balancing.rules import DayTreatment, Limit, TreatmentKind, excess_by_order

STORM = DayTreatment(TreatmentKind.FORCE_MAJEURE, "Storm")


def curtailed(number, used, pipeline=None, order="COLD", **facts):
    return gas_day(number, used, 200, limit=Limit(order, D(80), pipeline and D(pipeline)), **facts)


def test_failing_pays_the_penalty_and_firm_prices_for_gas_beyond_receipts():
    found = amounts("ND-81", [curtailed(1, 100), curtailed(2, 80)])
    assert found["curtailment-penalty"] == "1000.00"
    assert (found["supplied-delivery"], found["supplied-gas"], found["transport"]) == (
        "20.00",
        "100.00",
        "111.84",
    )
    assert "supplied-gas" not in amounts("ND-81", [curtailed(1, 100, receipt=100)])


def test_the_greater_penalty_is_taken_for_each_order():
    days = [curtailed(1, 90, 700), curtailed(2, 82, 700), curtailed(3, 100, 300, order="LATER")]
    assert amounts("ND-81", days)["curtailment-penalty"] == "1700.00"
    assert "curtailment-penalty" not in amounts("ND-81", [curtailed(1, 80, 700)])


@pytest.mark.parametrize(("pipeline", "expected"), [(None, 1000), (1200, 300), (2000, 0), (400, 1000)])
def test_an_order_that_spans_months_bills_the_rest(pipeline, expected):
    earlier = excess_by_order([curtailed(30, 90), curtailed(31, 500, treatment=STORM)])
    priced = bill("ND-81", [curtailed(1, 100, pipeline)], earlier_excess=earlier)
    assert priced.amounts().get("curtailment-penalty", 0) == expected


def test_a_part_day_is_judged_on_the_excess_given():
    def part_day(excess):
        return [gas_day(1, 200, 200, limit=Limit("COLD", D(20), None, True, excess, D(150)))]

    assert [(blocker.kind, blocker.subject) for blocker in bill("ND-81", part_day(None)).blockers] == [
        ("curtailment", "COLD")
    ]
    assert bill("ND-81", part_day(D(0))).position.imbalance == -50
    found = amounts("ND-81", part_day(D(12)))
    assert (found["curtailment-penalty"], found["supplied-gas"]) == ("600.00", "250.00")


def test_force_majeure_lifts_the_penalty_and_leaves_supplied_gas_due():
    found = amounts("ND-81", [curtailed(1, 100, treatment=STORM)])
    assert "curtailment-penalty" not in found and found["supplied-gas"] == "100.00"


def test_a_sales_customer_who_fails_pays_firm_prices_for_the_whole_day():
    found = amounts("SD-71", [curtailed(1, 100), curtailed(2, 50)])
    assert found == {
        "basic": "9.68",
        "delivery": "18.90",
        "gas": "200.00",
        "supplied-delivery": "130.20",
        "supplied-gas": "500.00",
        "curtailment-penalty": "1000.00",
    }


def test_a_billing_period_cannot_show_that_an_order_was_kept():
    days, period = every_day(None), (PeriodUse(jan(1), jan(31), D(310)),)
    assert bill("SD-71", [curtailed(1, None), *days[1:]], periods=period).blockers[0].kind == "curtailment"
    assert amounts("SD-71", [curtailed(1, 40), *days[1:]], periods=period)["gas"] == "1240.00"


def charge(kind="daily-imbalance", direction="both", amount=100, firm=0):
    return PassedCharge("INV-1", "Pierre", jan(1), kind, direction, D(amount), D(firm))


POINT = {
    "A": gas_day(1, 130, 120, confirmed=D(100), receipt=125),
    "B": gas_day(1, 90, 100),
    "C": curtailed(1, 90),
}


@pytest.mark.parametrize(
    ("kind", "direction", "expected"),
    [
        ("daily-imbalance", "over", {"A": "75.00", "C": "25.00"}),
        ("daily-imbalance", "under", {"B": "100.00"}),
        ("daily-imbalance", "both", {"A": "60.00", "B": "20.00", "C": "20.00"}),
        ("nomination-variance", "both", {"A": "33.34", "B": "33.33", "C": "33.33"}),
        ("overrun", "over", {"A": "33.33", "C": "66.67"}),
    ],
)
def test_weights(kind, direction, expected):
    shares = share_charge(charge(kind, direction, 130, firm=30), POINT)
    assert {number: str(share.amount) for number, share in shares.items()} == expected


def test_with_no_weights_the_utility_keeps_the_cost():
    assert share_charge(charge(direction="under"), {"A": POINT["A"]}) == {}


def test_a_missing_read_blocks_those_who_might_share():
    shares = share_charge(charge(direction="over"), POINT | {"D": gas_day(1, None, 100)})
    assert sorted(shares) == ["A", "C", "D"]
    assert bill("SD-81", [POINT["A"]], shares=(shares["A"],)).blockers[0].subject == "INV-1"


def test_a_share_shows_its_odd_cent_and_can_be_waived():
    share = share_charge(charge("nomination-variance"), POINT)["A"]
    line = next(
        row for row in bill("SD-81", [POINT["A"]], shares=(share,)).lines if row.charge == "pipeline-charge"
    )
    assert line.working.endswith("$100.00 × 10 ÷ 30 + $0.01 so that the shares add up = $33.34.")
    for waived in (
        bill("SD-81", [POINT["A"]], shares=(share._replace(waived="Our cut"),)),
        bill("SD-81", [POINT["A"]._replace(treatment=STORM)], shares=(share,)),
    ):
        assert "pipeline-charge" not in waived.amounts() and "$33.34" in waived.notes[-1]


def test_firm_sales_know_no_order_and_no_firm_quantity():
    day = date(2025, 7, 1)
    assert amounts("SD-70", [curtailed(day, 100, firm=10)]) == amounts("SD-70", [gas_day(day, 100)])
