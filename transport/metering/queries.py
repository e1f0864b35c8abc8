"""Use, for many agreements or meters at once. Callers decide who may see it, with `agreements.access`."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from datetime import date, datetime
from decimal import Decimal
from typing import Any, NamedTuple

from django.contrib.postgres.fields import ArrayField
from django.db.models import (
    BigIntegerField,
    Case,
    Count,
    DateField,
    Exists,
    F,
    OuterRef,
    Q,
    QuerySet,
    Sum,
    When,
)
from django.db.models.functions import Round

from transport.agreements.models import Meter
from transport.agreements.queries import days_of_service
from transport.chunks import batched
from transport.gas_day import DAY, Span, month_span
from transport.metering.measuring import measure_days, measure_hours
from transport.metering.models import DayRead, DialRead, Estimate, IntervalRead, MeterTest, Outage
from transport.metering.periods import PeriodUse, measure_periods
from transport.metering.rules import UNREAD, MeterDay
from transport.metering.sites import Service, Site, sites_of
from transport.metering.units import UNITS_PER_DK
from transport.prepared import Prepared, Slot, all_rows, built_once
from transport.tables import IN_FORCE, among

BATCH = 2000

# These convert exactly, so PostgreSQL can do it. It rounds half up, as `round_dk` does.
_PLAIN_UNITS = {unit: 1 / per_dk for unit, per_dk in UNITS_PER_DK.items() if per_dk in (1, 10)}
_SCALED = [When(unit=unit, then=F("quantity") * dk) for unit, dk in _PLAIN_UNITS.items() if dk != 1]
_PLAIN_DK = Round(Case(*_SCALED, default="quantity"), 1)

_FIRST, _LAST = Slot("first", DateField()), Slot("last", DateField())
_ALTERED = Prepared(
    Estimate.objects.filter(IN_FORCE, gas_day__gte=_FIRST, gas_day__lte=_LAST)
    .values_list("meter")
    .union(
        MeterTest.objects.filter(IN_FORCE, corrects_from__lte=_LAST, tested_on__gt=_FIRST).values_list(
            "meter"
        )
    )
)
_OWN = Q(meter=OuterRef("pk"))
_OTHERWISE_READ = Prepared(
    Meter.objects.filter(
        among("pk", Slot("meters", ArrayField(BigIntegerField()))),
        Exists(IntervalRead.objects.filter(_OWN, IN_FORCE))
        | Exists(DialRead.objects.filter(_OWN, IN_FORCE))
        | Exists(
            DayRead.objects.filter(_OWN, IN_FORCE, gas_day__gte=_FIRST, gas_day__lte=_LAST).exclude(
                unit__in=_PLAIN_UNITS
            )
        ),
    ).values_list("pk")
)


class DayUse(NamedTuple):
    dk: Decimal
    estimated: bool = False
    flagged: bool = False


def use_by_day(
    agreement_ids: Collection[int], span: Span, *, flags: bool = True
) -> dict[int, dict[date, DayUse]]:
    """The days of service that count. `flags=False` saves reading the two weeks before, and flags none."""
    found: dict[int, dict[date, DayUse]] = {pk: {} for pk in agreement_ids}
    gaps = {pk: [span.first, span.last] for pk in found} if flags else defaultdict(list)
    if not flags:
        served = days_of_service(agreement_ids, span)
        plain, days = _plain_reads({row[3] for row in served}, span), list(span)
        worked = _needing_work({meter for meter, reads in plain.items() if len(reads) < len(days)}, span)
        for pk, start, end, meter, _ in served:
            own = days[max(0, (start - span.first).days) : ((end or span.last) - span.first).days + 1]
            reads = plain[meter]
            found[pk] |= {day: reads[day] for day in own if day in reads}
            if meter in worked and (unread := [day for day in own if day not in reads]):
                gaps[pk] += unread
    # In batches, so that only one batch's working is held at a time.
    for ids in batched(list(gaps), BATCH):
        for pk, measured in days_by_agreement(ids, _around(gaps, ids), flags=flags).items():
            found[pk] = _counted(measured, found[pk])
    return found


def use_by_meter(
    meter_ids: Collection[int], span: Span, *, flags: bool = True
) -> dict[int, dict[date, DayUse]]:
    """The same by meter, with the days outside any agreement."""
    plain, days = {} if flags else _plain_reads(meter_ids, span), list(span)
    found = {pk: {day: own[day] for day in days if day in own} for pk, own in plain.items()}
    gaps = {pk: [day for day in days if day not in found.get(pk, ())] for pk in meter_ids}
    lacking = {pk for pk in gaps if gaps[pk]}
    if ids := lacking if flags else _needing_work(lacking, span):
        for pk, measured in measure_days(sites_of(ids), _around(gaps, ids), flags=flags).items():
            found[pk] = _counted(measured, found.get(pk, {}))
    return found


def _plain_reads(meter_ids: Collection[int], span: Span) -> dict[int, dict[date, DayUse]]:
    """The usual case, which needs no working: a daily read in energy, on a meter that nothing alters."""
    found: dict[int, dict[date, DayUse]] = {pk: {} for pk in meter_ids}
    for meter, day, dk, estimated in _plain_days(_unaltered(meter_ids, span), span):
        found[meter][day] = DayUse(dk, estimated)
    return found


def plain_totals(meter_ids: Collection[int], span: Span) -> dict[int, Decimal]:
    """The sum of the same reads, for each meter that has one on every day."""
    reads = _plain(_unaltered(meter_ids, span), span).values_list("meter")
    sums = reads.annotate(dk=Sum(_PLAIN_DK), days=Count("*")).filter(days=span.days)
    return {meter: total for meter, total, _ in all_rows(sums)}


def _unaltered(meter_ids: Collection[int], span: Span) -> set[int]:
    return set(meter_ids) - {pk for (pk,) in _ALTERED(first=span.first, last=span.last)}


def _plain(ids: Collection[int], span: Span) -> QuerySet[DayRead]:
    return DayRead.objects.filter(
        IN_FORCE, among("meter", ids), gas_day__range=(span.first, span.last), unit__in=_PLAIN_UNITS
    )


@built_once
def _plain_days(ids: Collection[int], span: Span) -> QuerySet[Any, Any]:
    return _plain(ids, span).values_list("meter", "gas_day", _PLAIN_DK, "estimated")


def _needing_work(meter_ids: Collection[int], span: Span) -> set[int]:
    """Those that may have more than plain reads. On any other, a day without one has no read at all."""
    if not meter_ids:
        return set()
    within = {"first": span.first, "last": span.last}
    found = _ALTERED(**within) + _OTHERWISE_READ(meters=list(meter_ids), **within)
    return {pk for (pk,) in found}.intersection(meter_ids)


def _around(gaps: Mapping[int, Sequence[date]], ids: Collection[int]) -> Span:
    return Span(min(min(gaps[pk]) for pk in ids), max(max(gaps[pk]) for pk in ids))


def reasons_by_day(agreement_ids: Collection[int], span: Span) -> dict[int, dict[date, str]]:
    """Why each day of service does not count, worded to follow “because”. It ignores billing periods."""
    sites = sites_serving(agreement_ids, span)
    measured = measure_days(sites, span, flags=False)
    found: dict[int, dict[date, str]] = {pk: {} for pk in agreement_ids}
    for site, _, agreement, served in services_in(sites, span, found):
        days = ((day, measured[site.id].get(day, UNREAD)) for day in served)
        found[agreement].update({day: it.fault for day, it in days if it.dk is None})
    return found


def days_by_agreement(
    agreement_ids: Collection[int], span: Span, *, flags: bool = True
) -> dict[int, dict[date, MeterDay]]:
    """Each day of service that has a read or an estimate, with its working."""
    sites = sites_serving(agreement_ids, span)
    measured = measure_days(sites, span, flags=flags)
    found: dict[int, dict[date, MeterDay]] = {pk: {} for pk in agreement_ids}
    for site, _, agreement, served in services_in(sites, span, found):
        first, last = served.first, served.last
        found[agreement].update({day: it for day, it in measured[site.id].items() if first <= day <= last})
    return found


def use_by_hour(
    agreement_ids: Collection[int], from_at: datetime, until_at: datetime
) -> dict[int, dict[datetime, Decimal]]:
    """Dk by the hour's first instant, for complete hours inside the range. Round only their sum."""
    span = Span(from_at.date() - 2 * DAY, until_at.date() + DAY)
    sites = sites_serving(agreement_ids, span)
    measured = measure_hours(sites, from_at, until_at)
    found: dict[int, dict[datetime, Decimal]] = {pk: {} for pk in agreement_ids}
    for site, service, agreement, served in services_in(sites, span, found):
        start, end = service.clock.start(served.first), service.clock.end(served.last)
        found[agreement].update({hour: dk for hour, dk in measured[site.id].items() if start <= hour < end})
    return found


