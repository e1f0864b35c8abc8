"""The review queue. A sweep stores it, and whatever changed since the sweep is worked out when asked for."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from decimal import Decimal
from typing import NamedTuple

from django.db import transaction
from django.db.models import Exists, OuterRef, Q

from transport.agreements.models import Agreement, Meter
from transport.agreements.queries import overlapping
from transport.batches import collector_paused
from transport.changes.models import Unscreened
from transport.chunks import batched
from transport.gas_day import CENTRAL, DAY, Span, add_months, month_of
from transport.metering.measuring import measure_days
from transport.metering.models import DoubtfulDay, Screening
from transport.metering.periods import measure_periods
from transport.metering.queries import services_in, sites_serving
from transport.metering.rules import UNREAD
from transport.tables import among, copy_rows, lock
from transport.tariffs.queries import tariff_book

ARRIVES_WITHIN = timedelta(hours=2)  # of a gas day's end; until then a missing read is no gap
BATCH = 500


@dataclass(slots=True)
class Doubt:
    """A suspicious day, or a run of days that do not count for one reason."""

    agreement_id: int
    agreement: str
    customer: str
    meter: str
    first: date
    last: date
    reason: str
    dk: Decimal | None

    @property
    def counts(self) -> bool:
        return self.dk is not None


class _Day(NamedTuple):
    """The columns of `DoubtfulDay`."""

    agreement_id: int
    gas_day: date
    meter_id: int
    reason: str
    dk: Decimal | None
    due_at: datetime | None


def usual_days(at: datetime) -> Span:
    """Last month and this one."""
    today = CENTRAL.day_of(at)
    return Span(add_months(month_of(today), -1), today)


def review_queue(at: datetime, span: Span) -> list[Doubt]:
    """For staff. Days that do not count come first, since they hold statements up; then the newest."""
    stale = _unscreened(span)
    stored = DoubtfulDay.objects.filter(
        Q(due_at=None) | Q(due_at__lte=at), gas_day__range=(span.first, span.last)
    ).exclude(among("agreement", stale))
    days = list(map(_Day._make, stored.values_list(*_Day._fields)))
    for ids in batched(stale, BATCH):
        days += [day for day in _doubtful_days(span, set(ids)) if not day.due_at or day.due_at <= at]
    agreements = Agreement.objects.filter(among("pk", {day.agreement_id for day in days}))
    names = {pk: named for pk, *named in agreements.values_list("pk", "number", "customer__name")}
    meters = dict(
        Meter.objects.filter(among("pk", {day.meter_id for day in days})).values_list("pk", "number")
    )
    doubts: list[Doubt] = []
    for pk, day, meter, reason, dk, _ in sorted(days):
        number, customer = names[pk]
        doubt = Doubt(pk, number, customer, meters[meter], day, day, reason, dk)
        if doubts and _continues(doubts[-1], doubt):
            doubts[-1].last = day
        else:
            doubts.append(doubt)
    return sorted(doubts, key=lambda doubt: (doubt.counts, -doubt.last.toordinal(), doubt.agreement))


def may_be_unread(day: date) -> set[int]:
    """The agreements whose `day` is not known to count."""
    stored = DoubtfulDay.objects.filter(gas_day=day, dk=None)
    return {*_unscreened(Span(day, day)), *stored.values_list("agreement", flat=True)}


@transaction.atomic
def screen_batch(at: datetime) -> bool:
    """Stores the doubtful days of some agreements that need it. False where none does."""
    lock("screening")
    usual = usual_days(at)
    span = Span(usual.first, usual.last + DAY)  # so that it still serves when the next gas day begins
    ids = _unscreened(span)[:BATCH]
    if not ids:
        return False
    # Before the facts are read: a change that comes later leaves a mark of its own.
    for model in (Unscreened, Screening, DoubtfulDay):
        model._default_manager.filter(among("agreement", ids)).delete()
    with collector_paused():
        copy_rows(DoubtfulDay, _Day._fields, list(_doubtful_days(span, set(ids))))
    copy_rows(Screening, ["agreement_id", "first", "last"], [(pk, span.first, span.last) for pk in ids])
    return True


def _unscreened(span: Span) -> list[int]:
    covering = Screening.objects.filter(agreement=OuterRef("pk"), first__lte=span.first, last__gte=span.last)
    uncovered = Agreement.objects.filter(overlapping(span), ~Exists(covering)).values_list("pk")
    return sorted(pk for (pk,) in uncovered.union(Unscreened.objects.values_list("agreement")))


def _continues(run: Doubt, doubt: Doubt) -> bool:
    same = (run.agreement_id, run.meter, run.reason) == (doubt.agreement_id, doubt.meter, doubt.reason)
    return same and not run.counts and run.last + DAY == doubt.first


def _doubtful_days(span: Span, ids: Collection[int]) -> Iterator[_Day]:
    book, sites = tariff_book(), sites_serving(ids, span)
    measured, periods = measure_days(sites, span), measure_periods(sites, span)
    for site, service, agreement, served in services_in(sites, span, ids):
        days = measured[site.id]
        daily = book.nearest(service.tariff or "", served.first).is_transportation
        billed = {} if daily else {day: part.fault for part in periods.get(site.id, ()) for day in part.span}
        for day in served:
            it = days.get(day, UNREAD)
            if day in billed:
                if billed[day]:
                    yield _Day(agreement, day, site.id, billed[day], None, None)
            elif it.flag:
                yield _Day(agreement, day, site.id, it.flag, it.dk, None)
            # A sales meter that sends no days is waiting for its billing period.
            elif it.dk is None and (daily or days):
                yield _Day(agreement, day, site.id, it.fault, None, service.clock.end(day) + ARRIVES_WITHIN)
