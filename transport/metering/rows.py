"""Reads and heating values as they arrive. Field names are the files' columns."""

from dataclasses import KW_ONLY, dataclass
from datetime import date, datetime
from decimal import Decimal


@dataclass(frozen=True, slots=True)
class DayRow:
    meter: str
    gas_day: date
    quantity: Decimal
    unit: str
    _: KW_ONLY
    midnight: bool = False  # measured from midnight, and staff accept it as the gas day
    estimated: bool = False  # the sender marked it so
    pressure_psig: Decimal | None = None
    temperature_f: Decimal | None = None
    supercompressibility: Decimal | None = None


@dataclass(frozen=True, slots=True)
class IntervalRow:
    """An hour, or an even part of one."""

    meter: str
    start: datetime
    quantity: Decimal
    unit: str
    _: KW_ONLY
    minutes: int = 60
    pressure_psig: Decimal | None = None
    temperature_f: Decimal | None = None
    supercompressibility: Decimal | None = None


@dataclass(frozen=True, slots=True)
class DialRow:
    """A cumulative register. Pressure and temperature are those since the reading before."""

    meter: str
    time: datetime
    register: Decimal
    unit: str
    _: KW_ONLY
    pressure_psig: Decimal | None = None
    temperature_f: Decimal | None = None
    supercompressibility: Decimal | None = None


@dataclass(frozen=True, slots=True)
class PeriodRow:
    """A billing period of sales service, both days included."""

    meter: str
    begin: date
    end: date
    quantity: Decimal
    unit: str
    _: KW_ONLY
    estimated: bool = False
    pressure_psig: Decimal | None = None
    temperature_f: Decimal | None = None
    supercompressibility: Decimal | None = None


ReadRow = DayRow | IntervalRow | DialRow | PeriodRow


@dataclass(frozen=True, slots=True)
class HeatingValueRow:
    receipt_point: str
    date: date
    btu_per_cf: Decimal
