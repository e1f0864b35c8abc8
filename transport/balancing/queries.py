"""The facts that a day is balanced from, and the balances that settlement stored."""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Any

from django.db.models import Count, Max, Q, QuerySet, Sum

from transport.actors import Actor
from transport.agreements.access import restrict, visible_spans
from transport.agreements.queries import days_of_service, overlapping
from transport.balancing.models import DailyBalance, Treatment
from transport.balancing.rules import DayFacts, DayTreatment, Limit, Position, TreatmentKind
from transport.balancing.tiers import slices
from transport.curtailments.queries import limits_by_day
from transport.gas_day import Span, month_span
from transport.metering.queries import use_by_day
from transport.nominations.queries import NO_SCHEDULE, confirmed_by_day, receipts_by_day
from transport.prepared import all_rows, built_once
from transport.quantities import ZERO
from transport.tables import IN_FORCE, among
from transport.tariffs.queries import tariff_book


def facts_by_day(agreement_ids: Collection[int], span: Span) -> dict[int, list[DayFacts]]:
    """Every day of service in `span`, in order, read or not. An agreement with none is left out."""
    used = use_by_day(agreement_ids, span, flags=False)
    schedules, receipts = confirmed_by_day(agreement_ids, span), receipts_by_day(agreement_ids, span)
    limits = limits_by_day(agreement_ids, span)
    treatments = _treatments_by_day(agreement_ids, span)
    days = list(span)
    found: dict[int, list[DayFacts]] = defaultdict(list)
    for pk, start, end, _, firm in days_of_service(agreement_ids, span):
        reads, schedule, received, firm = used[pk], schedules[pk], receipts[pk], firm or ZERO
        orders, treated, facts = limits.get(pk), treatments.get(pk), found[pk]
        for day in days[max(0, (start - span.first).days) : ((end or span.last) - span.first).days + 1]:
            read, gas = reads.get(day), schedule.get(day, NO_SCHEDULE)
            facts.append(
                DayFacts(
                    day,
                    read.dk if read else None,
                    gas.nominated,
                    gas.confirmed,
                    received.get(day),
                    firm,
                    Limit.of(orders[day], gas.confirmed) if orders and day in orders else None,
                    treated.get(day) if treated else None,
                    read.estimated if read else False,
                )
            )
    return dict(found)


def _treatments_by_day(agreement_ids: Collection[int], span: Span) -> dict[int, dict[date, DayTreatment]]:
    found: dict[int, dict[date, DayTreatment]] = defaultdict(dict)
    for pk, start, end, kind, reason in _treatments(agreement_ids, span):
        treatment = DayTreatment(TreatmentKind(kind), reason)
        found[pk].update(dict.fromkeys(Span.of(start, end).overlap(span) or (), treatment))
    return found


@built_once
def _treatments(ids: Collection[int], span: Span) -> QuerySet[Any, Any]:
    treatments = Treatment.objects.filter(IN_FORCE, overlapping(span), among("agreement", ids))
    return treatments.values_list("agreement", "start", "end", "kind", "reason")


def visible_balances(actor: Actor, span: Span) -> QuerySet[DailyBalance]:
    """Mind that `to_date` counts the month's earlier days, which an agent may not have served."""
    return restrict(DailyBalance.objects.filter(gas_day__range=(span.first, span.last)), actor, "gas_day")


@dataclass(frozen=True, slots=True)
class MonthToDate:
    through: date  # the last day that has a read
    days: int
    used: Decimal
    received: Decimal
    position: Position | None  # None for sales service


def month_to_date(actor: Actor, agreement_ids: Collection[int], month: date) -> dict[int, MonthToDate]:
    """Over the days that the actor may see. An agreement with none settled is left out."""
    span, seen = month_span(month), visible_spans(actor, agreement_ids)
    whole = {pk for pk, runs in seen.items() if any(run.covers(span) for run in runs)}
    sums = _whole_sums(whole, span)
    if in_part := seen.keys() - whole:  # only these need a check of each day, which costs more than the sums
        sums += all_rows(_sums(visible_balances(actor, span), in_part))
    book, found = tariff_book(), {}
    for pk, code, through, count, used, received, net, of_use, of_receipts, excused in sums:
        position = None
        if cash_out := book.nearest(code, through).cash_out:
            base = of_use if cash_out.percent_of == "use" else of_receipts
            position = Position(net, base, tuple(slices(cash_out, net, base)), excused)
        found[pk] = MonthToDate(through, count, used, received, position)
    return found


def _sums(balances: QuerySet[DailyBalance], ids: Collection[int]) -> QuerySet[Any, Any]:
    counted = Q(excused=False)
    return (
        balances.filter(among("agreement", ids))
        .values_list("agreement", "agreement__tariff")
        .annotate(
            through=Max("gas_day"),
            count=Count("gas_day"),
            all_used=Sum("used"),
            all_received=Sum("received"),
            net=Sum("carried"),
            of_use=Sum("transported", filter=counted, default=ZERO),
            of_receipts=Sum("received", filter=counted, default=ZERO),
            net_excused=Sum("imbalance", filter=~counted, default=ZERO),
        )
    )


@built_once
def _whole_sums(ids: Collection[int], span: Span) -> QuerySet[Any, Any]:
    return _sums(DailyBalance.objects.filter(gas_day__range=(span.first, span.last)), ids)
