from collections.abc import Iterator
from datetime import date, datetime
from typing import Any

from portal.files.exports import Export
from transport.actors import Actor
from transport.gas_day import month_span
from transport.metering.viewing import counted_days


def rows(actor: Actor, at: datetime, month: date) -> Iterator[tuple[Any, ...]]:
    for agreement, (site, day, use) in counted_days(actor, month_span(month)):
        yield (
            site.number,
            day,
            use.dk,
            agreement,
            "yes" if use.estimated else "no",
            "yes" if use.flag else "no",
        )


EXPORT = Export(
    "reads",
    "The use in force for each complete gas day.",
    ["meter", "gas_day", "dk", "agreement", "estimated", "flagged"],
    rows,
)
