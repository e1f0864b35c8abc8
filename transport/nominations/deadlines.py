"""When each gas day closes. Pure: it is given the tariffs, the calendar and the time."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from datetime import date, datetime
from decimal import Decimal
from functools import cache
from itertools import count, takewhile

import holidays

from transport.gas_day import DAY, GasClock, Span
from transport.quantities import ZERO, round_dk
from transport.tariffs.rules import TariffBook
from transport.tariffs.schema import Cycle, Nominations

SATURDAY = 5


@cache
def federal_holidays(year: int) -> Mapping[date, str]:
    return dict(holidays.country_holidays("US", years=year, language="en_US"))


@dataclass(frozen=True, slots=True)
class Calendar:
    edits: Mapping[date, str] = field(default_factory=dict)  # a blank name takes a federal holiday away

    def holiday(self, day: date) -> str:
        return self.edits.get(day, federal_holidays(day.year).get(day, ""))

    def is_business_day(self, day: date) -> bool:
        return day.weekday() < SATURDAY and not self.holiday(day)

    def business_days_before(self, day: date, days: int) -> date:
        while days:
            day -= DAY
            days -= self.is_business_day(day)
        return day


@dataclass(frozen=True, slots=True)
class Deadline:
    closes_at: datetime  # this second is still in time
    cycle: Cycle
    days: Span


class Timetable:
    """One tariff's deadlines as they stand at one instant."""

    def __init__(self, book: TariffBook, code: str, calendar: Calendar, at: datetime, any_day: bool):
        self.clock = book.clock(code)
        self._book, self._code, self._calendar, self._any_day = book, code, calendar, any_day
        self._at = at.replace(microsecond=0)  # a receipt that reads 11:30:00 is in time
        self._open: dict[date, Deadline | None] = {}
        self._next_main: Deadline | None = None

    def rules(self, day: date) -> Nominations:
        rules = self._book.nearest(self._code, day).nominations
        if rules is None:
            raise ValueError(f"{self._code} takes no nominations.")
        return rules

    def deadlines(self, day: date) -> Iterator[Deadline]:
        """Each of the gas day's cycles, past ones too."""
        rules = self.rules(day)
        for cycle in rules.cycles:
            if rules.business_days and not self._any_day:
                due_on = self._calendar.business_days_before(day, cycle.days_before)
            else:
                due_on = day - cycle.days_before * DAY
            yield Deadline(self.clock.instant(due_on, cycle.nominate_by), cycle, Span(day, day))

    def open_cycle(self, day: date) -> Deadline | None:
        """The cycle that a nomination for this day would enter, or None once the day has closed."""
        if day not in self._open:
            self._open[day] = next((due for due in self.deadlines(day) if self._at <= due.closes_at), None)
        return self._open[day]

    def first_open(self, *, for_range: bool = False) -> date:
        """A range cannot start on a day that has only intraday cycles left."""
        return next(due for due in self._coming() if not (for_range and due.cycle.intraday)).days.first

    def next_deadline(self) -> Deadline:
        """The soonest of any cycle, with every gas day that it closes."""
        main = self.next_main_deadline()
        before = takewhile(lambda due: due.days.first < main.days.first, self._coming())
        return min([main, *before], key=lambda due: due.closes_at)

    def next_main_deadline(self) -> Deadline:
        """The next deadline of a first cycle, with every gas day that it closes."""
        if self._next_main is None:
            main = (due for due in self._coming() if due.cycle == self.rules(due.days.first).cycles[0])
            first = next(main)
            *_, last = first, *takewhile(lambda due: due.closes_at == first.closes_at, main)
            self._next_main = Deadline(first.closes_at, first.cycle, Span(first.days.first, last.days.last))
        return self._next_main

    def days_expected(self, due: Deadline) -> Span:
        """The days to remind people of: where the weekend rule is only a reminder, through the weekend."""
        last = due.days.last
        if self.rules(last).weekend_reminder and not self._any_day:
            while not self._calendar.is_business_day(last):
                last += DAY
        return Span(due.days.first, last)

    def _coming(self) -> Iterator[Deadline]:
        yesterday = self.clock.last_completed(self._at)
        return (due for ahead in count() if (due := self.open_cycle(yesterday + ahead * DAY)))


class Timetables:
    """Agreements on one tariff share a timetable, so asking for thousands costs little more than for one."""

    def __init__(self, book: TariffBook, calendar: Calendar, at: datetime):
        self.book, self.calendar, self._at = book, calendar, at
        self._made: dict[tuple[str, bool], Timetable] = {}

    def of(self, code: str, other_arrangements: bool = False) -> Timetable:
        key = code, other_arrangements
        if key not in self._made:
            self._made[key] = Timetable(self.book, code, self.calendar, self._at, other_arrangements)
        return self._made[key]

    @property
    def nominating_codes(self) -> list[str]:
        return list({version.code for version in self.book if version.nominations})


def flow_starts(clock: GasClock, day: date, cycle: Cycle | None) -> datetime:
    if cycle is None or cycle.flows_from is None:
        return clock.start(day)
    return clock.instant(day if cycle.flows_from >= clock.starts_at else day + DAY, cycle.flows_from)


def elapsed_flow(
    clock: GasClock, day: date, steps: Iterable[tuple[datetime, Decimal]], until: datetime
) -> Decimal:
    """What has flowed by `until`. Each step gives the day's total from an instant on, oldest first.

    A change spreads what is left of its total evenly over the hours that remain.
    """
    totals: dict[datetime, Decimal] = {}
    for starts, dk in steps:
        totals = {earlier: total for earlier, total in totals.items() if earlier < starts} | {starts: dk}
    begun = [starts for starts in totals if starts < until]
    flowed = ZERO
    for starts, ends in zip(begun, [*begun[1:], until], strict=False):
        run, left = (int((instant - starts).total_seconds()) for instant in (ends, clock.end(day)))
        flowed += max(ZERO, totals[starts] - flowed) * run / left
    return round_dk(flowed)


def when(clock: GasClock, at: datetime) -> str:
    """Such as "11:30 a.m. CT on Fri Jan 17"."""
    local = at.astimezone(clock.zone)
    half = "a.m." if local.hour < 12 else "p.m."
    return f"{local.hour % 12 or 12}:{local:%M} {half} {clock.label} on {local:%a %b} {local.day}"
