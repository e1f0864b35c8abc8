"""What staff enter, followed through to the draft. SD-70 firm gas is $1.302 and, here, $5.00 a dk."""

from decimal import Decimal

import pytest

from billing.adjustments.models import PipelineCharge
from billing.adjustments.pipeline_charges import waive_share, withdraw_pipeline_charge, withdraw_share_waiver
from billing.adjustments.taxes import TaxRow, record_taxes
from billing.adjustments.waivers import waive_charge, withdraw_waiver
from billing.statements.contents import Explanation
from tests.billing.statements.months import (
    AFTER,
    JANUARY,
    amounts,
    draft,
    pipeline_charge,
    price,
    priced,
    served,
    settle,
    sweep,
)
from tests.factories import SYSTEM, day, make_user
from tests.transport.nominations.making import nominate
from transport.balancing.operations import treat_days, withdraw_treatment
from transport.balancing.rules import TreatmentKind
from transport.curtailments.loading import OrderRow, record_orders
from transport.refusals import Forbidden, Refusal

pytestmark = pytest.mark.django_db
TENTH = day("2025-01-10")


def treat(kind, start=TENTH, end=TENTH, reason="The pipeline was out"):
    return treat_days(SYSTEM, AFTER, "A1", TreatmentKind(kind), start, end, reason)


def refused_fields(operation, *args, **more):
    with pytest.raises(Refusal) as refusal:
        operation(*args, **more)
    return [problem.field for problem in refusal.value.problems]


@pytest.mark.parametrize(
    ("kind", "expected"),
    [
        ("waive-undelivered", {"overtake": "400.00"}),
        ("replacement-sales", {"replacement-delivery": "37.80", "replacement-gas": "450.00"}),
    ],
)
def test_a_treatment_changes_how_undelivered_gas_is_billed(kind, expected):
    agreement = served()
    nominate(agreement, TENTH, TENTH, 0)
    priced(), price("sd-71-cost-of-gas", "4.50")
    settle()
    untreated = amounts(agreement)
    assert (untreated["supplied-delivery"], untreated["supplied-gas"]) == ("130.20", "500.00")
    treatment = treat(kind)
    sweep()
    assert amounts(agreement).items() >= expected.items() and "supplied-gas" not in amounts(agreement)
    assert "The pipeline was out" in Explanation.of_draft(draft(agreement)).notes[0]
    withdraw_treatment(SYSTEM, AFTER, treatment.pk)
    sweep()
    assert amounts(agreement) == untreated


def test_force_majeure_cashes_its_days_out_at_the_full_price():
    agreement = served(used=150)
    priced(), pipeline_charge(100)
    treat("force-majeure", JANUARY, day("2025-01-31"))
    settle()
    assert amounts(agreement)["overtake"] == "6200.00"
    assert "pipeline-charge" not in amounts(agreement)


def test_a_treatment_needs_a_reason_and_free_days_of_service():
    served()
    treat("utility-cut")
    assert refused_fields(treat, "force-majeure", JANUARY, reason=" ") == ["start", "reason"]
    assert refused_fields(treat, "force-majeure", day("2024-12-31"), JANUARY) == ["start"]
    assert refused_fields(treat, "force-majeure", TENTH, JANUARY) == ["end"]
    with pytest.raises(Forbidden):
        treat_days(
            make_user("agent").actor(), AFTER, "A1", TreatmentKind.UTILITY_CUT, JANUARY, JANUARY, "Please"
        )


def test_a_waived_share_stays_with_the_utility_through_a_correction():
    waived, other = served("A1", used=110), served("A2", used=110)
    priced(), pipeline_charge(100)
    waiver = waive_share(SYSTEM, AFTER, PipelineCharge.objects.get().pk, "A1", "Our own cut")
    assert pipeline_charge(300).corrected == 1
    settle()
    assert [amounts(one).get("pipeline-charge") for one in (waived, other)] == [None, "150.00"]
    withdraw_share_waiver(SYSTEM, AFTER, waiver.pk)
    sweep()
    assert amounts(waived)["pipeline-charge"] == "150.00"
    withdraw_pipeline_charge(SYSTEM, AFTER, PipelineCharge.objects.get(superseded_at=None).pk, "Reversed")
    sweep()
    assert "pipeline-charge" not in amounts(other)


def test_a_missing_read_blocks_all_who_might_share_a_charge():
    sharer, unread, other_shippers = (
        served("A1", used=110, agent="North"),
        served("A2", days=4, agent="North"),
        served("A3", used=110),
    )
    priced(), pipeline_charge(100, shipper="north")
    settle()
    assert [draft(one).status for one in (sharer, unread, other_shippers)] == ["blocked", "blocked", "ready"]
    assert "A2" not in str(draft(sharer).blockers)


def test_a_charge_that_an_order_already_carries_draws_a_warning():
    served()
    record_orders(SYSTEM, AFTER, [OrderRow("COLD-1", "A1", TENTH, TENTH, Decimal(80), Decimal(900))])
    assert pipeline_charge(900, "2025-01-09").warnings == []
    assert "COLD-1" in pipeline_charge(900, "2025-01-10").warnings[0].message


def test_a_bad_pipeline_charge_names_each_field():
    served()
    fields = {"receipt_point": "Nowhere", "kind": "overrun", "direction": "under", "shipper": "Nobody"}
    assert set(refused_fields(pipeline_charge, "10.005", firm_amount=Decimal(11), **fields)) == {
        "receipt_point", "direction", "shipper", "amount", "firm_amount",
    }  # fmt: skip


@pytest.mark.parametrize(
    ("charge", "amount", "credit"),
    [("basic", None, "-150.00"), ("basic", Decimal(40), "-40.00"), ("tiers", None, "-55.80")],
)
def test_a_waiver_is_a_credit_with_its_reason(charge, amount, credit):
    agreement = served(used=110)
    priced()
    settle()
    waiver = waive_charge(SYSTEM, AFTER, "a1", JANUARY, charge, "First month on the portal", amount)
    sweep()
    line = draft(agreement).lines.get(charge="waiver")
    assert (str(line.amount), "First month on the portal" in line.working) == (credit, True)
    assert refused_fields(waive_charge, SYSTEM, AFTER, "A1", JANUARY, charge, "") == ["reason", "charge"]
    withdraw_waiver(SYSTEM, AFTER, waiver.pk)
    sweep()
    assert "waiver" not in amounts(agreement)


def test_a_tax_applies_inside_its_community_at_the_rate_in_force():
    inside, outside = served("A1", community="Pierre"), served("A2", community="Huron")
    priced()
    settle()
    rates = {"2023-01-01": 1, "2024-07-01": 2, "2025-02-01": 3}
    record_taxes(
        SYSTEM,
        AFTER,
        [TaxRow("PIERRE", "Franchise fee", Decimal(rate), day(start)) for start, rate in rates.items()],
    )
    sweep()
    assert [amounts(one).get("tax") for one in (inside, outside)] == ["27.06", None]  # 2% of $1,352.80
