"""Checks arriving reads, and brings each to the form in which it is stored and compared."""

from collections.abc import Callable, Mapping, Sequence
from datetime import UTC, date, datetime, timedelta
from decimal import Decimal
from functools import cache
from typing import Any

from transport.actors import Actor
from transport.gas_day import DAY, EARLIEST_DAY, LATEST_DAY, GasClock, Span
from transport.metering.rows import DayRow, DialRow, IntervalRow, PeriodRow, ReadRow
from transport.metering.sites import Site
from transport.metering.units import CUBIC_FEET, UNITS, UNITS_PER_DK
from transport.refusals import Problem, refuse_if_any
from transport.tables import MOST_DK_A_DAY
from transport.tariffs.queries import tariff_book

# A read's columns after its meter and its first date or time: an `Amount`'s, then those of its own kind.
Values = tuple[Any, ...]
Reads = dict[int, dict[Any, Values]]  # by meter, then by first date or time

FINEST = Decimal("1e-9")  # what the columns hold; spreadsheets add noise beyond it
MOST_ON_A_DIAL = Decimal(10**14)
MOST = {unit: MOST_DK_A_DAY * count for unit, count in UNITS_PER_DK.items()} | {
    unit: MOST_DK_A_DAY * 1000 / feet for unit, feet in CUBIC_FEET.items()
}
CONDITIONS = {
    "pressure_psig": (Decimal(0), Decimal(3000)),
    "temperature_f": (Decimal(-80), Decimal(250)),
    "supercompressibility": (Decimal("0.8"), Decimal(2)),
}
CLOCK_DRIFT = timedelta(minutes=5)
LONGEST_PERIOD = 366


class BadRead(Exception):
    def __init__(self, field: str, message: str, code: str = "invalid"):
        self.field, self.message, self.code = field, message, code


class Batch:
    """Sorts rows by kind. Raises a Refusal that lists every problem."""

    def __init__(self, actor: Actor, at: datetime, rows: Sequence[ReadRow], sites: Mapping[str, Site]):
        self.actor, self.at = actor, at
        self.reads: dict[type, Reads] = {DayRow: {}, IntervalRow: {}, DialRow: {}, PeriodRow: {}}
        self.repeats = 0
        self.unbillable: dict[int, Problem] = {}
        self.places: dict[tuple[type, int, Any], int] = {}  # the rows of reads that may overlap others
        self._today = cache(lambda clock: clock.day_of(at))
        self._latest: dict[int, date] = {}
        self._book = tariff_book()
        checks: dict[type, Callable[[Any, Site], tuple[Any, Values]]] = {
            DayRow: self._day,
            IntervalRow: self._interval,
            DialRow: self._dial,
            PeriodRow: self._period,
        }
        problems = []
        for index, row in enumerate(rows):
            kind = type(row)
            try:
                site = sites.get(row.meter)
                if site is None:
                    message = f"There is no meter {row.meter}. An agreement must name it first."
                    raise BadRead("meter", message, "not_found")
                key, values = checks[kind](row, site)
                known = self.reads[kind].setdefault(site.id, {}).setdefault(key, values)
                if known is not values:
                    self._repeated(row, known, values)
                elif kind is PeriodRow or kind is IntervalRow:
                    self.places[kind, site.id, key] = index
            except BadRead as bad:
                problems.append(Problem(bad.message, bad.field, bad.code, index))
        refuse_if_any(sorted(problems + self._overlaps(), key=lambda problem: problem.index or 0))

    def _repeated(self, row: ReadRow, known: Values, values: Values) -> None:
        if known != values:
            what = {DayRow: "gas day", PeriodRow: "period"}.get(type(row), "time")
            message = (
                f"An earlier row gives {row.meter} another value for this {what}. Keep only the right one."
            )
            raise BadRead("register" if isinstance(row, DialRow) else "quantity", message, "conflict")
        self.repeats += 1

    def _overlaps(self) -> list[Problem]:
        problems = []
        for kind, field, what in ((IntervalRow, "start", "interval"), (PeriodRow, "begin", "billing period")):
            for meter, reads in self.reads[kind].items():
                reached = None
                for key in sorted(reads):
                    if reached is not None and key < reached:
                        message = f"This {what} begins before another of the same meter has ended."
                        problems.append(Problem(message, field, "conflict", self.places[kind, meter, key]))
                    end = end_of(key, reads[key])
                    reached = end if reached is None else max(reached, end)
        return problems

    def _current_day(self, site: Site) -> date:
        if site.id not in self._latest:
            clock: GasClock = site.on(self.at.date()).clock
            self._latest[site.id] = self._today(clock)
        return self._latest[site.id]

    def _day(self, row: DayRow, site: Site) -> tuple[date, Values]:
        if not EARLIEST_DAY <= row.gas_day < self._current_day(site):
            _check_date("gas_day", row.gas_day)
            if not row.midnight or row.gas_day >= self.at.astimezone(site.on(row.gas_day).clock.zone).date():
                raise BadRead(
                    "gas_day", f"Gas day {row.gas_day} has not ended, so it cannot have a read yet."
                )
        if row.midnight and self.actor.meter_ids is not None:
            raise BadRead("gas_day", "Only staff can accept days that start at midnight as gas days.")
        return row.gas_day, (*_amount(row, row.quantity), row.estimated, row.midnight)

    def _interval(self, row: IntervalRow, site: Site) -> tuple[datetime, Values]:
        if row.minutes < 1 or 60 % row.minutes:
            raise BadRead("minutes", "An interval is an hour or an even part of one, such as 15 minutes.")
        length = timedelta(minutes=row.minutes)
        start = self._instant("start", row.start, length)
        clock = site.clock_at(start)
        if (start - clock.start(clock.day_of(start))) % length:
            message = (
                f"A read of {row.minutes} minutes at this time does not line up with the gas day, "
                f"which starts at {clock.starts_at:%H:%M} {clock.label}."
            )
            raise BadRead("start", message)
        return start, (*_amount(row, row.quantity), row.minutes)

    def _dial(self, row: DialRow, site: Site) -> tuple[datetime, Values]:
        return self._instant("time", row.time, timedelta()), _amount(row, row.register)

    def _period(self, row: PeriodRow, site: Site) -> tuple[date, Values]:
        _check_date("begin", row.begin)
        _check_date("end", row.end)
        period = Span(row.begin, row.end)
        if not 1 <= period.days <= LONGEST_PERIOD:
            raise BadRead("end", "A billing period ends on or after its first day, and within a year of it.")
        if row.end > self._current_day(site):
            raise BadRead("end", f"The period to {row.end} has not ended, so it cannot have a read yet.")
        for service, days in site.during(period):
            if service.tariff and self._book.nearest(service.tariff, days.first).is_transportation:
                self.unbillable[site.id] = Problem(
                    f"Meter {site.number} is on {service.tariff}, which is balanced daily. Its billing "
                    "periods are kept but not billed: send daily, hourly or dial reads."
                )
        return row.begin, (*_amount(row, row.quantity), row.estimated, row.end)

    def _instant(self, field: str, at: datetime, length: timedelta) -> datetime:
        if at.tzinfo is None:
            raise BadRead(field, "The time needs a time zone.")
        _check_date(field, at.date())
        at = at.astimezone(UTC)
        if at + length > self.at + CLOCK_DRIFT:
            raise BadRead(field, "This read ends in the future. Check its date and time zone.")
        return at


