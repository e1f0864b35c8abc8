"""How numbers and days are written in a line's working."""

from collections.abc import Iterable
from datetime import date
from decimal import Decimal
from functools import lru_cache

from transport.gas_day import DAY

_MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")


@lru_cache(maxsize=256)  # every bill quotes the same few prices
def dollars(amount: Decimal) -> str:
    """Cents at least, and every further digit that the number has."""
    whole, _, fraction = f"{abs(amount):,f}".partition(".")
    return f"{'−' if amount < 0 else ''}${whole}.{fraction.rstrip('0').ljust(2, '0')}"


def dk_text(dk: Decimal) -> str:
    whole, _, fraction = f"{abs(dk):,f}".partition(".")
    return f"{'−' if dk < 0 else ''}{whole}.{fraction.rstrip('0') or '0'} dk"


def days_text(days: Iterable[date]) -> str:
    """Days of one month, such as "Jan 3, 7 to 9"."""
    return _days_text(tuple(days))


@lru_cache(maxsize=256)  # most lines are for the whole month
def _days_text(days: tuple[date, ...]) -> str:
    runs = _runs(days)
    parts = (str(first.day) if first == last else f"{first.day} to {last.day}" for first, last in runs)
    return f"{_MONTHS[runs[0][0].month - 1]} {', '.join(parts)}"


def dates_text(days: Iterable[date]) -> str:
    """In full, for a message that is read away from its statement."""
    return ", ".join(str(first) if first == last else f"{first} to {last}" for first, last in _runs(days))


def _runs(days: Iterable[date]) -> list[tuple[date, date]]:
    ordered = sorted(set(days))
    if (ordered[-1] - ordered[0]).days + 1 == len(ordered):
        return [(ordered[0], ordered[-1])]
    runs: list[tuple[date, date]] = []
    for day in ordered:
        if runs and runs[-1][1] + DAY == day:
            runs[-1] = (runs[-1][0], day)
        else:
            runs.append((day, day))
    return runs


def imbalance_text(imbalance: Decimal) -> str:
    direction = "more delivered than used" if imbalance > 0 else "more used than delivered"
    return f"{dk_text(abs(imbalance))} {direction}"
