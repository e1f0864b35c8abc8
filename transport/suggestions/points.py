"""Forecast use against nominations at each receipt point, for gas supply."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal

from transport.actors import STAFF, Actor
from transport.agreements.queries import terms_during
from transport.chunks import batched
from transport.gas_day import CENTRAL, DAY, Span
from transport.nominations.queries import nominated_by_day, timetables
from transport.quantities import ZERO
from transport.refusals import Forbidden
from transport.suggestions.forecast import Forecast
from transport.suggestions.gathering import BATCH
from transport.suggestions.prospects import kept_forecasts, prospects

DAYS = 7
MOST_MADE_NOW = 300  # with more agreements than this, the last round's forecasts are added up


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


def forecast_by_point(actor: Actor, at: datetime) -> PointForecast:
    """Today's gas day and those after it."""
    if not actor.has(*STAFF):
        raise Forbidden
    today = CENTRAL.day_of(at)
    span = Span(today, today + (DAYS - 1) * DAY)
    terms = terms_during(span).filter(agreement__tariff__in=timetables(at).nominating_codes)
    runs = defaultdict(list)
    for run in terms.values_list("agreement", "receipt_point__name", "start", "end", "firm_daily_dk"):
        runs[run[0]].append(run[1:])
    found: dict[tuple[date, str], PointDay] = {}
    made_at = at
    for batch in batched(list(runs), BATCH):
        forecasts: dict[int, Forecast | None]
        if len(runs) <= MOST_MADE_NOW:
            forecasts = {pk: prospect.forecast for pk, prospect in prospects(actor, at, batch).items()}
        else:
            kept = kept_forecasts(batch)
            forecasts = {pk: forecast for pk, (_, forecast) in kept.items()}
            made_at = min([made_at, *(made for made, _ in kept.values())])
        nominated = nominated_by_day(batch, span)
        for pk in batch:
            expected = forecast.days if (forecast := forecasts.get(pk)) else {}
            for point, start, end, firm in runs[pk]:
                for day in Span.of(start, end).overlap(span) or ():
                    row = found.get((day, point)) or found.setdefault((day, point), PointDay(point, day))
                    dk = nominated[pk][day].nominated if day in nominated[pk] else None
                    burn = max(ZERO, expected[day].dk - (firm or ZERO)) if day in expected else None
                    _count(row, dk, burn)
    return PointForecast([found[key] for key in sorted(found)], made_at)


def _count(row: PointDay, nominated: Decimal | None, burn: Decimal | None) -> None:
    row.agreements += 1
    row.nominated_dk += nominated or ZERO
    row.without_nomination += nominated is None
    if burn is None:
        row.without_forecast += 1
    else:
        row.forecast_dk += burn
        row.difference_dk += (nominated or ZERO) - burn
