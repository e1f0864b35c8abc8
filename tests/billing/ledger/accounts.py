from datetime import timedelta
from decimal import Decimal
from itertools import count

from billing.ledger.operations import Posting, post_statements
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
