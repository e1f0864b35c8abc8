"""Puts a meter's wall-clock times on the time line, across both clock changes."""

from collections import Counter
from collections.abc import Sequence
from datetime import UTC, date, datetime, timedelta, tzinfo
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

from portal.files.reader.dates import instants_at, wall_time
from transport.gas_day import HOUR

MINUTE = timedelta(minutes=1)
Placed = list[
    datetime | None
]  # None where the clock never read that time, or nothing shows which time it did


class Moment(NamedTuple):
    """A clock's reading, to the nearest minute: loggers stamp 08:59:59 and 09:00:01 for 09:00."""

    day: date
    minutes: int
    zone: tzinfo

    @property
    def wall(self) -> datetime:
        return wall_time(self.day, 60 * self.minutes)

    @property
    def nearest_date(self) -> date:
        """The date that a day or period starting now is named for. 23:00 is midnight, an hour adrift."""
        return (self.wall + 2 * HOUR).date()

    def earlier(self, minutes: int) -> "Moment":
        return Moment(self.day, self.minutes - minutes, self.zone)


@lru_cache(maxsize=1 << 16)
def instants(moment: Moment) -> tuple[datetime, ...]:
    return instants_at(moment.wall, moment.zone)


def rough_instant(moment: Moment) -> datetime:
    """Right to within the hour of a clock change."""
    found = instants(moment)
    return found[0] if found else moment.wall.replace(tzinfo=moment.zone).astimezone(UTC)


def gaps(moments: Sequence[Moment]) -> list[int]:
    """Minutes between each time and the next."""
    times = sorted(set(map(rough_instant, moments)))
    return [(later - earlier) // MINUTE for earlier, later in pairwise(times)]


def interval_of(spacing: Sequence[int]) -> int:
    """An hour, unless the times are closer than that."""
    return min([60, *spacing])


def place(moments: Sequence[Moment]) -> Placed:
    """Of a time that the clock read twice, the one that the file's order puts first is the earlier."""
    found = list(map(instants, moments))
    placed: Placed = [each[0] if each else None for each in found]
    twice = [index for index, each in enumerate(found) if len(each) == 2]
    if not twice:
        return placed
    times = [time for time in placed if time]
    newest_first = sum((later < earlier) - (later > earlier) for earlier, later in pairwise(times)) > 0
    counts = Counter(found[index] for index in twice)
    earliest = min((each[0] for each in found if len(each) == 1), default=None)
    seen = set()
    for index in reversed(twice) if newest_first else twice:
        first, second = found[index]
        if counts[first, second] > 1:
            placed[index] = second if first in seen else first
        elif earliest is None:
            placed[index] = None
        elif earliest > first:  # the file starts in the repeated hour and runs on from it
            placed[index] = second
        seen.add(first)
    return placed


def place_numbered(moments: Sequence[Moment]) -> Placed:
    """For hours counted from midnight, of which a day has 23, 24 or 25."""
    return [rough_instant(Moment(day, 0, zone)) + minutes * MINUTE for day, minutes, zone in moments]


def place_starts(
    moments: Sequence[Moment], lengths: Sequence[int], *, ending: bool, numbered: bool
) -> Placed:
    """When each interval began. Publishers label a clock change in several ways; take the one that fits."""
    starts = (
        [moment.earlier(length) for moment, length in zip(moments, lengths, strict=True)]
        if ending
        else moments
    )
    ways = [place(starts)]
    if ending:
        ends = zip(place(moments), lengths, strict=True)
        ways.append([end and end - length * MINUTE for end, length in ends])
    if numbered:
        ways.insert(
            0 if any(moment.minutes >= 24 * 60 for moment in starts) else len(ways), place_numbered(starts)
        )
    return min(ways, key=_misfits) if len(ways) > 1 else ways[0]


def _misfits(placed: Placed) -> int:
    counts = Counter(placed)
    return counts.pop(None, 0) + sum(counts.values()) - len(counts)
