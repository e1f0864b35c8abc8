from collections.abc import Iterator
from datetime import date, datetime
from decimal import Decimal

from portal.files.exports import Export
from transport.actors import Actor
from transport.agreements.access import visible_agreements
from transport.chunks import batched
from transport.gas_day import month_span
from transport.suggestions.gathering import BATCH
from transport.suggestions.replay import replay_month


def _rows(actor: Actor, at: datetime, month: date) -> Iterator[tuple[str, date, Decimal, str]]:
    ids = list(visible_agreements(actor, month_span(month)).values_list("pk", flat=True))
    for batch in batched(ids, BATCH):
        found = replay_month(actor, batch, month)
        for point, days in (found[pk] for pk in batch if pk in found):
            for service, reason in days:
                yield point.agreement.number, service.day, service.facts.nominated, reason


EXPORT = Export(
    "suggestions",
    "The month replayed for a shipper who took every suggestion, each made at 11:30 a.m. the day before.",
    ["agreement", "gas_day", "dk", "reason"],
    _rows,
)
