"""Gathers when each read begins and ends from however many columns a file spreads that over."""

import re
from dataclasses import dataclass
from datetime import date, tzinfo
from typing import Any

from portal.files.reader.dates import DAY_SECONDS, Stamp, parse_zone
from portal.files.reader.findings import Unreadable
from portal.files.reader.headers import ENDING
from portal.files.reader.reads.clocks import Moment
from portal.files.reader.table import BLANK, Table
from portal.files.reader.units import words
from transport.gas_day import CENTRAL, DAY

STARTS = ("begin", "start", "gas_day", "time")
ENDS = ("end", "end_time")


@dataclass
class Times:
    """The columns that give each part. A start or an end without a clock is whole dates."""

    table: Table
    start_day: str | None
    start_clock: str | None
    end_day: str | None
    end_clock: str | None
    numbered: bool = False  # hours are given by number

    def key(self, name: str | None) -> str:
        return self.table.header.of(name).bare if name and name in self.table.header.places else name or ""

    def days(self, name: str) -> list[date]:
        return [stamp.day for stamp in self.table.columns[name]]

    def moments(self, day_column: str, clock_column: str | None) -> list[Moment]:
        zones = self._zones(clock_column or day_column)
        of_gas_day = self.key(day_column) == "gasday" and clock_column != day_column

        def moment(dated: Stamp, timed: Stamp, zone: tzinfo) -> Moment:
            day, minutes = timed.day or dated.day, ((timed.seconds or 0) + 30) // 60
            assert day
            # A gas day's small hours are on the next date.
            small_hours = minutes < CENTRAL.starts_at.hour * 60 + (clock_column in ENDS)
            return Moment(
                day + DAY if of_gas_day and small_hours and not timed.day else day,
                minutes,
                timed.zone or zone,
            )

        columns = self.table.columns
        rows = list(zip(columns[day_column], columns[clock_column or day_column], zones, strict=True))
        return list(map({row: moment(*row) for row in set(rows)}.__getitem__, rows))

    def _zones(self, name: str) -> list[tzinfo]:
        """Each row's own, as where a column changes from CDT to CST."""
        table = self.table
        headed = table.header.of(name).zone if name in table.header.places else None
        stated = table.columns.get("timezone") or [None] * len(table.numbers)
        named = set(stated) - {None}
        if len(named) > 1 and None in stated:
            raise Unreadable("Some rows name no time zone. Fill them in.", column=table.title("timezone"))
        try:
            if len(named) > 1 and not headed:
                return list(map({text: parse_zone(text) for text in named}.__getitem__, stated))
            text = table.options.timezone or headed or min(named, default=None)
            return [parse_zone(text) if text else CENTRAL.zone] * len(stated)
        except ValueError as error:
            raise Unreadable(str(error), option="timezone") from None


def find_times(table: Table) -> Times:
    distinct = {name: set(table.columns[name]) for name in (*STARTS, *ENDS) if name in table.columns}

    def first(names: tuple[str, ...], test: Any) -> str | None:
        return next(
            (
                name
                for name in names
                if any(test(each) for each in distinct.get(name, ()) if each is not None)
            ),
            None,
        )

    def dated(value: Stamp | int) -> bool:
        return isinstance(value, Stamp) and value.day is not None

    def timed(value: Stamp | int) -> bool:
        return isinstance(value, int) or value.seconds is not None

    times = Times(
        table, first(STARTS, dated), first(STARTS[::-1], timed), first(ENDS, dated), first(ENDS[::-1], timed)
    )
    if not times.start_day and not times.end_day:
        raise Unreadable("No column gives the reads' dates. Add one, or choose it.", option="columns")
    # A date column that a program wrote with 00:00 on every row is still a column of dates.
    for day, clock in ("start_day", "start_clock"), ("end_day", "end_clock"):
        name = getattr(times, clock)
        plain = times.key(name) in ("gasday", "date", "begin", "end", "startdate", "enddate")
        if name and name == getattr(times, day) and plain and "register" not in table.columns:
            midnights = all(
                isinstance(each, Stamp) and not each.seconds and not each.zone
                for each in distinct[name] - {None}
            )
            setattr(times, clock, None if midnights else name)
    for name in filter(None, (times.start_day, times.end_day)):
        _require(table, name, distinct[name], dated, "This needs a date.")
    for name in filter(None, (times.start_clock, times.end_clock)):
        _require(table, name, distinct[name], lambda value: True, "")
        if any(isinstance(value, int) for value in distinct[name].intersection(table.columns[name])):
            _number_hours(times, name)
    _notice_ends(times)
    return times


def _titled_ending(times: Times, name: str) -> bool:
    """A line above the header says so, and the column's own heading does not say otherwise."""
    said = any(ENDING.search(words(line)) and not re.search("[0-9]", line) for line in times.table.titles)
    return said and not re.search("start|begin", times.key(name))


def _notice_ends(times: Times) -> None:
    """No hour begins at 24:00, so a file that has it and no 00:00 stamps the ends."""
    if times.start_clock and not times.end_clock and "register" not in times.table.columns:
        seconds = {stamp.seconds or 0 for stamp in set(times.table.columns[times.start_clock])}
        if DAY_SECONDS in seconds and 0 not in seconds:
            times.table.note("Times run to 24:00, so each was read as the end of its interval.")
            times.start_clock, times.end_clock = None, times.start_clock
        elif _titled_ending(times, times.start_clock):
            times.table.note("A line above the header says that times are the ends of their intervals.")
            times.start_clock, times.end_clock = None, times.start_clock


def _require(table: Table, name: str, distinct: set[Any], test: Any, fault: str) -> None:
    bad = {value: BLANK if value is None else fault for value in distinct if value is None or not test(value)}
    if bad:
        table.refuse(
            {index: bad[value] for index, value in enumerate(table.columns[name]) if value in bad}, name
        )


def _number_hours(times: Times, name: str) -> None:
    """Hours 0 to 23 begin at that time, and hours 1 to 24 end at it."""
    table = times.table
    values = table.columns[name]
    hours = {value for value in values if isinstance(value, int)}
    if times.key(times.start_day) == "gasday" and hours != {0}:
        raise Unreadable(
            "A gas day's hours could count from midnight or from its start. Give times, like 09:00.",
            column=table.title(name),
        )
    if name in STARTS and 0 not in hours and times.key(name) not in ("hourbeginning", "starthour"):
        if max(hours) < 24 and not _titled_ending(times, name):
            message = "Each hour could begin or end at its number. Head this Hour beginning or Hour ending."
            raise Unreadable(message, column=table.title(name))
        table.note("Hours count from 1, so each was read as ending at its number.")
        times.start_clock, times.end_clock = None, name
    times.numbered = True
    table.columns[name] = [Stamp(None, 3600 * value) if isinstance(value, int) else value for value in values]
