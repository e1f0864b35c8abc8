"""Heating degree days (Rate 87)."""

from dataclasses import dataclass
from decimal import Decimal

from transport.quantities import ZERO

BASE_FAHRENHEIT = Decimal(65)


def heating_degrees(high: Decimal, low: Decimal) -> Decimal:
    return max(ZERO, BASE_FAHRENHEIT - (high + low) / 2)


@dataclass(frozen=True, slots=True)
class MonthWeather:
    """A community's month as far as it is known. A figure is None until it covers every day."""

    community: str
    normal: Decimal | None
    actual: Decimal | None
    from_daily: bool = False
    days_reported: int = 0
