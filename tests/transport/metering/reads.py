"""Short ways to send reads and look at days."""

from datetime import timedelta
from decimal import Decimal

from tests.factories import SYSTEM, central, day
from transport.gas_day import CENTRAL, DAY, Span
from transport.metering.heating import record_heating_values
from transport.metering.operations import record_reads
from transport.metering.queries import days_by_agreement, reasons_by_day, use_by_day
from transport.metering.rows import DayRow, DialRow, HeatingValueRow, IntervalRow

NOW = central("2026-02-01 10:00")


def span(first, last=None):
    return Span(day(first), day(last or first))


def send(rows, at=NOW, actor=SYSTEM):
    return record_reads(actor, at, rows)


def daily(first, quantities, unit="dk", meter="M-A1", **more):
    return [
        DayRow(meter, day(first) + n * DAY, Decimal(quantity), unit, **more)
        for n, quantity in enumerate(quantities)
        if quantity is not None
    ]


def intervals(start, quantities, unit="dk", meter="M-A1", minutes=60, **more):
    step = timedelta(minutes=minutes)
    return [
        IntervalRow(meter, central(start) + n * step, Decimal(quantity), unit, minutes=minutes, **more)
        for n, quantity in enumerate(quantities)
        if quantity is not None
    ]


def dials(first, registers, unit="dk", meter="M-A1"):
    return [
        DialRow(meter, CENTRAL.start(day(first) + n * DAY), Decimal(register), unit)
        for n, register in enumerate(registers)
        if register is not None
    ]


def heating_value(date, btu, point="Pierre"):
    return record_heating_values(SYSTEM, NOW, [HeatingValueRow(point, day(date), Decimal(btu))])


def dk(agreement, first, last=None):
    """Each day's use as text, or None where it does not count."""
    use = use_by_day([agreement.pk], span(first, last))[agreement.pk]
    # Settlement asks without flags, which takes a shorter way where it can.
    as_settled = use_by_day([agreement.pk], span(first, last), flags=False)[agreement.pk]
    assert as_settled == {each: it._replace(flagged=False) for each, it in use.items()}
    return [str(use[each].dk) if each in use else None for each in span(first, last)]


def reason(agreement, gas_day):
    return reasons_by_day([agreement.pk], span(gas_day))[agreement.pk].get(day(gas_day))


def flags(agreement, first, last=None):
    days = days_by_agreement([agreement.pk], span(first, last))[agreement.pk]
    return {str(each): it.flag for each, it in days.items() if it.flag}
