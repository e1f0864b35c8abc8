"""A suggestion's reason, in one line."""

from transport.nominations.rules import in_dk
from transport.suggestions.forecast import STALE_DAYS, Forecast
from transport.suggestions.steering import Held, Suggestion

NO_READS = "No suggestion: this meter has no recent read to forecast from."
NOT_SHARED = "No suggestion yet: the days you serve have no read. The customer can share its earlier use."
HELD = {
    Held.BOUND: "the most that one day may correct",
    Held.TOLERANCE: "kept within the daily tolerance",
    Held.MAXIMUM: "held to the daily maximum",
    Held.CURTAILMENT: "held to what the curtailment allows",
    Held.LEAST: "not 0, which would bill any use as the utility's gas",
}


def reason(suggestion: Suggestion, forecast: Forecast | None, *, history_hidden: bool = False) -> str:
    if suggestion.held == Held.SUSPENSION:
        return "Service is suspended on this day."
    if forecast is None or suggestion.forecast_dk is None:
        return NOT_SHARED if history_hidden else NO_READS
    text = f"Forecast {in_dk(suggestion.forecast_dk)}"
    if causes := _causes(suggestion, forecast):
        text += f" ({', '.join(causes)})"
    if suggestion.firm_dk:
        text += f", less {in_dk(suggestion.firm_dk)} firm"
    size, owed = in_dk(abs(suggestion.correction_dk)), in_dk(abs(suggestion.imbalance_before))
    if suggestion.correction_dk > 0:
        text += f", plus {size} toward {owed} used more than delivered"
    elif suggestion.correction_dk < 0:
        text += f", less {size} toward {owed} delivered more than used"
    if suggestion.held and (suggestion.dk or suggestion.held != Held.LEAST):
        text += f"; {HELD[suggestion.held]}"
    return f"{text}."


def doubt(forecast: Forecast) -> str:
    """Why a forecast is rough, or nothing."""
    if not forecast.rough:
        return ""
    if (forecast.known_through - forecast.newest_read).days > STALE_DAYS:
        return f"no read since {forecast.newest_read:%b} {forecast.newest_read.day}"
    return f"only {forecast.days_read} {'day' if forecast.days_read == 1 else 'days'} read"


def _causes(suggestion: Suggestion, forecast: Forecast) -> list[str]:
    day, causes = forecast.days[suggestion.gas_day], []
    if forecast.rough:
        causes.append(f"rough: {doubt(forecast)}")
    if forecast.shut_down:
        return [*causes, "shut down"]
    if abs(change := round((day.weekday - 1) * 100)) >= 5:
        name = "holidays" if day.holiday else f"{suggestion.gas_day:%A}s"
        causes.append(f"{name} run {abs(change)}% {'higher' if change > 0 else 'lower'}")
    if day.weather_dk and abs(day.weather_dk) * 50 >= day.dk:
        causes.append(
            f"{in_dk(abs(day.weather_dk))} {'more for cold' if day.weather_dk > 0 else 'less for warmth'}"
        )
    if abs(change := round((day.season - 1) * 100)) >= 5:
        causes.append(f"{abs(change)}% {'more' if change > 0 else 'less'} for the season")
    return causes
