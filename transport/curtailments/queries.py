"""What orders allow, for many agreements in a few queries."""

from collections import defaultdict
from collections.abc import Collection, Iterable
from dataclasses import replace
from datetime import date, datetime
from decimal import Decimal
from typing import Any

from django.db.models import DateTimeField, F, Min, Q, QuerySet, Sum

from transport.agreements.queries import on_day, terms_by_agreement
from transport.curtailments.limits import DayLimit, Window, excess_on_hours, hourly_rates
from transport.curtailments.models import Order, OrderVersion, PipelinePenalty, Restriction, Ruling, Step
from transport.gas_day import HOUR, Span
from transport.metering.queries import use_by_hour
from transport.prepared import Prepared, Slot, built_once
from transport.quantities import ZERO
from transport.tables import IN_FORCE, among
from transport.tariffs.queries import tariff_book

Limits = dict[int, dict[date, DayLimit]]


def not_over(at: datetime | Slot) -> Q:
    return IN_FORCE & (Q(until_at=None) | Q(until_at__gt=at))


_NOT_OVER = Prepared(Restriction.objects.filter(not_over(Slot("at", DateTimeField()))).values_list("pk")[:1])


def any_not_over(at: datetime) -> bool:
    return bool(_NOT_OVER(at=at))


def holding_at(at: datetime) -> Q:
    return not_over(at) & Q(from_at__lte=at)


def _planned_steps(order: Order) -> QuerySet[OrderVersion]:
    """Those that shared a shortfall out, in the order in which they take effect."""
    steps = order.versions.filter(step__in=(Step.ISSUED, Step.DEEPENED, Step.RESTORED), shortfall_dk__gt=0)
    return steps.order_by("effective_at", "number")


def shortfall_at(order: Order, at: datetime) -> Decimal | None:
    """A step that has yet to take effect does not change what is needed now."""
    begun = _planned_steps(order).filter(effective_at__lte=max(at, order.from_at))
    return begun.values_list("shortfall_dk", flat=True).last()


def next_step(order: Order, at: datetime) -> OrderVersion | None:
    """The first that was given for a later time, and that the order lasts to."""
    step = _planned_steps(order).filter(effective_at__gt=at).first()
    return step if step and order.live_at(step.effective_at) else None


def restrictions_during(span: Span) -> QuerySet[Restriction]:
    """Those that bind. A drill's do not."""
    not_ended = Q(last_day=None) | Q(last_day__gte=span.first)
    return Restriction.objects.filter(IN_FORCE, not_ended, first_day__lte=span.last, order__drill=False)


def restricted_among(agreement_ids: Collection[int], span: Span) -> set[int]:
    return {pk for (pk,) in _restricted(agreement_ids, span)}


@built_once
def _restricted(ids: Collection[int], span: Span) -> QuerySet[Any, Any]:
    return restrictions_during(span).filter(among("agreement", ids)).values_list("agreement")


def limits_by_day(agreement_ids: Collection[int], span: Span, *, judged: bool = True) -> Limits:
    """Only agreements and days under an order are keys. Without `judged`, part days are left undecided."""
    if not (restricted := restricted_among(agreement_ids, span)):
        return {}
    limits = _limits_under(restrictions_during(span).filter(among("agreement", restricted)), span)
    return _with_part_days_judged(limits) if judged else limits


def _limits_under(restrictions: QuerySet[Restriction], span: Span) -> Limits:
    rows = list(restrictions.annotate(name=F("order__name"), code=F("agreement__tariff")))
    book = tariff_book()
    order_ids = {row.name: row.order_id for row in rows}
    first_days, penalties = _whole_orders(order_ids.values(), {row.agreement_id for row in rows})
    windows: dict[tuple[int, str], list[Window]] = defaultdict(list)
    days: dict[int, set[date]] = defaultdict(set)
    for row in rows:
        windows[row.agreement_id, row.code].append(row.window(row.name))
        days[row.agreement_id].update(span.overlap(row.span) or ())
    limits: Limits = defaultdict(dict)
    for (pk, code), own in windows.items():
        clock = book.clock(code)
        for day in sorted(days[pk]):
            if found := hourly_rates(own, day, clock):
                name, rates = found
                key = (order_ids[name], pk)
                limits[pk][day] = DayLimit(
                    name, key[0], first_days[key], penalties.get(key), clock.start(day), rates
                )
    return dict(limits)


def _whole_orders(
    order_ids: Iterable[int], agreement_ids: Collection[int]
) -> tuple[dict[tuple[int, int], date], dict[tuple[int, int], Decimal]]:
    """First day and pipeline penalty, by order and agreement."""
    asked = IN_FORCE & Q(order__in=list(order_ids), agreement__in=agreement_ids)
    firsts = Restriction.objects.filter(asked).values_list("order", "agreement").annotate(Min("first_day"))
    sums = PipelinePenalty.objects.filter(asked).values_list("order", "agreement").annotate(Sum("amount"))
    return (
        {(order, agreement): day for order, agreement, day in firsts},
        {(order, agreement): amount for order, agreement, amount in sums},
    )


def _with_part_days_judged(limits: Limits) -> Limits:
    parts = [(pk, day, limit) for pk, days in limits.items() for day, limit in days.items() if limit.part_day]
    if not parts:
        return limits
    ids = {pk for pk, _, _ in parts}
    span = Span(min(day for _, day, _ in parts), max(day for _, day, _ in parts))
    from_at = min(limit.starts_at for _, _, limit in parts)
    until_at = max(limit.starts_at + len(limit.rates) * HOUR for _, _, limit in parts)
    used = use_by_hour(ids, from_at, until_at)
    terms = terms_by_agreement(ids, span)
    rulings = Ruling.objects.filter(IN_FORCE, among("agreement", ids), gas_day__range=(span.first, span.last))
    ruled = {(ruling.order_id, ruling.agreement_id, ruling.gas_day): ruling for ruling in rulings}
    for pk, day, limit in parts:
        in_force = on_day(terms.get(pk, ()), day)
        firm = (in_force and in_force.firm_daily_dk) or ZERO
        excess = excess_on_hours(limit.hours_in_force(), used.get(pk, {}), firm, len(limit.rates))
        if excess is not None:
            limits[pk][day] = replace(limit, excess_dk=excess, judged_by="hourly reads")
        elif ruling := ruled.get((limit.order_id, pk, day)):
            limits[pk][day] = replace(
                limit, excess_dk=ruling.excess_dk, judged_by="staff", note=ruling.reason
            )
    return limits
