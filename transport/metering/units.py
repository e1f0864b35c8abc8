"""From a meter's own unit to decatherms (Rate 100 V.8 and V.9)."""

from collections.abc import Iterable
from decimal import Decimal
from typing import NamedTuple

from transport.quantities import ZERO

UNITS_PER_DK = {
    "dk": Decimal(1),
    "Dth": Decimal(1),
    "MMBtu": Decimal(1),
    "therm": Decimal(10),
    "kWh": Decimal("293.07107"),
}
CUBIC_FEET = {"Mcf": Decimal(1000), "Ccf": Decimal(100), "cf": Decimal(1)}
UNITS = {name.lower(): name for name in (*UNITS_PER_DK, *CUBIC_FEET)}

BTU_PER_DK = Decimal(1_000_000)
BASE_PSIA = Decimal("14.73")
SALES_BASE_PSIG = Decimal("0.3125")  # five ounces
RANKINE = Decimal("459.67")
BASE_FAHRENHEIT = Decimal(60)
SUPERCOMPRESSIBLE_PSIG = Decimal(20)
HAND_BILLED_DK = Decimal(250)


class Amount(NamedTuple):
    """Gas as the meter reported it. Only an uncorrected volume has the last three."""

    quantity: Decimal
    unit: str
    pressure_psig: Decimal | None = None
    temperature_f: Decimal | None = None
    supercompressibility: Decimal | None = None


class Factors(NamedTuple):
    """What converts one meter's volume on one gas day."""

    altitude: Decimal | None = None
    receipt_point: str | None = None
    btu_per_cf: Decimal | None = None


class MissingFactor(Exception):
    """The message finishes the sentence “The day does not count because …”."""


def altitude_factor(atmospheric_psia: Decimal) -> Decimal:
    return (atmospheric_psia + SALES_BASE_PSIG) / BASE_PSIA


def pressure_factor(pressure_psig: Decimal | None, altitude: Decimal) -> Decimal:
    """Boyle's law. The altitude factor is this at sales base pressure, so it tells the local atmosphere."""
    if pressure_psig is None:
        return altitude
    return altitude + (pressure_psig - SALES_BASE_PSIG) / BASE_PSIA


def temperature_factor(temperature_f: Decimal) -> Decimal:
    """Charles's law."""
    return (BASE_FAHRENHEIT + RANKINE) / (temperature_f + RANKINE)


def lacks_supercompressibility(amount: Amount) -> bool:
    return amount.supercompressibility is None and (amount.pressure_psig or ZERO) >= SUPERCOMPRESSIBLE_PSIG


def to_dk(amounts: Iterable[Amount], factors: Factors, *, hand_billed: bool = False) -> Decimal:
    """Not rounded. `hand_billed` waives a missing supercompressibility factor."""
    dk = ZERO
    for amount in amounts:
        if amount.unit in UNITS_PER_DK:
            dk += amount.quantity / UNITS_PER_DK[amount.unit]
        else:
            dk += _volume_dk(amount, factors, hand_billed)
    return dk


def _volume_dk(amount: Amount, factors: Factors, hand_billed: bool) -> Decimal:
    if factors.altitude is None:
        raise MissingFactor("the meter reads volume and has no altitude factor")
    if factors.receipt_point is None:
        raise MissingFactor("the meter reads volume and its agreement has no receipt point")
    if factors.btu_per_cf is None:
        raise MissingFactor(f"{factors.receipt_point} has no heating value dated on or before it")
    if lacks_supercompressibility(amount) and not hand_billed:
        raise MissingFactor("a read at 20 psig or more has no supercompressibility factor")
    feet = amount.quantity * CUBIC_FEET[amount.unit] * pressure_factor(amount.pressure_psig, factors.altitude)
    if amount.temperature_f is not None:
        feet *= temperature_factor(amount.temperature_f)
    if amount.supercompressibility is not None:
        feet *= amount.supercompressibility
    return feet * factors.btu_per_cf / BTU_PER_DK


def corrected(recorded: Decimal, error_percent: Decimal) -> Decimal:
    """What a meter that runs fast (positive) or slow by this much should have recorded."""
    return recorded * 100 / (100 + error_percent)