def end_of(key: Any, values: Values) -> Any:
    """The first instant after an interval, or the first day after a period."""
    return key + timedelta(minutes=values[-1]) if isinstance(key, datetime) else values[-1] + DAY


def _check_date(field: str, day: date) -> None:
    if not EARLIEST_DAY <= day <= LATEST_DAY:
        raise BadRead(field, f"Check the year of {day}.")


def _amount(row: ReadRow, quantity: Decimal) -> Values:
    unit = row.unit if row.unit in MOST else UNITS.get(row.unit.strip().lower())
    if unit is None:
        raise BadRead("unit", f"“{row.unit}” is not a unit. Use one of {', '.join(UNITS.values())}.")
    field, most = ("register", MOST_ON_A_DIAL) if type(row) is DialRow else ("quantity", MOST[unit])
    if not quantity.is_finite() or quantity > most:
        raise BadRead(field, "No meter reads this much. Check the number and its unit.")
    if quantity < 0:
        raise BadRead(field, "A read cannot be negative. To correct one, send the right value.")
    if (rounded := quantity.quantize(FINEST)) != quantity:
        quantity = rounded
    if row.pressure_psig is None and row.temperature_f is None and row.supercompressibility is None:
        return (quantity, unit, None, None, None)
    return (quantity, unit, *_conditions(row, unit))


def _conditions(row: ReadRow, unit: str) -> list[Decimal | None]:
    conditions = []
    for field, (least, most) in CONDITIONS.items():
        value = getattr(row, field)
        if value is not None and unit not in CUBIC_FEET:
            raise BadRead(
                field, f"A read in {unit} is already corrected. Leave this blank, or give a volume."
            )
        if value is not None and not (value.is_finite() and least <= value <= most):
            raise BadRead(field, f"Enter a value from {least} to {most:,}.")
        conditions.append(None if value is None else value.quantize(FINEST))
    if row.pressure_psig is not None and row.temperature_f is None:
        message = "A pressure needs its temperature. Enter 60 if the meter already corrects for temperature."
        raise BadRead("temperature_f", message)
    if row.supercompressibility is not None and row.pressure_psig is None:
        raise BadRead("pressure_psig", "A supercompressibility factor needs its pressure.")
    return conditions
