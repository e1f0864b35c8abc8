from collections.abc import Iterator
from datetime import date, datetime
from decimal import Decimal
from typing import Any

from billing.closing.lines import owed_lines
from billing.issued.models import reference_of
from portal.files.exports import Export
from transport.actors import Actor
from transport.quantities import plain


def _short(number: Decimal | None) -> Decimal | None:
    return None if number is None else Decimal(plain(number))


def rows(actor: Actor, at: datetime, month: date) -> Iterator[tuple[Any, ...]]:
    for line in owed_lines(actor, month).iterator(2000):
        figures = (_short(line["dk"]), _short(line["price"]), line["amount"])
        document = line["document"] and reference_of(line["document"])
        yield line["number"], line["charge"], *figures, line["status"], line["tier"], line["cite"], document


EXPORT = Export(
    name="lines",
    help="Each charge of the month's statements and corrections. The amounts add up to what is owed.",
    columns=[
        "agreement",
        "charge",
        "dk",
        "price",
        "amount",
        "status",
        "tier",
        "tariff_paragraph",
        "document",
    ],
    rows=rows,
)
