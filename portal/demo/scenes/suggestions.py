"""Gas supply loads the weather forecast, and the agent leaves one delivery point to automatic nomination."""

from collections.abc import Iterator
from datetime import date, datetime
from decimal import Decimal

from billing.outlook.rounds import advance_round
from portal.demo import cast, world
from portal.demo.story import Beat, Step, business, gas_supply, on
from transport.gas_day import CENTRAL, DAY, Span
from transport.nominations.deadlines import Calendar
from transport.suggestions.automatic import nominate_due
from transport.suggestions.mandates import start_automatic
from transport.suggestions.weather import ForecastWeatherRow, record_forecast_weather

AUTOMATIC = cast.CREAMERY
WEATHER_AHEAD = 10 * DAY


def beats(step: Step) -> Iterator[Beat]:
    yield Beat(on(_handover(step), 9, 30), switch_on)
    for day in step.days():
        if day >= _handover(step):
            yield Beat(on(day, 9, 25), load_weather_forecast)
            yield Beat(on(day, 10, 30), nominate_automatically)
    if step.until >= step.visits[-1]:
        yield Beat(step.until, forecast_and_alert)


def _handover(step: Step) -> date:
    return step.opening_day - 3 * DAY


def is_automatic(site: cast.Site, day: date, step: Step) -> bool:
    return site == AUTOMATIC and Calendar().business_days_before(day, 1) >= _handover(step)


def switch_on(step: Step, at: datetime) -> None:
    start_automatic(business(cast.AGENT), at, AUTOMATIC.number, Decimal(40), Decimal(150))


def nominate_automatically(step: Step, at: datetime) -> None:
    nominate_due(at)


def load_weather_forecast(step: Step, at: datetime) -> None:
    """It is further off for days that are further away."""
    today, rows = CENTRAL.day_of(at), []
    for town in cast.STATES:
        for ahead, day in enumerate(Span(today, today + WEATHER_AHEAD)):
            mean = round(world.temperature(town, day) + ahead / 2 * world.wobble("forecast", town, day))
            rows.append(ForecastWeatherRow(town, day, Decimal(mean + 11), Decimal(mean - 11)))
    record_forecast_weather(gas_supply(), at, rows)


def forecast_and_alert(step: Step, at: datetime) -> None:
    while advance_round(at):
        pass
