"""Prices and weather, each entered once it would be known. None replaces one that a visitor entered."""

from collections.abc import Iterator
from datetime import date, datetime
from decimal import Decimal

from billing.prices.models import Price
from billing.prices.operations import PriceRow, record_prices
from portal.demo import world
from portal.demo.cast import STATES
from portal.demo.story import Beat, Step, on
from portal.demo.world import figure, market_price, wobble
from transport.actors import Actor
from transport.gas_day import DAY, month_of, month_span
from transport.weather.models import DailyWeather, MonthlyDegreeDays
from transport.weather.operations import DegreeDaysRow, WeatherRow, record_degree_days, record_weather

FIXED = {
    "sd-fuel": "0.021",
    "sd-conservation": "0.032",
    **dict.fromkeys(("nd-62-basic", "nd-70-basic", "nd-73-basic"), "2.13"),
    **dict.fromkeys(("nd-62-delivery", "nd-70-delivery", "nd-73-delivery"), "1.174"),
    "nd-71-basic": "450",
    "nd-71-delivery": "0.699",
    "nd-85-basic": "1800",
    "nd-85-delivery": "0.237",
}
# What each tariff's cost of gas adds to the market price, mostly for pipeline capacity.
MARGINS = {
    **dict.fromkeys(("nd-62", "nd-70", "nd-73", "sd-60", "sd-70", "sd-72-winter"), 1.35),
    **dict.fromkeys(("nd-71", "nd-85", "sd-71", "sd-85", "sd-72-summer"), 0.45),
}
WORKSHEETS_FROM = -4  # months from the first start. From then on, approved worksheets set those prices


def beats(step: Step) -> Iterator[Beat]:
    yield Beat(step.until, enter_prices)
    yield Beat(step.until, enter_weather)


def enter_prices(step: Step, at: datetime) -> None:
    rows = [row for day in step.days() if step.holds(on(day, 8)) for row in _prices(step, day)]
    if not rows:
        return
    entered = Price.objects.filter(date__gte=month_of(rows[0].date)).values_list("series", "date")
    known = set(entered) | {(series, month_of(day)) for series, day in entered if series.endswith("wacog")}
    if rows := [row for row in rows if (row.series, row.date) not in known]:
        record_prices(Actor.system(), at, rows)


def _prices(step: Step, day: date) -> Iterator[PriceRow]:
    def quote(series: str, above: float, spread: float = 0.08) -> PriceRow:
        return PriceRow(series, day, figure(market_price(day) + above + spread * wobble(series, day), 3))

    if day == step.first_day:
        yield from (PriceRow(series, day, Decimal(price)) for series, price in FIXED.items())
    if day.day == 1:
        yield from (quote("nd-wacog", 0, 0.25), quote("sd-wacog", 0.05, 0.25), quote("ventura-monthly", 0.05))
        yield from (quote("sd-64-cost-of-gas", 0.9, 0), quote("sd-66-cost-of-gas", 0.9, 0))
        yield PriceRow("treasury-bill", day, figure(4.1 + 0.15 * wobble("bill", day), 2))
    if day.day == 1 and day < step.month(WORKSHEETS_FROM):
        yield from (quote(f"{tariff}-cost-of-gas", margin, 0) for tariff, margin in MARGINS.items())
    if day.day in (1, 8, 15, 22):
        yield from (quote("ventura-weekly", 0.08), quote("cig-weekly", -0.15))
    if day.weekday() < 5 or day == step.first_day:
        yield quote("example-daily-index", 0.05, 0.15)


def enter_weather(step: Step, at: datetime) -> None:
    ended = [day for day in step.days(before=2) if step.holds(on(day + DAY, 8))]
    if not ended:
        return
    known = set(DailyWeather.objects.filter(day__in=ended).values_list("community", "day"))
    if rows := [_weather(town, day) for town in STATES for day in ended if (town, day) not in known]:
        record_weather(Actor.system(), at, rows)
    months = [month_of(day) for day in ended if (day + DAY).day == 1]
    known = set(MonthlyDegreeDays.objects.filter(month__in=months).values_list("community", "month"))
    if totals := [_month(town, month) for town in STATES for month in months if (town, month) not in known]:
        record_degree_days(Actor.system(), at, totals)


def _weather(town: str, day: date) -> WeatherRow:
    mean, half_range = round(world.temperature(town, day)), round(11 + 3 * wobble("range", town, day))
    normal = figure(world.degree_days(world.normal_temperature(town, day)))
    return WeatherRow(town, day, Decimal(mean + half_range), Decimal(mean - half_range), normal)


def _month(town: str, month: date) -> DegreeDaysRow:
    days = month_span(month)
    normal = sum(world.degree_days(world.normal_temperature(town, day)) for day in days)
    actual = sum(world.degree_days(round(world.temperature(town, day))) for day in days)
    return DegreeDaysRow(town, month, figure(normal, 0), figure(actual, 0))
