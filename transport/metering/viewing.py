"""Use and raw reads as one actor may see them, for pages, the API and exports."""

from collections.abc import Collection, Iterator
from datetime import date, datetime
from decimal import Decimal
from typing import Any, NamedTuple

from django.db.models import QuerySet

from transport.actors import Actor
from transport.agreements.access import visible_agreements, visible_spans
from transport.agreements.models import Agreement, Meter, Terms
from transport.chunks import batched
from transport.gas_day import DAY, Span, month_of
from transport.metering.measuring import measure_days
from transport.metering.models import DayRead, DialRead, Estimate, Exchange, HeatingValue, IntervalRead, Read
from transport.metering.periods import PeriodUse, measure_periods
from transport.metering.queries import days_by_agreement, services_in, sites_serving, use_by_hour
from transport.metering.rules import UNREAD, MeterDay
from transport.metering.sites import Site, sites_of
from transport.refusals import NotFound
from transport.tables import IN_FORCE
from transport.tariffs.queries import tariff_book

MOST_DAYS_AT_ONCE = 366
EXPORTED_AT_ONCE = 500  # meters


class SeenDay(NamedTuple):
    site: Site
    gas_day: date
    use: MeterDay


def days_seen(actor: Actor, at: datetime, agreement: Agreement, span: Span) -> list[SeenDay]:
    """Each day of service that has begun, whether or not it counts."""
    allowed, sites = _allowed(actor, agreement), sites_serving([agreement.pk], span)
    measured = measure_days(sites, span)
    days = [
        SeenDay(site, day, measured[site.id].get(day, UNREAD))
        for site, service, _, served in services_in(sites, span, [agreement.pk])
        for day in Span(served.first, min(served.last, service.clock.day_of(at)))
        if any(day in each for each in allowed)
    ]
    return sorted(days, key=lambda day: day.gas_day)


def day_seen(actor: Actor, at: datetime, agreement: Agreement, day: date) -> SeenDay:
    for found in days_seen(actor, at, agreement, Span(day, day)):
        return found
    raise NotFound(f"{agreement} has no gas day {day}.")


def hours_seen(actor: Actor, agreement: Agreement, span: Span) -> dict[datetime, Decimal]:
    allowed, clock = _allowed(actor, agreement), tariff_book().clock(agreement.tariff_id)
    hours = use_by_hour([agreement.pk], clock.start(span.first), clock.end(span.last))[agreement.pk]
    return {hour: dk for hour, dk in sorted(hours.items()) if any(clock.day_of(hour) in it for it in allowed)}


def periods_seen(actor: Actor, agreement: Agreement, span: Span) -> list[PeriodUse]:
    allowed = _allowed(actor, agreement)
    return [
        part
        for parts in measure_periods(sites_serving([agreement.pk], span), span).values()
        for part in parts
        if part.agreement_id == agreement.pk and any(each.covers(part.period) for each in allowed)
    ]


def last_day_seen(actor: Actor, agreement: Agreement, today: date) -> date:
    """Today, or the last day before it that the actor may see."""
    ends = (min(span.last, today) for span in _allowed(actor, agreement) if span.first <= today)
    return min(max(ends, default=today), agreement.span.last)


def recent_use(actor: Actor, agreement_ids: Collection[int], last: date) -> dict[int, dict[date, MeterDay]]:
    """The days that count in the month of `last`, or in the week before it if that reaches further."""
    allowed = visible_spans(actor, agreement_ids, use_history=True)
    span = Span(min(month_of(last), last - 6 * DAY), last)
    return {
        pk: {
            day: it
            for day, it in days.items()
            if it.dk is not None and any(day in each for each in allowed.get(pk, ()))
        }
        for pk, days in days_by_agreement(agreement_ids, span).items()
    }


def exchanges_seen(actor: Actor, agreement: Agreement) -> list[Exchange]:
    allowed, sites = _allowed(actor, agreement), sites_serving([agreement.pk], agreement.span)
    found = []
    for exchange in Exchange.objects.filter(IN_FORCE, meter__in=sites).order_by("-exchanged_at"):
        site = sites[exchange.meter_id]
        day = site.day_of(exchange.exchanged_at)
        if actor.is_staff or (site.on(day).agreement_id == agreement.pk and any(day in it for it in allowed)):
            found.append(exchange)
    return found


def _allowed(actor: Actor, agreement: Agreement) -> list[Span]:
    return visible_spans(actor, [agreement.pk], use_history=True).get(agreement.pk, [])


def raw_reads(day: SeenDay) -> list[Read]:
    """Every read that the day has had, superseded ones too, in order of time and then of arrival."""
    clock = day.site.on(day.gas_day).clock
    start, end = clock.start(day.gas_day), clock.end(day.gas_day)

    def history(model: type[Read], key: str, **during: Any) -> QuerySet[Any]:
        # Asked for apart, so that each half uses its own partial index.
        reads = model._default_manager.filter(meter=day.site.id, **during)
        return reads.filter(IN_FORCE).union(reads.filter(~IN_FORCE), all=True).order_by(key, "id")

    return [
        *history(DayRead, "gas_day", gas_day=day.gas_day),
        *history(IntervalRead, "start_at", start_at__gte=start, start_at__lt=end),
        *history(DialRead, "read_at", read_at__range=(start, end)),
    ]


def estimates_of(day: SeenDay) -> QuerySet[Estimate]:
    return Estimate.objects.filter(meter=day.site.id, gas_day=day.gas_day).order_by("-id")


def counted_days(actor: Actor, span: Span) -> Iterator[tuple[str, SeenDay]]:
    """With the agreement's number, a batch of meters at a time. Staff also get days outside any agreement."""
    numbers = dict(visible_agreements(actor).values_list("pk", "number"))
    allowed = visible_spans(actor, list(numbers), use_history=True)
    meters = Meter.objects.order_by("number")
    if not actor.is_staff:
        meters = meters.filter(pk__in=Terms.objects.filter(IN_FORCE, agreement__in=numbers).values("meter"))
    for ids in batched(list(meters.values_list("pk", flat=True)), EXPORTED_AT_ONCE):
        sites = sites_of(ids)
        measured = measure_days(sites, span)
        for pk in ids:
            for day, it in sorted(measured[pk].items()):
                agreement = sites[pk].on(day).agreement_id or 0
                if it.dk is not None and (
                    actor.is_staff or any(day in s for s in allowed.get(agreement, ()))
                ):
                    yield numbers.get(agreement, ""), SeenDay(sites[pk], day, it)


def visible_heating_values(actor: Actor) -> QuerySet[HeatingValue]:
    """Superseded ones too. A client sees those of its own agreements' receipt points."""
    values = HeatingValue.objects.select_related("receipt_point").order_by(
        "-date", "receipt_point__name", "-id"
    )
    if actor.is_staff:
        return values
    own = Terms.objects.filter(IN_FORCE, agreement__in=visible_agreements(actor))
    return values.filter(receipt_point__in=own.values("receipt_point"))
