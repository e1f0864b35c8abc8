from collections.abc import Iterator
from datetime import date, datetime
from typing import Any

from billing.ledger.viewing import journal_lines
from portal.files.exports import Export
from transport.actors import Actor, Role

FIELDS = {
    "entry": "entry",
    "posted": "entry__posted_on",
    "account": "account",
    "charge": "charge",
    "kind": "entry__kind",
    "customer": "entry__customer__name",
    "agreement": "entry__agreement__number",
    "reference": "entry__reference",
    "description": "entry__description",
    "date": "entry__day",
}


def rows(actor: Actor, at: datetime, month: date) -> Iterator[tuple[Any, ...]]:
    lines = journal_lines(actor, month).values_list("amount", "entry__month", *FIELDS.values())
    for amount, served, *cells in lines.iterator(2000):
        debit, credit = (amount, None) if amount > 0 else (None, -amount)
        yield *cells, served and f"{served:%Y-%m}", debit, credit


EXPORT = Export(
    name="journal",
    help="Every debit and credit booked in the month, for the general ledger.",
    columns=[*FIELDS, "service_month", "debit", "credit"],
    rows=rows,
    roles=[Role.BILLING],
)
