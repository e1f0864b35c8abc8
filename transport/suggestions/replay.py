"""A month lived again by a shipper who took every suggestion, knowing only what was known each morning."""

from collections.abc import Collection, Mapping, Sequence
from datetime import date, datetime, time
from typing import NamedTuple

from transport.actors import Actor
from transport.gas_day import DAY, GasClock, Span, month_span
from transport.suggestions.forecast import Daily, Forecast, forecast_use, history_spans
from transport.suggestions.gathering import (
    Point,
    add_days,
    correction_bounds,
    holidays_during,
    points_by_clock,
    use_history,
)
from transport.suggestions.steering import LEAST_DK, Bounds, ServiceDay, steer
from transport.suggestions.weather import Weather
from transport.suggestions.wording import reason

MADE_AT = time(11, 30)  # on the calendar day before each gas day


class Replayed(NamedTuple):
    service: ServiceDay  # with the suggestion nominated, and the read that the day went on to have
    reason: str


class Life(NamedTuple):
    """One agreement's days in the month, and its meter's use."""

    days: Sequence[ServiceDay]
    uses: Daily
    term_ends: date
    community: str = ""


def made_at(clock: GasClock, day: date) -> datetime:
    return clock.instant(day - DAY, MADE_AT)


def replay_lives(
    lives: Sequence[Life],
    month: date,
    clock: GasClock,
    bounds: Bounds,
    holidays: Collection[date],
    weather: Weather | None = None,
) -> list[list[Replayed]]:
    """Asks the database nothing. A day for which nothing could be suggested stays as it is given."""
    done: list[list[Replayed]] = [[] for _ in lives]
    for day in month_span(month):
        at = made_at(clock, day)
        ended = clock.last_completed(at)
        due = [n for n, life in enumerate(lives) if _next_day(life, done[n]) == day]
        # A gap earlier in the month needs a forecast as much as a day to come.
        gaps = (it.service.day for n in due for it in done[n] if it.service.facts.used is None)
        wanted = Span(min([ended + DAY, *gaps]), day)
        known = weather.known(at, ended) if weather else {}
        degrees = [known.get(lives[n].community, {}) for n in due]
        forecasts = forecast_use([lives[n].uses for n in due], ended, wanted, holidays, degrees)
        for n, forecast in zip(due, forecasts, strict=True):
            done[n].append(_take(lives[n], done[n], ended, forecast, bounds))
    return done


def replay_month(
    actor: Actor, agreement_ids: Collection[int], month: date, *, keep_actual: bool = False
) -> dict[int, tuple[Point, list[Replayed]]]:
    """For a few hundred agreements at a time. Actual nominations, receipts and treatments are ignored.

    A day with no earlier read gets the least nomination, so that its use is an imbalance for later days to
    clear. With `keep_actual` it stays as it really was.
    """
    span, bounds, found = month_span(month), correction_bounds(), {}
    for clock, points in points_by_clock(actor, agreement_ids):
        firsts = history_spans(clock.last_completed(made_at(clock, span.first)), span.last)
        recent, year_ago = Span(firsts[0].first, span.last), firsts[1]
        add_days(points, span)
        uses = use_history(points, [recent, year_ago])
        lives = [_life(point, uses, month, keep_actual) for point in points]
        weather = Weather({life.community for life in lives}, recent)
        replayed = replay_lives(lives, month, clock, bounds, holidays_during(recent), weather)
        found.update(
            {point.agreement.pk: (point, days) for point, days in zip(points, replayed, strict=True)}
        )
    return found


def _life(point: Point, uses: Mapping[int, Daily], month: date, keep_actual: bool) -> Life:
    days = [it._replace(facts=it.facts._replace(treatment=None)) for it in point.days]
    if not keep_actual:
        days = [it.nominating(LEAST_DK) for it in days]
    return Life(days, uses[point.agreement.pk], point.agreement.span.last, point.community(month))


def _next_day(life: Life, done: Sequence[Replayed]) -> date | None:
    return life.days[len(done)].day if len(done) < len(life.days) else None


def _take(
    life: Life, done: Sequence[Replayed], ended: date, forecast: Forecast | None, bounds: Bounds
) -> Replayed:
    today = life.days[len(done)]
    days = [
        it if it.day <= ended else it._replace(facts=it.facts._replace(used=None))
        for it in (*(earlier.service for earlier in done), today)
    ]
    (suggestion,) = steer(days, forecast, {today.day}, life.term_ends, bounds)
    taken = today if suggestion.dk is None else today.nominating(suggestion.dk)
    return Replayed(taken, reason(suggestion, forecast))
