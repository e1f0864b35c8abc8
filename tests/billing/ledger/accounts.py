from datetime import timedelta
from decimal import Decimal
from itertools import count

from billing.ledger.models import Entry
from billing.ledger.operations import Posting, post_statements
from billing.ledger.payments import PaymentRow, record_payments
from billing.ledger.queries import open_items
from tests.factories import SYSTEM, central, day

_numbers = count(900_000)


def noon(on):
    return central(f"{on} 12:00")


def bill(agreement, month, on, amount, *, number=None, correction=False):
    """Posts a statement on a day, due 22 days later, and gives its account summary."""
    amounts = amount if isinstance(amount, dict) else {"transport": amount}
    number = number or next(_numbers)
    amounts = {charge: Decimal(value) for charge, value in amounts.items()}
    due_on = day(on) + timedelta(days=22)
    posting = Posting(number, f"S-{number}", agreement.pk, day(f"{month}-01"), amounts, due_on, correction)
    return post_statements(SYSTEM, noon(on), [posting])[posting.number]


def pay(agreement, on, amount, reference="1001", *, entered=None):
    row = PaymentRow(day(on), Decimal(amount), reference, agreement.number)
    record_payments(SYSTEM, noon(entered or on), [row])
    return Entry.objects.filter(kind="payment").latest("pk")


def unpaid(agreement):
    """What is left of each open entry, oldest first."""
    return [str(item.left) for item in open_items([agreement.customer_id]).get(agreement.customer_id, [])]


def posted(kind):
    return [
        str(amount)
        for amount in Entry.objects.filter(kind=kind).order_by("pk").values_list("amount", flat=True)
    ]
