from decimal import Decimal

from tests.factories import SYSTEM, central, day, make_agreement
from transport.gas_day import Span
from transport.metering.operations import record_reads
from transport.metering.rows import DayRow
from transport.nominations.operations import submit_nominations
from transport.nominations.rules import Request

MORNING = central("2025-03-11 10:00")  # a Tuesday: March 10 has ended, and March 12 is open
LATER = central("2026-01-01 10:00")


def days(first, last):
    return Span(day(first), day(last))


def read(number, first, last, dk, at=LATER):
    """`dk` is a quantity, or a function of the day."""
    use = dk if callable(dk) else lambda _: dk
    rows = [DayRow(f"M-{number}", one, Decimal(str(use(one))), "dk") for one in days(first, last)]
    record_reads(SYSTEM, at, rows)


def nominate(number, first, last, dk):
    request = Request(number, day(first), day(last), Decimal(dk))
    submit_nominations(SYSTEM, central("2024-01-02 08:00"), [request])


def steady(number="A1", nominated=900, through="2025-03-11", **terms):
    """It uses 1,000 dk a day, and is read through March 10."""
    agreement = make_agreement(number, terms.pop("tariff", "SD-82"), "2025-02-01", **terms)
    read(number, "2025-02-01", "2025-03-10", 1000)
    nominate(number, "2025-02-01", through, nominated)
    return agreement
