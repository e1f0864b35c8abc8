"""Each agreement's month as it stands now, with the forecast of its days to come.

A forecast reads months of history, so it is kept. Everything else is read afresh, and a kept forecast is
used only if the gas day, recent reads, orders, holidays and weather are as they were when it was made.
"""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from functools import cache
from hashlib import sha256

from django.db import transaction
from pydantic import TypeAdapter

from transport.actors import Actor
from transport.gas_day import DAY, GasClock, Span, month_of, month_span
from transport.prepared import all_rows, columns
from transport.suggestions.forecast import SURE_DAYS, Daily, Forecast, forecast_use, history_spans
from transport.suggestions.gathering import Point, add_days, holidays_during, points_by_clock, use_history
from transport.suggestions.models import KeptForecast
from transport.suggestions.steering import ServiceDay
from transport.suggestions.weather import Weather
from transport.tables import among, copy_rows, lock

DAYS_AHEAD = 16  # and to the month's end, where that is later
FORMAT = 1  # raise it when `Forecast` or the method changes, so that kept ones are made anew


@dataclass(frozen=True, slots=True)
class Prospect:
    point: Point
    today: date
    days: Sequence[ServiceDay]  # from the start of today's month
    forecast: Forecast | None

    @property
    def history_hidden(self) -> bool:
        return not self.point.may_learn(Span(self.today - SURE_DAYS * DAY, self.today))


def reach(today: date) -> Span:
    return Span(month_of(today), max(month_span(today).last, today + DAYS_AHEAD * DAY))


def prospects(
    actor: Actor, at: datetime, agreement_ids: Collection[int], *, keep: bool = False
) -> dict[int, Prospect]:
    """In order of number within each clock. `keep` makes every forecast anew and stores it."""
    if keep and not actor.is_staff:
        raise ValueError("Only a forecast from the whole history is kept.")
    found = {}
    for clock, points in points_by_clock(actor, agreement_ids):
        found.update(_prospects(at, clock, points, keep))
    return found


def kept_uses(span: Span) -> dict[int, tuple[datetime, Daily]]:
    """Each agreement's use in `span` as last forecast, fresh or not, and when that was. For totals."""
    rows = KeptForecast.objects.exclude(dk=None).values_list("agreement", "made_at", "first_day", "dk")
    places = cache(lambda first: [(day, (day - first).days) for day in span if day >= first])
    return {
        pk: (made_at, {day: dks[n] for day, n in places(first) if n < len(dks)})
        for pk, made_at, first, dks in all_rows(rows)
    }


def oldest_reads(agreement_ids: Collection[int]) -> dict[int, date]:
    """How far back each kept forecast looked."""
    return dict(
        KeptForecast.objects.filter(agreement__in=agreement_ids).values_list("agreement", "oldest_read")
    )


def _prospects(at: datetime, clock: GasClock, points: Sequence[Point], keep: bool) -> dict[int, Prospect]:
    today = clock.day_of(at)
    ended, wanted = today - DAY, reach(today)
    recent, year_ago = history_spans(ended, wanted.last)
    watched = Span(min(wanted.first, today - SURE_DAYS * DAY), ended)
    add_days(points, Span(watched.first, wanted.last))
    holidays = holidays_during(Span(recent.first, wanted.last))
    communities = {point.community(today) for point in points}
    weather = Weather(communities, Span(recent.first, wanted.last)).known(at, ended)
    around = {name: _digest(today, sorted(holidays), sorted(weather[name].items())) for name in communities}
    bases = {point.agreement.pk: _basis(point, around[point.community(today)], today) for point in points}

    forecasts = {} if keep else _still_good(points, bases, watched)
    if stale := [point for point in points if point.agreement.pk not in forecasts]:
        uses = use_history(stale, [recent, year_ago])
        degrees = [weather[point.community(today)] for point in stale]
        made = forecast_use(list(uses.values()), ended, wanted, holidays, degrees)
        forecasts |= dict(zip(uses, made, strict=True))
        if keep:
            _keep(at, forecasts, bases, uses)
    return {
        point.agreement.pk: Prospect(
            point, today, [it for it in point.days if it.day >= wanted.first], forecasts[point.agreement.pk]
        )
        for point in points
    }


def _basis(point: Point, around: str, today: date) -> str:
    reads = [f"{it.facts.used}{'c' if it.order else ''}" for it in point.days if it.day < today]
    return f"{FORMAT} {_digest(around, reads, [terms.pk for terms in point.terms])}"


def _still_good(
    points: Sequence[Point], bases: Mapping[int, str], watched: Span
) -> dict[int, Forecast | None]:
    # A young agreement leans on history that may be loaded at any moment, and that the basis does not cover.
    settled = {point.agreement.pk: point for point in points if point.agreement.start <= watched.first}
    found: dict[int, Forecast | None] = {}
    for row in KeptForecast.objects.filter(among("agreement", settled)):
        pk = row.agreement_id
        if row.basis == bases[pk] and settled[pk].may_learn(Span(row.oldest_read, watched.last)):
            forecast = _adapter().validate_json(row.forecast)
            if not forecast.rough:
                found[pk] = forecast
    return found


@transaction.atomic
def _keep(
    at: datetime,
    forecasts: Mapping[int, Forecast | None],
    bases: Mapping[int, str],
    uses: Mapping[int, Daily],
) -> None:
    rows = [
        (
            *(pk, at, bases[pk], min(uses[pk]), _adapter().dump_json(forecast).decode()),
            *(min(forecast.days), [day.dk for day in forecast.days.values()]),
        )
        for pk, forecast in forecasts.items()
        if forecast
    ]
    lock("kept forecasts")  # the night's round and the morning's can meet
    KeptForecast.objects.filter(among("agreement", forecasts)).delete()
    copy_rows(KeptForecast, columns(KeptForecast), rows)


def _digest(*parts: object) -> str:
    return sha256(repr(parts).encode()).hexdigest()


@cache
def _adapter() -> TypeAdapter[Forecast]:
    return TypeAdapter(Forecast)
