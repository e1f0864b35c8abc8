"""How figures read on a page. These are built into every template, and are plain functions too."""

from datetime import date, datetime
from decimal import ROUND_HALF_UP, Decimal
from functools import lru_cache
from typing import Any

from django import template
from django.utils import dateformat

from transport.gas_day import CENTRAL, GasClock
from transport.quantities import plain

register = template.Library()

MISSING = "—"

# A template passes "" for a name that it cannot find.
Number = Decimal | int | float | str | None


def _fixed(value: Number, places: int, *, prefix: str = "", shorten_to: int | None = None) -> str:
    if value is None or value == "":
        return MISSING
    rounded = Decimal(str(value)).quantize(Decimal(1).scaleb(-places), ROUND_HALF_UP)
    if shorten_to is not None:
        places = max(shorten_to, len(plain(rounded).partition(".")[2]))
    return f"{'−' if rounded < 0 else ''}{prefix}{abs(rounded):,.{places}f}"


@register.filter
def dk(value: Number) -> str:
    """1,234.5. Up to four exact places are kept, for checking by calculator; a quotient is rounded."""
    exact = isinstance(value, Decimal) and value == round(value, 4)
    return _fixed(value, 4 if exact else 1, shorten_to=1)


@register.filter
def dollars(value: Number) -> str:
    return _fixed(value, 2, prefix="$")


@register.filter
def price(value: Number) -> str:
    """Dollars a dk with every digit that was stored, and at least three."""
    return _fixed(value, 8, prefix="$", shorten_to=3)


@register.filter
def percent(value: Number, places: int = 1) -> str:
    """Of a figure that is already in percent: 12.5 reads 12.5%."""
    text = _fixed(value, places)
    return text if text == MISSING else f"{text}%"


@register.filter
def number(value: Number) -> str:
    return _fixed(value, 8, shorten_to=0)


def _dated(value: date | None, pattern: str) -> str:
    return _day_text(value.year, value.month, value.day, pattern) if value else MISSING


@lru_cache(maxsize=4096)  # a list repeats a few days in every row
def _day_text(year: int, month: int, day: int, pattern: str) -> str:
    return dateformat.format(date(year, month, day), pattern)


@register.filter
def gas_day(value: date | None) -> str:
    return _dated(value, "D, M j, Y")


@register.filter
def day(value: date | None) -> str:
    return _dated(value, "M j, Y")


@register.filter
def short_day(value: date | None) -> str:
    return _dated(value, "D M j")


@register.filter
def month(value: date | None) -> str:
    return _dated(value, "F Y")


def _clock_time(value: datetime | None, pattern: str, clock: GasClock) -> str:
    if not value:
        return MISSING
    return f"{dateformat.format(value.astimezone(clock.zone), pattern)} {clock.label}"


@register.filter
def when(value: datetime | None, clock: GasClock = CENTRAL) -> str:
    return _clock_time(value, "M j, Y, g:i a", clock)


@register.filter
def when_exactly(value: datetime | None, clock: GasClock = CENTRAL) -> str:
    return _clock_time(value, "M j, Y, g:i:s a", clock)


@register.filter
def clock_time(value: datetime | None, clock: GasClock = CENTRAL) -> str:
    return _clock_time(value, "g:i a", clock)


@register.filter
def direction(value: Number) -> str:
    """Of an imbalance, which is gas received less gas used."""
    if value is None or value == "":
        return MISSING
    if not Decimal(value):
        return "in balance"
    return "delivered more than used" if Decimal(value) > 0 else "used more than delivered"


@register.filter
def imbalance(value: Number) -> str:
    if value is None or value == "" or not Decimal(value):
        return direction(value)
    size = dk(abs(Decimal(value)))
    if Decimal(value) > 0:
        return f"delivered {size} dk more than used"
    return f"used {size} dk more than delivered"


@register.filter
def or_missing(value: object) -> object:
    return MISSING if value is None or value == "" else value


def readable(value: Any) -> Any:
    """For a value that was given no format."""
    match value:
        case bool():
            return "Yes" if value else "No"
        case datetime():
            return when(value)
        case date():
            return day(value)
        case Decimal():
            return number(value)
    return value
