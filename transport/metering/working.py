"""A conversion written out, so that a customer can check it with a calculator."""

from collections.abc import Sequence
from decimal import Decimal

from transport.metering import units
from transport.metering.rules import MeterDay
from transport.metering.units import Amount, Factors, MissingFactor
from transport.quantities import ZERO, plain

SOURCES = {
    "day": "Daily read",
    "midnight": "Midnight-to-midnight read",
    "intervals": "Hourly or shorter reads",
    "dial": "Dial readings",
}


def figure(number: Decimal, places: int = 9) -> str:
    return f"{Decimal(plain(round(number, places))):,f}"


def metered(amounts: Sequence[Amount]) -> str:
    """The total in each of the meter's own units."""
    totals: dict[str, Decimal] = {}
    for amount in amounts:
        totals[amount.unit] = totals.get(amount.unit, ZERO) + amount.quantity
    return " and ".join(f"{figure(total)} {unit}" for unit, total in totals.items())


def conversion(amount: Amount, factors: Factors) -> str:
    """Empty where a factor is missing."""
    try:
        dk = f"{figure(units.to_dk([amount], factors, hand_billed=True), 4)} dk"
    except MissingFactor:
        return ""
    text = metered([amount])
    if amount.unit in units.UNITS_PER_DK:
        each = units.UNITS_PER_DK[amount.unit]
        return dk if each == 1 else f"{text} ÷ {plain(each)} = {dk}"
    altitude, btu = factors.altitude or ZERO, factors.btu_per_cf or ZERO
    if amount.pressure_psig is None:
        text += f" × {figure(altitude)} altitude factor"
    else:
        pressure = units.pressure_factor(amount.pressure_psig, altitude)
        text += f" × {figure(pressure, 6)} for {figure(amount.pressure_psig)} psig at this altitude"
    if amount.temperature_f is not None:
        temperature = units.temperature_factor(amount.temperature_f)
        text += f" × {figure(temperature, 6)} for {figure(amount.temperature_f)} °F"
    if amount.supercompressibility is not None:
        text += f" × {figure(amount.supercompressibility)} supercompressibility"
    divisor = units.BTU_PER_DK / units.CUBIC_FEET[amount.unit]
    return f"{text} × {figure(btu)} Btu per cf ÷ {figure(divisor)} = {dk}"


def working(day: MeterDay) -> list[str]:
    """The steps from the day's reads to its decatherms. An estimate has none."""
    if day.measured is None or day.dk is None or day.method:
        return []
    amounts = day.measured.amounts
    steps = [*day.measured.notes, *(conversion(amount, day.factors) for amount in amounts)]
    dk = units.to_dk(amounts, day.factors)
    if len(amounts) > 1:
        steps.append(f"Together {figure(dk, 4)} dk")
    if day.error_percent is not None:
        true = figure(units.corrected(dk, day.error_percent), 4)
        steps.append(f"Corrected after a meter test: ÷ {plain(1 + day.error_percent / 100)} = {true} dk")
    return [*steps, f"To the nearest tenth: {day.dk:,} dk"]
