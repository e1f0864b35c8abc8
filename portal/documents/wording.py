"""What the page and the files of a document say alike."""

from decimal import Decimal

from billing.charges.bill import Line
from billing.issued.documents import Document
from billing.issued.models import Statement
from portal.templatetags.figures import day, dk, dollars, price


def figures(line: Line | None) -> str:
    """A line's quantity and price, where it has them."""
    return "" if line is None or line.dk is None else f"{dk(line.dk)} dk × {price(line.price)}"


def balance_due(document: Document) -> Decimal:
    """The whole account's, on the day of issue."""
    return document.account[-1][1] if document.account else document.statement.amount


def what_it_bills(statement: Statement) -> str:
    if statement.amount > 0:
        return f"Due {day(statement.due_on)}"
    return (
        f"A credit of {dollars(-statement.amount)} to the account" if statement.amount else "Nothing to pay"
    )
