"""Forecasts use as recent level × weekday × season, plus degree days. One row is one meter.

Floats stay inside this module: a forecast is an estimate, and leaves as `Decimal` rounded to 0.1 dk.
"""

import warnings
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from transport.gas_day import DAY, Span
from transport.quantities import round_dk

Array = NDArray[np.float64]
Daily = Mapping[date, Decimal]

WEEKS = 16
SPEEDS = (0.9, 0.7, 0.4)  # how much of each day's surprise a level takes in
MEMORY = 0.97  # of a speed's past errors, each day
WEEK_MEMORY = 0.9  # of a weekday's past ratios, each week
TURN = 2  # a weekly mean that moves by this factor within a week is a start or a stop
TRICKLE = 0.2  # of the last week's mean
SURE_DAYS = 14  # fewer reads give a rough forecast
STALE_DAYS = 7  # and so does a newest read older than this
YEAR = timedelta(weeks=52)
SEASON_REACH = timedelta(days=10)


class DayForecast(NamedTuple):
    dk: Decimal
    weekday: Decimal  # factors on the level; on a holiday, the first is the holiday's
    season: Decimal
    weather_dk: Decimal | None  # None where degree days are not known
    holiday: bool


@dataclass(frozen=True, slots=True)
class Forecast:
    days: Mapping[date, DayForecast]
    level: Decimal
    typical_error: Decimal | None  # the recent mean miss two days ahead
    days_read: int
    known_through: date
    newest_read: date
    shut_down: bool
    rough: bool  # it knows too little to be relied on


def history_spans(known_through: date, last_day: date) -> tuple[Span, Span]:
    """The reads that `forecast_use` looks at: recent weeks, and the same season a year before."""
    recent = Span(known_through - timedelta(weeks=WEEKS) + DAY, known_through)
    return recent, Span(
        known_through - YEAR - SEASON_REACH, min(last_day - YEAR + SEASON_REACH, known_through)
    )


def forecast_use(
    uses: Sequence[Daily],
    known_through: date,
    wanted: Span,
    holidays: Collection[date] = (),
    degree_days: Sequence[Daily] | None = None,
) -> list[Forecast | None]:
    """A forecast of the `wanted` days for each meter, or None. Reads after `known_through` are ignored."""
    if not uses:
        return []
    recent, year_ago = history_spans(known_through, wanted.last)
    past, ahead = list(recent), list(wanted)
    use = _matrix(uses, past)
    with warnings.catch_warnings(), np.errstate(all="ignore"):
        warnings.simplefilter("ignore", RuntimeWarning)  # a meter with no reads gives NaN, which is meant
        shape = _Shape(use, past, holidays)
        usual = shape.factors(past)
        levels = _Levels(use, usual)
        weekday = shape.factors(ahead)
        season = _season(_matrix(uses, list(year_ago)), year_ago, known_through, ahead)
        weather = np.full_like(weekday, np.nan)
        if degree_days and any(degree_days):
            weather = _weather(
                use / usual, _matrix(degree_days, past), _matrix(degree_days, ahead), levels.speed
            )
        shut_down = _shut_down(use, usual)
        level = np.where(shut_down, 0, levels.level)
        weather[shut_down] = np.nan
        # Degree days already say how the season is turning.
        season = np.where(np.isnan(weather), season, 1)
        dk = np.maximum(level[:, None] * season + np.nan_to_num(weather), 0) * weekday
        weather *= weekday

    forecasts: list[Forecast | None] = []
    for row, reads in enumerate(use):
        read = np.flatnonzero(~np.isnan(reads))
        if not len(read):
            forecasts.append(None)
            continue
        figures = zip(ahead, *(part[row].tolist() for part in (dk, weekday, season, weather)), strict=True)
        days = {
            day: DayForecast(
                _dk(total), _factor(by_day), _factor(by_season), _dk_or_none(cold), day in holidays
            )
            for day, total, by_day, by_season, cold in figures
        }
        newest = past[read[-1]]
        rough = len(read) < SURE_DAYS or (known_through - newest).days > STALE_DAYS
        error = _dk_or_none(levels.error[row])
        forecasts.append(
            Forecast(
                days, _dk(level[row]), error, len(read), known_through, newest, bool(shut_down[row]), rough
            )
        )
    return forecasts


class _Shape:
    """Each weekday's use, and a holiday's, as a share of its week's mean."""

    def __init__(self, use: Array, past: list[date], holidays: Collection[date]):
        self.first, self.holidays = past[0], holidays
        weeks = sliding_window_view(np.pad(use, ((0, 0), (3, 3)), constant_values=np.nan), 7, axis=1)
        mean = np.nanmean(weeks, axis=2)
        ratios = np.where(_telling(mean) & (np.isfinite(weeks).sum(axis=2) >= 4), use / mean, np.nan)
        off = np.array([day in holidays for day in past])
        self.weekdays = self._weekdays(np.where(off, np.nan, ratios).reshape(len(use), WEEKS, 7))

        # How far past holidays fell from their weekday toward a Sunday. Before any, half way.
        sunday = self.weekdays[:, [(6 - self.first.weekday()) % 7]]
        normal = np.tile(self.weekdays, WEEKS)[:, off]
        room, fall = (
            np.where(np.isnan(ratios[:, off]), 0, normal - sunday),
            np.nan_to_num(normal - ratios[:, off]),
        )
        prior = 0.5 * (1 - sunday[:, 0]) ** 2 + 1e-9
        self.closing = np.clip(
            ((room * fall).sum(axis=1) + 0.5 * prior) / ((room**2).sum(axis=1) + prior), 0, 1
        )
        self.sunday = sunday

    @staticmethod
    def _weekdays(ratios: Array) -> Array:
        seen = np.isfinite(ratios)
        middle = np.nanmedian(ratios, axis=1, keepdims=True)
        spread = np.nanmedian(abs(ratios - middle), axis=(1, 2), keepdims=True)
        trimmed = np.clip(ratios, middle - 3 * spread, middle + 3 * spread)
        weights = (WEEK_MEMORY ** np.arange(WEEKS)[::-1])[:, None] * seen
        factors = np.nan_to_num(np.nansum(trimmed * weights, axis=1) / weights.sum(axis=1), nan=1)
        # A pattern that is no bigger than the noise is shrunk away. One week shows no noise, so it is halved.
        weeks = seen.sum(axis=1).mean(axis=1)
        noise = 1.5 * (1.48 * spread[:, 0, 0]) ** 2 / np.maximum(weeks, 1)
        trust = np.nan_to_num(np.clip(1 - noise / ((factors - 1) ** 2).mean(axis=1), 0, 1)) * np.minimum(
            weeks / 2, 1
        )
        return 1 + (factors - 1) * trust[:, None]

    def factors(self, days: list[date]) -> Array:
        normal = self.weekdays[:, [(day - self.first).days % 7 for day in days]]
        off = np.array([day in self.holidays for day in days], dtype=bool)
        return normal + off * self.closing[:, None] * (self.sunday - normal)


