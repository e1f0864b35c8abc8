from decimal import Decimal

import pytest
import time_machine

from billing.issued.disputes import answer_dispute, open_dispute
from billing.ledger.adjusting import return_payment, reverse_entry
from billing.ledger.deposits import deposits_of, due_back, return_deposit, review_deposits, take_deposit
from billing.ledger.models import Entry
from billing.ledger.queries import balance, deposit_held
from portal.tasks import ledger as tasks
from tests.billing.closing.closed import issued
from tests.billing.ledger.accounts import bill, noon, pay, posted
from tests.billing.statements.months import AFTER
from tests.factories import SYSTEM, day, make_agreement
from transport.refusals import Refusal

pytestmark = pytest.mark.django_db


def deposit(agreement, on, amount=3650, yearly_bill=60000, entered=None):
    """$3,650 earns 70 cents a day."""
    figures = {"amount": Decimal(amount), "yearly_bill": Decimal(yearly_bill)}
    take_deposit(SYSTEM, noon(entered or on), agreement.customer_id, date=day(on), reference=on, **figures)


def held_after_review(agreement, on):
    review_deposits(SYSTEM, noon(on))
    return deposit_held(agreement.customer_id)


def test_instalments_together_may_not_exceed_a_sixth_of_the_yearly_bill():
    plant = make_agreement()
    deposit(plant, "2025-01-01", 1000, 10000)
    with pytest.raises(Refusal, match=r"at most \$1,666.66, and \$1,000.00 is held"):
        deposit(plant, "2025-02-01", "666.67", 10000)
    deposit(plant, "2025-02-01", "666.66", 10000)
    assert (deposit_held(plant.customer_id), balance(plant.customer_id)) == (Decimal("1666.66"), 0)


def test_the_task_credits_interest_once_each_december():
    deposit(make_agreement(), "2025-11-01")
    for on in ("2025-11-30", "2025-12-01", "2025-12-02", "2026-11-30", "2026-12-09"):
        with time_machine.travel(noon(on)):
            tasks.review_deposits()
    assert posted("interest") == ["-21.00", "-255.50"]  # 30 days, then 7% of $3,650


def test_interest_runs_only_during_service_and_reaches_a_deposit_entered_late():
    plant = make_agreement(start="2025-11-11")
    deposit(plant, "2025-11-01")
    review_deposits(SYSTEM, noon("2025-12-01"))
    deposit(plant, "2025-11-21", entered="2025-12-05")
    review_deposits(SYSTEM, noon("2025-12-06"))
    assert posted("interest") == ["-14.00", "-7.00"]


def test_it_goes_back_with_interest_after_twelve_prompt_months():
    plant = make_agreement()
    deposit(plant, "2025-01-01")
    bill(plant, "2025-01", "2025-02-05", 100)
    pay(plant, "2025-02-27", 100)
    assert held_after_review(plant, "2025-12-31") == 3650
    assert held_after_review(plant, "2026-01-01") == 0
    assert held_after_review(plant, "2026-12-01") == 0
    assert balance(plant.customer_id) == Decimal("-3905.50")


@pytest.mark.parametrize("lapse", ["paid late", "unpaid", "returned check"])
def test_a_lapse_keeps_it_another_twelve_months(lapse):
    plant = make_agreement()
    deposit(plant, "2025-01-01")
    bill(plant, "2025-01", "2025-02-05", 100)
    if lapse == "paid late":
        pay(plant, "2025-02-28", 100)
    elif lapse == "returned check":
        return_payment(SYSTEM, noon("2025-02-12"), pay(plant, "2025-02-10", 100).pk, "No funds")
        pay(plant, "2025-02-13", 140, "1002")
    assert held_after_review(plant, "2026-02-01") == 3650
    assert held_after_review(plant, "2026-03-01") == (3650 if lapse == "unpaid" else 0)


def test_at_the_end_of_service_it_waits_for_the_last_bill_to_be_issued_and_paid():
    plant = make_agreement(end="2025-02-09")
    deposit(plant, "2025-01-01")
    bill(plant, "2025-01", "2025-02-05", 0)
    assert held_after_review(plant, "2025-03-01") == 3650
    bill(plant, "2025-02", "2025-03-05", 100)
    assert held_after_review(plant, "2025-03-06") == 3650
    pay(plant, "2025-03-07", 100)
    assert held_after_review(plant, "2025-03-08") == 0
    assert balance(plant.customer_id) == Decimal("-3678.00")  # 40 days of service


def test_a_deposit_that_went_back_cannot_be_reversed():
    plant = make_agreement()
    deposit(plant, "2025-01-01")
    return_deposit(SYSTEM, noon("2025-01-11"), plant.customer_id, "Guarantor found")
    deposit(plant, "2025-02-01")
    with pytest.raises(Refusal, match="returned to the account already"):
        reverse_entry(SYSTEM, noon("2025-02-02"), Entry.objects.earliest("pk").pk, "Mistake")
    assert balance(plant.customer_id) == -3657


@pytest.mark.parametrize(("disputed", "returned"), [(150, True), (149, False)])
def test_withholding_a_disputed_amount_is_not_paying_late(disputed, returned):
    plant = issued().agreement  # $2,768.88, due on February 25
    sums = {"amount": Decimal(100), "yearly_bill": Decimal(30_000)}
    take_deposit(SYSTEM, AFTER, plant.customer_id, date=day("2025-01-02"), reference="D1", **sums)
    dispute = open_dispute(SYSTEM, AFTER, 1, "Not ours", line=1, amount=Decimal(disputed))
    pay(plant, "2025-02-10", "2618.88")
    answer_dispute(SYSTEM, noon("2025-03-01"), dispute.pk, upheld=False, answer="It is due")
    pay(plant, "2025-03-01", 150, "1002")
    assert bool(due_back(deposits_of(), noon("2026-01-02"))) == returned
