from decimal import Decimal

import pytest

from billing.closing.operations import issue_month
from billing.issued.disputes import answer_dispute, open_dispute
from billing.issued.models import Statement
from billing.ledger.models import KeptAgeing
from billing.ledger.payments import PaymentRow, record_payments
from billing.ledger.reports import ageing, keep_ageing
from tests.billing.ledger.accounts import bill, noon, pay, posted
from tests.billing.statements.months import AFTER, JANUARY, priced, served
from tests.factories import SYSTEM, day, make_agreement

pytestmark = pytest.mark.django_db


@pytest.fixture
def plant():
    """It owes $1,000, due on February 27."""
    agreement = make_agreement(customer="Foundry")
    bill(agreement, "2025-01", "2025-02-05", 1000)
    return agreement


@pytest.mark.parametrize(("on", "charges"), [("2025-02-27", []), ("2025-02-28", ["10.00"])])
def test_a_bill_is_past_due_only_after_its_due_date(plant, on, charges):
    bill(plant, "2025-02", on, 500)
    assert posted("late-charge") == charges


def test_payments_count_first_and_the_charge_recurs_on_all_that_is_past_due(plant):
    pay(plant, "2025-03-05", "399.50")
    bill(plant, "2025-02", "2025-03-05", 500)
    bill(plant, "2025-03", "2025-04-05", 500)
    assert posted("late-charge") == ["6.01", "11.07"]  # of 600.50, then of 600.50 + 6.01 + 500


def test_a_billing_date_charges_once(plant):
    other = make_agreement("A2", customer="Foundry")
    bill(plant, "2025-02", "2025-03-05", 500, number=1)
    bill(plant, "2025-02", "2025-03-05", 500, number=1)
    bill(other, "2024-12", "2025-03-06", 10)  # catching up, in the same calendar month
    bill(other, "2025-02", "2025-04-01", 10)  # held up by a missing read
    bill(plant, "2025-01", "2025-05-01", 10, correction=True)
    assert (posted("late-charge"), len(posted("statement"))) == (["10.00"], 4)


def test_a_payment_entered_after_the_late_charge_that_it_preceded_is_flagged(plant):
    bill(plant, "2025-02", "2025-03-05", 500)
    row = PaymentRow(day("2025-03-04"), Decimal(1000), "1", "A1")
    assert (
        "before the late charge of 2025-03-05"
        in record_payments(SYSTEM, noon("2025-03-06"), [row]).warnings[0].message
    )


def test_a_disputed_amount_draws_none_until_it_is_declined():
    plant = served()
    priced()
    issue_month(SYSTEM, AFTER, JANUARY)
    january = Statement.objects.get()
    assert posted("statement") == ["1352.80"]  # 150 + 3,100 dk × (0.378 + 0.01)
    dispute = open_dispute(SYSTEM, AFTER, january.number, "Not ours", line=1, amount=Decimal(150))
    pay(plant, "2025-02-10", "1002.80")
    bill(plant, "2025-02", "2025-03-05", 500)
    pay(plant, "2025-03-10", 702, "1002")  # all but the disputed $150, which now lies on February's bill
    bill(plant, "2025-03", "2025-04-05", 0)
    answer_dispute(SYSTEM, noon("2025-04-06"), dispute.pk, upheld=False, answer="It is due")
    bill(plant, "2025-04", "2025-05-05", 0)
    assert posted("late-charge") == ["2.00", "1.50"]


@pytest.mark.parametrize(
    ("on", "age"),
    [
        ("2025-02-27", "not_due"),
        ("2025-02-28", "late_1_30"),
        ("2025-03-29", "late_1_30"),
        ("2025-03-30", "late_31_60"),
        ("2025-05-28", "late_61_90"),
        ("2025-05-29", "late_over_90"),
    ],
)
def test_ageing_shows_the_books_as_they_stood(plant, on, age):
    pay(plant, "2025-02-10", 300)
    pay(plant, "2025-02-11", 700, "1002", entered="2025-06-01")
    (account,) = ageing(SYSTEM, day(on))
    assert (account.balance, getattr(account, age), account.credit) == (700, 700, 0)


def test_kept_ageing_serves_only_its_day_and_only_until_the_next_posting(plant, django_assert_num_queries):
    def figures(on):
        (account,) = ageing(SYSTEM, day(on))
        return account.balance, account.not_due, account.late_1_30

    keep_ageing(noon("2025-02-27"))
    with django_assert_num_queries(1):
        assert figures("2025-02-27") == (1000, 1000, 0)
    assert figures("2025-02-28") == (1000, 0, 1000)
    pay(plant, "2025-02-27", 300)
    assert figures("2025-02-27") == (700, 700, 0)
    for on in ("2025-02-27", "2025-02-28"):
        keep_ageing(noon(on))
    assert KeptAgeing.objects.values_list("day", "late_1_30").get() == (day("2025-02-28"), 700)
