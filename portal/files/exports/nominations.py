from collections.abc import Iterator
from datetime import date, datetime
from decimal import Decimal

from portal.files.exports import Export
from transport.actors import Actor
from transport.agreements.access import visible_agreements, visible_spans
from transport.gas_day import month_span
from transport.nominations.queries import scheduled_by_day

BATCH = 500


def _rows(actor: Actor, at: datetime, month: date) -> Iterator[tuple[str, date, Decimal, Decimal]]:
    span = month_span(month)
    agreements = list(visible_agreements(actor, span))
    for start in range(0, len(agreements), BATCH):
        batch = {agreement.pk: agreement for agreement in agreements[start : start + BATCH]}
        schedules, seen = scheduled_by_day(list(batch), span), visible_spans(actor, list(batch))
        for pk, agreement in batch.items():
            term = agreement.span
            for day, schedule in sorted(schedules[pk].items()):
                if schedule.nomination_id and day in term and any(day in days for days in seen[pk]):
                    yield agreement.number, day, schedule.nominated, schedule.confirmed


EXPORT = Export(
    "nominations",
    "The nomination in force for each gas day, and how much of it is confirmed.",
    ["agreement", "gas_day", "dk", "confirmed_dk"],
    _rows,
)