def period_use_by_month(agreement_ids: Collection[int], month: date) -> dict[int, list[PeriodUse]]:
    """Each agreement's share of the billing periods in a month. One with none is left out."""
    span = month_span(month)
    wanted = set(agreement_ids)
    found = defaultdict(list)
    for parts in measure_periods(sites_serving(wanted, span), span).values():
        for part in parts:
            if part.agreement_id is not None and part.agreement_id in wanted:
                found[part.agreement_id].append(part)
    return {pk: sorted(parts, key=lambda part: part.span) for pk, parts in found.items()}


def suspended_spans(agreement_ids: Collection[int], span: Span) -> dict[int, list[Span]]:
    """The gas days in `span` on which service is suspended for a telemetry outage."""
    found = defaultdict(list)
    for pk, first, last in _suspensions(agreement_ids, span):
        if first and (days := Span.of(first, last).overlap(span)):
            found[pk].append(days)
    return dict(found)


@built_once
def _suspensions(ids: Collection[int], span: Span) -> QuerySet[Any, Any]:
    outages = Outage.objects.filter(
        Q(suspended_through=None) | Q(suspended_through__gte=span.first),
        among("agreement", ids),
        suspended_from__lte=span.last,
    )
    return outages.order_by("suspended_from").values_list("agreement", "suspended_from", "suspended_through")


def sites_serving(agreement_ids: Collection[int], span: Span) -> dict[int, Site]:
    return sites_of({meter for *_, meter, _ in days_of_service(agreement_ids, span)})


def services_in(
    sites: Mapping[int, Site], span: Span, agreement_ids: Collection[int]
) -> Iterator[tuple[Site, Service, int, Span]]:
    for site in sites.values():
        for service, days in site.during(span):
            if service.agreement_id is not None and service.agreement_id in agreement_ids:
                yield site, service, service.agreement_id, days


def _counted(measured: Mapping[date, MeterDay], plain: Mapping[date, DayUse]) -> dict[date, DayUse]:
    """Both together, in order of day."""
    worked = {
        day: DayUse(it.dk, it.estimated, bool(it.flag)) for day, it in measured.items() if it.dk is not None
    }
    return dict(sorted({**plain, **worked}.items()))
