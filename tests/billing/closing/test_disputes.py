from decimal import Decimal

import pytest

from billing.issued.disputes import (
    answer_dispute,
    disputed_amounts,
    end_complaint,
    mark_complaint,
    open_dispute,
    withdraw_dispute,
)
from billing.ledger.models import Entry
from tests.billing.closing.closed import LATER, issue, issued
from tests.billing.statements.months import AFTER, FEBRUARY, priced, read
from tests.factories import SYSTEM, day, make_user
from transport.gas_day import DAY
from transport.notices.models import InboxItem
from transport.refusals import Forbidden, Refusal

pytestmark = pytest.mark.django_db


@pytest.fixture
def customer():
    return make_user("customer", issued(agent="Prairie").agreement.customer).actor()


def held(at=LATER):
    return disputed_amounts(Entry.objects.values_list("agreement", flat=True), at).get(1)


def test_a_disputed_line_draws_no_late_charge(customer):
    open_dispute(customer, AFTER, 1, "We were promised a free month.", line=1)
    read("A1", FEBRUARY, [100] * 28, LATER), priced(FEBRUARY), issue(FEBRUARY, LATER)
    assert Entry.objects.get(kind="late-charge").amount == Decimal("26.19")  # 1% of $2,768.88 − $150


def test_an_upheld_amount_is_held_until_its_correction(customer):
    billing = make_user("billing")
    dispute = open_dispute(customer, AFTER, 1, "The plant was shut.", gas_day=day("2025-01-05"))
    assert held() == Decimal("89.32") and InboxItem.objects.filter(user=billing).count() == 1
    answer_dispute(billing.actor(), AFTER, dispute.pk, upheld=True, answer="The read was wrong.")
    assert held() == Decimal("89.32")
    assert "read was wrong" in InboxItem.objects.get(user=customer.user_id).notice.body
    read("A1", "2025-01-05", [100], LATER), issue(at=LATER)
    assert (held(AFTER), held()) == (Decimal("89.32"), None)


def test_a_correction_that_bills_more_before_the_answer_does_not_settle_a_dispute(customer):
    dispute = open_dispute(customer, AFTER, 1, "We were promised a free month.", line=1)
    read("A1", "2025-01-05", [120]), issue(at=AFTER + DAY)
    answer_dispute(SYSTEM, LATER, dispute.pk, upheld=True, answer="So you were.")
    assert held() == 150
    answer_dispute(SYSTEM, LATER, dispute.pk, upheld=False, answer="Your account is credited instead.")
    assert held() is None
    with pytest.raises(Refusal, match=r"taken this line back\. See S-000002"):
        open_dispute(customer, LATER, 1, "Too much gas.", line=2)
    assert open_dispute(customer, LATER, 1, "Still too high.", line=1).amount == 150


def test_a_formal_complaint_holds_a_declined_amount(customer):
    dispute = open_dispute(customer, AFTER, 1, "Too high.", line=1, amount=Decimal(40))
    answer_dispute(SYSTEM, AFTER, dispute.pk, upheld=False, answer="It is the filed rate.")
    assert held() is None
    mark_complaint(SYSTEM, AFTER, dispute.pk, "NG25-001")
    assert held() == 40
    end_complaint(SYSTEM, LATER, dispute.pk)
    assert held() is None
    with pytest.raises(Refusal, match="declined already"):
        withdraw_dispute(customer, LATER, dispute.pk)


def test_no_more_is_held_than_was_billed_and_a_bad_dispute_names_its_field(customer):
    for date in ("2025-01-05", "2025-01-06"):
        open_dispute(customer, AFTER, 1, "Wrong.", gas_day=day(date), amount=Decimal(2000))
    assert held() == Decimal("2768.88")
    for field, wanted in [
        ("line", {}),
        ("line", {"line": 99}),
        ("amount", {"line": 1, "amount": Decimal("150.01")}),
        ("gas_day", {"gas_day": FEBRUARY}),
        ("gas_day", {"gas_day": day("2025-01-05")}),
    ]:
        with pytest.raises(Refusal) as refused:
            open_dispute(customer, AFTER, 1, "Wrong.", **wanted)
        assert refused.value.problems[0].field == field
    with pytest.raises(Forbidden):
        open_dispute(make_user("agent", "Prairie").actor(), AFTER, 1, "Wrong.", line=1)
