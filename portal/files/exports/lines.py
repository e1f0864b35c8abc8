from collections.abc import Iterator
from datetime import date, datetime
from decimal import Decimal
from typing import Any

from billing.statements.queries import visible_lines
from portal.files.exports import Export
from transport.actors import Actor
from transport.quantities import plain


def _short(number: Decimal | None) -> Decimal | None:
    return None if number is None else Decimal(plain(number))


def rows(actor: Actor, at: datetime, month: date) -> Iterator[tuple[Any, ...]]:
    lines = visible_lines(actor, month).values_list(
        "draft__agreement__number", "charge", "dk", "price", "amount", "draft__status", "tier", "cite"
    )
    for number, charge, dk, price, *rest in lines.iterator(2000):
        yield number, charge, _short(dk), _short(price), *rest


EXPORT = Export(
    name="lines",
    help="Each charge of the month's statements. The amounts add up to what is owed.",
    columns=["agreement", "charge", "dk", "price", "amount", "status", "tier", "tariff_paragraph"],
    rows=rows,
)
