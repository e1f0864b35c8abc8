from collections.abc import Iterator
from datetime import date, datetime
from typing import Any

from billing.gas_cost.queries import account_month, provisions, worksheet_of
from portal.files.exports import Export
from transport.actors import STAFF, Actor


def rows(actor: Actor, at: datetime, month: date) -> Iterator[tuple[Any, ...]]:
    for state, provision in provisions().items() if actor.is_staff else ():
        for name, found in [
            ("worksheet", worksheet_of(provision, month)),
            ("account-191", account_month(provision, month)),
        ]:
            for line in found.lines:
                yield (
                    state,
                    name,
                    found.status,
                    line.number,
                    line.key,
                    line.label,
                    line.value,
                    line.unit,
                    line.working,
                )


EXPORT = Export(
    name="gas-costs",
    help="Each line of the month's cost-of-gas worksheets and Account 191, where they are complete.",
    columns=["state", "sheet", "status", "line", "key", "label", "value", "unit", "working"],
    rows=rows,
    roles=STAFF,
)
