"""Forecast use against nominations at each receipt point, for gas supply."""

from collections import defaultdict
from dataclasses import asdict, dataclass, fields
from datetime import date, datetime, timedelta
from decimal import Decimal
from typing import Any

from django.db import transaction

from transport.actors import STAFF, Actor
from transport.agreements.queries import terms_during
from transport.batches import collector_paused
from transport.gas_day import CENTRAL, DAY, Span
from transport.nominations.queries import nominated_by_day, timetables
from transport.quantities import ZERO
from transport.refusals import Forbidden
from transport.suggestions.models import KeptPointDay
from transport.suggestions.prospects import kept_uses, prospects
from transport.tables import lock

DAYS = 7
MOST_MADE_NOW = 300  # with more agreements than this, the last round's forecasts are added up
KEPT_FOR = timedelta(minutes=5)  # a worker renews them sooner, unless it is down

Runs = dict[int, list[tuple[Any, ...]]]  # each agreement's terms: receipt point, start, end and firm dk


@dataclass(slots=True)
class PointDay:
    receipt_point: str
    gas_day: date
    agreements: int = 0
    forecast_dk: Decimal = ZERO  # less firm gas, and before any curtailment
    nominated_dk: Decimal = ZERO
    difference_dk: Decimal = ZERO  # nominated less forecast, over the agreements that have a forecast
    without_forecast: int = 0
    without_nomination: int = 0


@dataclass(frozen=True, slots=True)
class PointForecast:
    days: list[PointDay]
    made_at: datetime  # the oldest forecast in it
    added_up_at: datetime  # its nominations are as they stood then


def forecast_by_point(actor: Actor, at: datetime) -> PointForecast:
    """Today's gas day and those after it."""
    if not actor.has(*STAFF):
        raise Forbidden
    since = max(at - KEPT_FOR, CENTRAL.start(CENTRAL.day_of(at)))
    if kept := list(KeptPointDay.objects.filter(added_up_at__range=(since, at)).order_by("pk")):
        days = [PointDay(*(getattr(row, field.name) for field in fields(PointDay))) for row in kept]
        return PointForecast(days, kept[0].made_at, kept[0].added_up_at)
    return _added_up(actor, at, _runs(at))


@transaction.atomic
@collector_paused()
def keep_point_days(at: datetime) -> None:
    """So that nobody waits for a large utility's week to be added up. A small one's is always fresh."""
    lock("kept point days")
    KeptPointDay.objects.all().delete()
    if len(runs := _runs(at)) > MOST_MADE_NOW:
        found = _added_up(Actor.system(), at, runs)
        KeptPointDay.objects.bulk_create(
            KeptPointDay(added_up_at=at, made_at=found.made_at, **asdict(day)) for day in found.days
        )


def _week(at: datetime) -> Span:
    today = CENTRAL.day_of(at)
    return Span(today, today + (DAYS - 1) * DAY)


def _runs(at: datetime) -> Runs:
    terms = terms_during(_week(at)).filter(agreement__tariff__in=timetables(at).nominating_codes)
    runs: Runs = defaultdict(list)
    for run in terms.values_list("agreement", "receipt_point__name", "start", "end", "firm_daily_dk"):
        runs[run[0]].append(run[1:])
    return runs


def _added_up(actor: Actor, at: datetime, runs: Runs) -> PointForecast:
    span, found = _week(at), dict[tuple[date, str], PointDay]()
    if len(runs) > MOST_MADE_NOW:
        uses = {pk: kept for pk, kept in kept_uses(span).items() if pk in runs}
    else:
        made = {pk: it.forecast.days for pk, it in prospects(actor, at, runs).items() if it.forecast}
        uses = {pk: (at, {day: it.dk for day, it in days.items()}) for pk, days in made.items()}
    for pk, nominated in nominated_by_day(runs, span).items():
        expected = uses[pk][1] if pk in uses else {}
        for point, start, end, firm in runs[pk]:
            for day in Span.of(start, end).overlap(span) or ():
                row = found.get((day, point)) or found.setdefault((day, point), PointDay(point, day))
                dk = nominated[day].nominated if day in nominated else None
                _count(row, dk, max(ZERO, expected[day] - (firm or ZERO)) if day in expected else None)
    made_at = min((made_at for made_at, _ in uses.values()), default=at)
    return PointForecast([found[key] for key in sorted(found)], made_at, at)


def _count(row: PointDay, nominated: Decimal | None, burn: Decimal | None) -> None:
    row.agreements += 1
    row.nominated_dk += nominated or ZERO
    row.without_nomination += nominated is None
    if burn is None:
        row.without_forecast += 1
    else:
        row.forecast_dk += burn
        row.difference_dk += (nominated or ZERO) - burn
