from decimal import Decimal

import pytest

from billing.ledger import assurances
from billing.ledger.models import Assurance
from tests.billing.closing.closed import issue
from tests.billing.ledger.accounts import bill, noon, pay
from tests.billing.statements.months import priced, served
from tests.factories import SYSTEM, day, make_agreement
from transport.refusals import Refusal

pytestmark = pytest.mark.django_db


def guaranteed(plant, amount="2000"):
    terms = {"guarantor": "Parent Co", "amount": Decimal(amount), "yearly_bill": Decimal(12_000)}
    assurances.accept_guarantee(SYSTEM, noon("2025-01-01"), plant.customer_id, **terms)


def stands_on(on):
    assurances.review_guarantees(SYSTEM, noon(on))
    return Assurance.objects.get().ended_on is None


def test_a_guarantee_is_limited_like_a_deposit_and_ends_after_a_year_of_prompt_payment():
    plant = make_agreement()
    with pytest.raises(Refusal, match=r"at most \$2,000.00"):
        guaranteed(plant, "2000.01")
    guaranteed(plant)
    bill(plant, "2025-01", "2025-02-03", "100")
    pay(plant, "2025-02-10", "100")
    assert stands_on("2025-12-31") and not stands_on("2026-01-01")


def test_notice_takes_sixty_days():
    plant = make_agreement()
    guaranteed(plant)
    assurances.record_notice(SYSTEM, noon("2025-03-01"), plant.customer_id, day("2025-03-01"))
    assert stands_on("2025-04-29") and not stands_on("2025-04-30")


def test_no_guarantee_ends_while_anything_is_owed():
    plant = make_agreement()
    guaranteed(plant)
    assurances.record_notice(SYSTEM, noon("2025-01-02"), plant.customer_id, day("2025-01-02"))
    bill(plant, "2025-01", "2025-02-03", "100")
    with pytest.raises(Refusal, match=r"\$100.00 is owed"):
        assurances.end_assurance(SYSTEM, noon("2025-06-01"), plant.customer_id, "Asked")
    assert stands_on("2025-06-01")
    pay(plant, "2025-06-02", "100")
    assert not stands_on("2025-06-02")


def test_the_early_payment_list_has_five_working_days():
    early, usual = served("A1"), served("A2")
    priced()
    assurances.list_for_early_payment(SYSTEM, noon("2025-01-01"), early.customer_id)
    issue(at=noon("2025-02-12"))  # a Wednesday, and the next Monday is a holiday
    assert [one.statements.get().due_on for one in (early, usual)] == [day("2025-02-20"), day("2025-03-06")]
