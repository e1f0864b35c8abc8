"""What the page and the files of a document say alike."""

from decimal import Decimal

from billing.charges.bill import Line
from billing.issued.documents import Document
from billing.issued.models import Statement
from portal.templatetags.figures import day, dk, dollars, price
from transport.quantities import ZERO


def figures(line: Line | None) -> str:
    """A line's quantity and price, where it has them."""
    return "" if line is None or line.dk is None else f"{dk(line.dk)} dk × {price(line.price)}"


def account_balance(document: Document) -> Decimal | None:
    """Of all the customer's agreements, on the day of issue."""
    return document.account[-1][1] if document.account else None


def to_pay(document: Document) -> Decimal:
    """Its own amount less any credit on the account, so that a customer's several bills can be added up."""
    amount, balance = document.statement.amount, account_balance(document)
    return max(ZERO, amount if balance is None else min(amount, balance))


def what_it_bills(statement: Statement) -> str:
    if statement.amount > 0:
        return f"Due {day(statement.due_on)}"
    return (
        f"A credit of {dollars(-statement.amount)} to the account" if statement.amount else "Nothing to pay"
    )
