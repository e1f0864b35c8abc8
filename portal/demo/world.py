"""Made-up weather, use and markets. Each figure depends only on its date, so every demo agrees."""

from datetime import date
from decimal import Decimal
from functools import lru_cache
from math import cos, sin, tau
from zlib import crc32

from portal.demo.cast import STATES, Site

# A plant's hours from the start of the gas day: a day shift, a quiet night, and a start before dawn.
SHIFTS = (13, 13, 12, 11, 12, 12, 11, 10, 9, 9, 8, 8, 8, 7, 7, 7, 7, 7, 8, 9, 11, 13, 14, 14, 13)


def wobble(*key: object) -> float:
    """From -1 to 1, and always the same for one key."""
    return sin(crc32(repr(key).encode()))


def figure(value: float, places: int = 1) -> Decimal:
    return Decimal(f"{value:.{places}f}")


def winter(day: date) -> float:
    """1 in mid-January and -1 in mid-July."""
    return cos(tau * (day.timetuple().tm_yday - 16) / 365)


def normal_temperature(community: str, day: date) -> float:
    return 42 - 29 * winter(day) if STATES[community] == "ND" else 47 - 26 * winter(day)


@lru_cache(maxsize=4096)
def temperature(community: str, day: date) -> float:
    """The day's mean in °F. Fronts pass every week or so, and matter more in winter."""
    count = day.toordinal()
    fronts = 5 * sin(count / 1.3) + 4 * sin(count / 3.1) + 3 * sin(count / 13.7)
    return normal_temperature(community, day) + fronts * (0.9 + 0.3 * winter(day)) + wobble(community, count)


def degree_days(mean: float) -> float:
    return max(0, 65 - mean)


def expected_use(site: Site, day: date) -> float:
    """What a scheduler with a good weather forecast would expect, in dk."""
    process = site.process_dk * (site.weekend if day.weekday() >= 5 else 1)
    return process + site.heating_dk * degree_days(temperature(site.community, day))


def use(site: Site, day: date) -> float:
    spread = 0.2 if site.tariff == "EXAMPLE-DAILY" else 0.045  # wide enough to leave the daily tolerance
    count = day.toordinal()
    # One day's surprise is half made up the next, so a month stays in the tier that its site leans to.
    surprise = (wobble(site.number, count) - wobble(site.number, count - 1)) / 2
    return expected_use(site, day) * (1 + spread * surprise)


def hourly_shares(site: Site, day: date, hours: int) -> list[float]:
    weights = [SHIFTS[hour] + 12 * site.weekend + wobble(site.number, day, hour) for hour in range(hours)]
    total = sum(weights)
    return [weight / total for weight in weights]


def heating_value(month: date) -> Decimal:
    """Btu per cubic foot."""
    return figure(1042 + 9 * wobble("btu", month), 0)


def market_price(day: date) -> float:
    """Dollars a dk."""
    count = day.toordinal()
    return 3.1 + 0.65 * winter(day) + 0.22 * sin(count / 23) + 0.1 * sin(count / 4.3)