def _telling(mean: Array) -> NDArray[np.bool_]:
    """A week shows its weekdays unless use was starting or stopping in it, or was only a trickle."""
    padded = np.pad(mean, ((0, 0), (3, 3)), mode="edge")
    before, after = padded[:, :-6], padded[:, 6:]
    turning = (before > TURN * after) | (after > TURN * before)
    return np.asarray((mean > 0) & ~turning & ~(mean < TRICKLE * mean[:, -4:-3]))


class _Levels:
    """Exponential smoothing at each speed, blended by how well each has lately done two days ahead."""

    def __init__(self, use: Array, usual: Array):
        speeds = np.array(SPEEDS)[:, None]
        level = np.full((len(SPEEDS), len(use)), np.nan)
        before, errors, count = level, np.zeros_like(level), np.zeros(len(use))
        for used, factor in zip(use.T, usual.T, strict=True):
            miss = abs(used - before * factor)
            errors, count = MEMORY * errors + np.nan_to_num(miss), MEMORY * count + np.isfinite(miss[0])
            before = level
            # A day that is usually idle says little about the level.
            surprise = np.nan_to_num((used - level * factor) * factor / np.maximum(factor**2, 0.5))
            level = np.where(
                np.isnan(level), used / np.maximum(factor, 0.5), np.maximum(level + speeds * surprise, 0)
            )
        weights = ((errors.min(axis=0) + 1e-9) / (errors + 1e-9)) ** 4
        self.level = np.average(level, axis=0, weights=weights)
        self.speed = (speeds * weights).sum(axis=0) / weights.sum(axis=0)
        self.error = np.average(errors, axis=0, weights=weights) / count


def _shut_down(use: Array, usual: Array) -> NDArray[np.bool_]:
    """Its last two days read, of those that are usually busy, used nothing."""
    telling = np.isfinite(use) & ((usual >= 0.5) | (use > 0))
    from_end = np.cumsum(telling[:, ::-1], axis=1)[:, ::-1]
    return np.asarray((telling & (from_end <= 2) & (use == 0)).sum(axis=1) == 2)


def _season(old: Array, span: Span, known_through: date, ahead: list[date]) -> Array:
    """How use moved between the same two dates last year, on three-week means."""

    def around(day: date) -> Array:
        first = (day - YEAR - SEASON_REACH - span.first).days
        days = old[:, max(first, 0) : max(first + 2 * SEASON_REACH.days + 1, 0)]
        return np.where(np.isfinite(days).sum(axis=1) >= 14, np.nanmean(days, axis=1), np.nan)

    then = around(known_through)
    ratios = (
        np.array([np.where(then > 0, around(day) / then, np.nan) for day in ahead])
        .reshape(len(ahead), len(old))
        .T
    )
    # One year is one sample of the weather, so only part of its move is believed.
    return np.sqrt(np.clip(np.nan_to_num(ratios, nan=1), 0.25, 4))


def _weather(levelled: Array, past: Array, ahead: Array, speed: Array) -> Array:
    """dk for the degree days above or below those that the level already holds."""
    moves, turns = np.diff(levelled[:, -57:]), np.diff(past[:, -57:])
    paired = np.isfinite(moves) & np.isfinite(turns)
    moves, turns = np.where(paired, moves, 0), np.where(paired, turns, 0)
    slope = np.maximum((moves * turns).sum(axis=1) / (turns**2).sum(axis=1), 0)
    held = np.full(len(past), np.nan)
    for degrees, used in zip(past.T, levelled.T, strict=True):
        moved = np.where(np.isnan(held), degrees, held + speed * (degrees - held))
        held = np.where(np.isfinite(degrees) & np.isfinite(used), moved, held)
    slope = np.where(paired.sum(axis=1) >= SURE_DAYS, slope, np.nan)
    return np.asarray(slope[:, None] * (ahead - held[:, None]))


def _matrix(series: Sequence[Daily], days: list[date]) -> Array:
    rows = [[float(values.get(day, "nan")) for day in days] for values in series]
    return np.array(rows, dtype=float).reshape(len(series), len(days))


def _dk(value: float) -> Decimal:
    return round_dk(Decimal(f"{value:.4f}"))


def _dk_or_none(value: float) -> Decimal | None:
    return _dk(value) if abs(value) < float("inf") else None


def _factor(value: float) -> Decimal:
    return Decimal(f"{value:.2f}")
