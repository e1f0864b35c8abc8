"""Tells days, intervals, dial readings and billing periods apart by their dates and times."""

import re
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from datetime import date, datetime
from itertools import pairwise
from typing import Any

from portal.files.kit import Batch
from portal.files.reader.findings import Finding, Unreadable, listed
from portal.files.reader.reads import clocks
from portal.files.reader.reads.clocks import MINUTE, Moment
from portal.files.reader.reads.times import Times
from portal.files.reader.table import Table
from transport.gas_day import DAY, GasClock, month_span
from transport.metering.rows import DayRow, DialRow, IntervalRow, PeriodRow

ClocksOf = Callable[[Collection[str]], Mapping[str, GasClock]]

CONDITIONS = ("pressure_psig", "temperature_f", "supercompressibility")
SHORTEST_DAY, LONGEST_DAY = 23 * 60, 25 * 60
RATE = re.compile(r"(?:/ ?|\bper )(?:(h|hr|hour)|d|day)\b|cf(?:(h)|d)\b", re.I)


class Sorter:
    def __init__(self, table: Table, figure: str, clocks_of: ClocksOf):
        self.table, self.figure, self.clocks_of = table, figure, clocks_of
        self.batches: list[Batch] = []
        self.when = ""  # the column to blame for a date or time

    def sort(self, times: Times) -> None:
        self.when = times.start_day or times.end_day or ""
        if not self.table.numbers:
            return
        if self.figure == "register":
            self.dials(times)
        elif times.start_clock or times.end_clock:
            self.timed(times)
        else:
            self.dated(times)

    def add(self, row: type, indexes: Sequence[int] | None, **fields: Sequence[Any]) -> None:
        """`fields` has a value for each of `indexes`, or with None for each row of the table."""
        table = self.table

        def taken(values: Sequence[Any]) -> Sequence[Any]:
            return values if indexes is None else [values[index] for index in indexes]

        shared = [
            "meter",
            self.figure,
            "unit",
            *CONDITIONS,
            *(["estimated"] if row in (DayRow, PeriodRow) else []),
        ]
        columns = {"meter": (), **fields}
        columns |= {name: taken(table.columns[name]) for name in shared if name in table.columns}
        titles = {
            name: table.title(name if name in table.columns or name in shared else self.when)
            for name in columns
        }
        self._check_rate(row, fields.get("minutes", ()))
        if indexes is None or indexes:
            self.batches.append(Batch(row, columns, taken(table.numbers), titles))

    def _check_rate(self, row: type, minutes: Sequence[int]) -> None:
        title = self.table.title(self.figure)
        if rate := RATE.search(title):
            fits = row is IntervalRow and set(minutes) <= {60} if rate[1] or rate[2] else row is DayRow
            if not fits:
                raise Unreadable(
                    "This is a rate of flow. Give the gas used in each row's time.", column=title
                )

    def by_meter(self) -> dict[str, list[int]]:
        indexes = defaultdict(list)
        for index, meter in enumerate(self.table.columns["meter"]):
            indexes[meter].append(index)
        return indexes

    def problem(self, index: int, message: str, option: str | None = None) -> None:
        self.table.problems.append(
            Finding(message, self.table.numbers[index], self.table.title(self.when), option)
        )

    # Whole dates

    def months(self) -> None:
        self.when = "month"
        if "month" not in self.table.columns:
            raise Unreadable("No column gives the reads' dates. Add one, or choose it.", option="columns")
        blanks = [index for index, month in enumerate(self.table.columns["month"]) if month is None]
        self.table.refuse(dict.fromkeys(blanks, "There is no month here."), "month")
        self._add_months(self.table.columns["month"])

    def _add_months(self, months: Sequence[date]) -> None:
        self.add(PeriodRow, None, begin=months, end=[month_span(month).last for month in months])

    def dated(self, times: Times) -> None:
        table = self.table
        partial = {stamp for stamp in set(table.columns[self.when]) if stamp.whole_month}
        if partial and not times.end_day and partial == set(table.columns[self.when]):
            return self._add_months(times.days(self.when))
        for name in filter(None, (times.start_day, times.end_day)) if partial or times.end_day else ():
            vague = [index for index, stamp in enumerate(table.columns[name]) if stamp.whole_month]
            table.refuse(dict.fromkeys(vague, "This needs a whole date, like 2025-01-31."), name)
        if times.start_day and times.end_day:
            return self._periods(times.days(times.start_day), times.days(times.end_day), times)
        if "days" in table.columns and times.key(self.when) != "gasday":
            return self._periods_by_length(forward=self.when in ("start", "begin"), times=times)
        days = times.days(self.when)
        if not times.start_day or (times.key(self.when) != "gasday" and self._weeks_apart(days)):
            raise Unreadable(
                "These look like billing periods, with one date each. Add begin and end columns, or the "
                "number of days. If each row is one day, head this column gas_day.",
                column=table.title(self.when),
            )
        return self.add(DayRow, None, gas_day=days)

    def _weeks_apart(self, days: Sequence[date]) -> bool:
        own = ({days[index] for index in indexes} for indexes in self.by_meter().values())
        spacing = [(later - earlier).days for each in own for earlier, later in pairwise(sorted(each))]
        least = 7 if len(spacing) > 1 else 25
        return 2 * sum(gap >= least for gap in spacing) > len(spacing)

    def _periods_by_length(self, *, forward: bool, times: Times) -> None:
        lengths = enumerate(self.table.columns["days"])
        odd = [index for index, length in lengths if not 1 <= (length or 0) <= 366]
        self.table.refuse(dict.fromkeys(odd, "A billing period has from 1 to 366 days."), "days")
        known = times.days(self.when)
        step = DAY if forward else -DAY
        other = [
            day + (length - 1) * step for day, length in zip(known, self.table.columns["days"], strict=True)
        ]
        begins, ends = (known, other) if forward else (other, known)
        self._periods(begins, ends, times)

    def _periods(self, begins: list[date], ends: list[date], times: Times) -> None:
        if times.key(times.start_day) != "begin" or times.key(times.end_day) != "end":
            meters = self.table.columns["meter"]
            starts = set(zip(meters, begins, strict=True))
            spans = [
                (meter, end) for meter, begin, end in zip(meters, begins, ends, strict=True) if begin < end
            ]
            shared = sum(span in starts for span in spans)
            if len(spans) == len(ends) and shared > sum((meter, end + DAY) in starts for meter, end in spans):
                self.table.note(
                    "Each period ends on the date that the next begins, so that date went to the next."
                )
                ends = [end - DAY for end in ends]
            if begins == ends:
                return self.add(DayRow, None, gas_day=begins)
        return self.add(PeriodRow, None, begin=begins, end=ends)

    # Times of day

    def dials(self, times: Times) -> None:
        clock = times.start_clock or times.end_clock
        if clock is None and times.key(self.when) != "time" and not self.table.options.midnight_days:
            raise Unreadable(
                "These dial readings have dates and no times. Add the times, or accept the days as they are, "
                "which takes each reading as made at the start of that gas day.",
                column=self.table.title(self.when),
                option="midnight_days",
            )
        moments = times.moments(self.when, clock)
        groups = self.by_meter()
        midnights = self.table.options.midnight_days and not any(moment.minutes for moment in moments)
        gas_clocks = self.clocks_of(groups) if midnights else {}
        placed: dict[int, datetime | None] = {}
        for meter, indexes in groups.items():
            own = [moments[index] for index in indexes]
            found = [gas_clocks[meter].start(each.day) for each in own] if midnights else clocks.place(own)
            placed.update(zip(indexes, found, strict=True))
        if midnights:
            self.table.note("Each dial reading was taken as made at the start of that date's gas day.")
        elif len(moments) > len(groups) and not any(moment.minutes for moment in moments):
            self._refuse_midnight(0, moments[0])
        kept = self._existing(placed, moments)
        self._refuse_use_as_dial(groups.values(), placed)
        self.add(DialRow, kept, time=[placed[index] for index in kept])

    def _refuse_use_as_dial(self, meters: Iterable[list[int]], placed: Mapping[int, datetime | None]) -> None:
        """Data sets head an hour's use Meter reading, just as utilities do a dial."""
        if "register" in self.table.header.chosen or self.table.title("register").lower() == "register":
            return
        values = self.table.columns["register"]
        falls = []
        for indexes in meters:
            in_order = sorted((at, values[index]) for index in indexes if (at := placed[index]))
            falls += [later < earlier for (_, earlier), (_, later) in pairwise(in_order) if later != earlier]
        if sum(falls) > max(4, len(falls) / 3):
            message = "These figures often fall, unlike a dial's. Choose this column as quantity or register."
            raise Unreadable(message, column=self.table.title("register"), option="columns")

    def timed(self, times: Times) -> None:
        ending = times.start_clock is None
        day_column = (times.end_day if ending else None) or self.when
        moments = times.moments(day_column, times.start_clock or times.end_clock)
        stated = self._stated_lengths(times, moments)
        placed: dict[int, datetime | None] = {}
        lengths = [60] * len(moments)
        days: dict[int, Moment] = {}
        periods: dict[int, tuple[date, date]] = {}
        for indexes in self.by_meter().values():
            usual = (
                60
                if stated and all(stated[i] for i in indexes)
                else self._usual_length(times, moments, indexes)
            )
            short = []
            for index in indexes:
                length = lengths[index] = (stated[index] if stated else None) or usual
                if length < SHORTEST_DAY:
                    short.append(index)
                    continue
                start = moments[index].earlier(length if ending else 0)
                if length <= LONGEST_DAY:
                    days[index] = start
                else:
                    periods[index] = start.nearest_date, start.earlier(-length).nearest_date - DAY
            own, spans = [moments[index] for index in short], [lengths[index] for index in short]
            starts = clocks.place_starts(own, spans, ending=ending, numbered=times.numbered)
            placed.update(zip(short, starts, strict=True))
        if kept := self._existing(placed, moments):
            minutes = [lengths[index] for index in kept]
            extra = {} if set(minutes) == {60} else {"minutes": minutes}
            self.add(IntervalRow, kept, start=[placed[index] for index in kept], **extra)
            if extra and not stated:
                self.table.note(f"The times show reads of {listed(sorted(set(minutes)))} minutes.")
        if days:
            self._days(days, named=times.key(self.when) == "gasday")
        if periods:
            begins, ends = zip(*periods.values(), strict=True)
            self.add(PeriodRow, list(periods), begin=begins, end=ends)

    def _stated_lengths(self, times: Times, moments: list[Moment]) -> Sequence[int | None]:
        """Each row's minutes, where the file gives them or an end."""
        if "minutes" in self.table.columns:
            return [length and min(max(length, -1), 600_000) for length in self.table.columns["minutes"]]
        if not (times.start_clock and (times.end_clock or times.end_day)):
            if times.start_day and times.end_day and times.end_clock and not times.start_clock:
                begins = times.moments(times.start_day, None)
                spans = [
                    (end.wall - begin.wall) // MINUTE for begin, end in zip(begins, moments, strict=True)
                ]
                return spans if min(spans) >= SHORTEST_DAY else ()
            return ()
        lengths = []
        for start, end in zip(
            moments, times.moments(times.end_day or self.when, times.end_clock), strict=True
        ):
            length = (end.wall - start.wall) // MINUTE
            if start.zone != end.zone:
                length = (clocks.rough_instant(end) - clocks.rough_instant(start)) // MINUTE
            length += length % 5 == 4  # 09:00 to 09:59
            if len(clocks.instants(start)) == 2 and length <= 0:
                length += 60
            elif length <= 0 and not times.end_day:
                length += 24 * 60
            elif 60 < length <= 120 and not clocks.instants(end.earlier(1)):
                length -= 60
            lengths.append(length or -1)
        return lengths

    def _usual_length(self, times: Times, moments: list[Moment], indexes: list[int]) -> int:
        """From the spacing of one meter's times. Under the clean header a row is an hour, or part of one."""
        own = [moments[index] for index in indexes]
        spacing = clocks.gaps(own)
        name = times.key(times.start_clock or times.end_clock)
        if not spacing:
            return 24 * 60 if name == "gasday" else 60
        if min(spacing) <= 60 or "hour" in name or name == "he":
            return clocks.interval_of(spacing)
        daily = min(spacing) >= SHORTEST_DAY and all(min(gap % 1440, -gap % 1440) <= 60 for gap in spacing)
        if name == "start" and not (daily and all(moment.minutes == 0 for moment in own)):
            if daily:
                self.table.note("Each row was read as one hour. If each is a day, head the column gas_day.")
            return 60
        if daily and (min(spacing) <= LONGEST_DAY or name == "gasday"):
            return 24 * 60
        if len(spacing) < 3 and not daily:
            return 60
        raise Unreadable(
            "The times are neither an hour nor a day apart, so it is not clear what each row covers. "
            "Add an end column, or one for its minutes.",
            self.table.numbers[indexes[0]],
            self.table.title(self.when),
        )

    def _existing(self, placed: Mapping[int, datetime | None], moments: list[Moment]) -> list[int]:
        for index, instant in placed.items():
            if instant is None:
                self.problem(index, _unplaced(moments[index]), "timezone")
        return sorted(index for index, instant in placed.items() if instant)

    def _days(self, starts: Mapping[int, Moment], *, named: bool) -> None:
        meters = self.table.columns["meter"]
        gas_clocks = self.clocks_of({meters[index] for index in starts})
        days, accepted = [], []
        for index, start in starts.items():
            clock, instant = gas_clocks[meters[index]], clocks.rough_instant(start)
            aligned = clock.start(clock.day_of(instant)) == instant
            if not aligned and not named and not self.table.options.midnight_days:
                self._refuse_midnight(index, start, clock)
            days.append(clock.day_of(instant) if aligned else start.nearest_date)
            accepted.append(not aligned and not named)
        if any(accepted):
            self.table.note(
                f"Accepted {sum(accepted):,} days that start at another hour as the gas days of their dates."
            )
        self.add(DayRow, list(starts), gas_day=days, midnight=accepted)

    def _refuse_midnight(self, index: int, start: Moment, clock: GasClock | None = None) -> None:
        hour = f"{start.wall:%H:%M}".replace("00:00", "midnight")
        gas_day = f"a gas day starts at {clock.starts_at:%H:%M} {clock.label}" if clock else "gas days do not"
        raise Unreadable(
            f"These days start at {hour} ({start.zone}), and {gas_day}. Send hourly reads, or accept the "
            "days as they are; that choice is recorded.",
            self.table.numbers[index],
            self.table.title(self.when),
            "midnight_days",
        )


def _unplaced(moment: Moment) -> str:
    when = f"{moment.wall:%Y-%m-%d %H:%M} in {moment.zone}"
    if len(clocks.instants(moment)) == 2:
        return f"The clocks read {when} twice, and no other row shows which this is. Add its offset."
    return (
        f"The clocks skipped {when}. If the file's clock never changes, "
        "give a fixed offset as its time zone, such as -06:00."
    )
