"""What each agreement received and used over a span.

PostgreSQL adds up the usual case: the same terms throughout, and on every day a pipeline report and a plain
daily read. Any other agreement is worked out day by day.
"""

from collections.abc import Collection
from decimal import Decimal
from typing import NamedTuple

from django.db.models import Count, Sum

from transport.agreements.queries import days_of_service
from transport.balancing.queries import facts_by_day
from transport.chunks import batched
from transport.gas_day import Span
from transport.metering.queries import plain_totals
from transport.nominations.models import Receipt
from transport.prepared import all_rows
from transport.quantities import ZERO
from transport.tables import IN_FORCE, among

BATCH = 1000  # agreements whose days are held at once


class Flow(NamedTuple):
    received: Decimal
    used: Decimal  # on the days that have a read
    unread_days: int = 0


def flows(agreement_ids: Collection[int], span: Span) -> dict[int, Flow]:
    """An agreement with no day of service is left out."""
    runs = days_of_service(agreement_ids, span)
    meters = {pk: meter for pk, start, end, meter, _ in runs if Span.of(start, end).covers(span)}
    reports = Receipt.objects.filter(
        IN_FORCE, among("agreement", meters), gas_day__range=(span.first, span.last)
    )
    sums = reports.values_list("agreement").annotate(Sum("dk"), days=Count("*")).filter(days=span.days)
    received = {pk: dk for pk, dk, _ in all_rows(sums)}
    used = plain_totals({meters[pk] for pk in received}, span)
    found = {pk: Flow(dk, used[meters[pk]]) for pk, dk in received.items() if meters[pk] in used}
    for batch in batched(sorted({run[0] for run in runs} - found.keys()), BATCH):
        for pk, days in facts_by_day(batch, span).items():
            reads = [day.used for day in days if day.used is not None]
            found[pk] = Flow(
                sum((day.received for day in days), ZERO), sum(reads, ZERO), len(days) - len(reads)
            )
    return found
