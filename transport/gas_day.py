"""Gas days, spans of them, and months. A month is held as the date of its first day."""

import re
from calendar import monthrange
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta
from functools import lru_cache
from zoneinfo import ZoneInfo

DAY = timedelta(days=1)
HOUR = timedelta(hours=1)
DAYS_A_YEAR = 365

# Dates outside these are typing slips, and date arithmetic overflows near year 1 and year 9999.
EARLIEST_DAY = date(1900, 1, 1)
LATEST_DAY = date(2199, 12, 31)


@dataclass(frozen=True, slots=True)
class GasClock:
    """When a tariff's gas day starts. Instants come back in UTC, where subtraction is safe."""

    zone: ZoneInfo
    starts_at: time
    label: str

    def instant(self, day: date, wall_time: time) -> datetime:
        return datetime.combine(day, wall_time, self.zone).astimezone(UTC)

    def start(self, gas_day: date) -> datetime:
        return self.instant(gas_day, self.starts_at)

    def end(self, gas_day: date) -> datetime:
        """The first instant of the next gas day."""
        return self.start(gas_day + DAY)

    def hours(self, gas_day: date) -> int:
        return (self.end(gas_day) - self.start(gas_day)) // HOUR

    def day_of(self, at: datetime) -> date:
        if at.tzinfo is None:
            raise ValueError("An instant needs a time zone.")
        local = at.astimezone(self.zone)
        return local.date() if local.time() >= self.starts_at else local.date() - DAY

    def last_completed(self, at: datetime) -> date:
        return self.day_of(at) - DAY


CENTRAL = GasClock(ZoneInfo("America/Chicago"), time(9), "CT")


@dataclass(frozen=True, slots=True, order=True)
class Span:
    """Gas days from `first` to `last`, both included."""

    first: date
    last: date

    @classmethod
    def of(cls, first: date, last: date | None) -> "Span":
        """A span whose last day may be open."""
        return cls(first, last or LATEST_DAY)

    def __contains__(self, day: date) -> bool:
        return self.first <= day <= self.last

    def __iter__(self) -> Iterator[date]:
        return map(date.fromordinal, range(self.first.toordinal(), self.last.toordinal() + 1))

    @property
    def days(self) -> int:
        return max(0, (self.last - self.first).days + 1)

    def covers(self, other: "Span") -> bool:
        return self.first <= other.first and other.last <= self.last

    def overlap(self, other: "Span") -> "Span | None":
        first, last = max(self.first, other.first), min(self.last, other.last)
        return Span(first, last) if first <= last else None


ALL_DAYS = Span(EARLIEST_DAY, LATEST_DAY)


def month_of(day: date) -> date:
    return day.replace(day=1)


@lru_cache(maxsize=1024)
def month_span(month: date) -> Span:
    return Span(month_of(month), month.replace(day=monthrange(month.year, month.month)[1]))


def add_months(day: date, count: int) -> date:
    """The same day of a later or earlier month, or that month's last day if it is shorter."""
    year, index = divmod(day.year * 12 + day.month - 1 + count, 12)
    return date(year, index + 1, min(day.day, monthrange(year, index + 1)[1]))


def months_in(span: Span) -> Iterator[date]:
    month = month_of(span.first)
    while month <= span.last:
        yield month
        month = add_months(month, 1)


def parse_month(text: str) -> date:
    found = re.fullmatch(r"([0-9]{4})-([0-9]{2})", text.strip())
    if not found or not 1 <= int(found[2]) <= 12 or not EARLIEST_DAY.year <= int(found[1]) <= LATEST_DAY.year:
        raise ValueError(f"“{text}” is not a month. Write it as YYYY-MM, such as 2025-01.")
    return date(int(found[1]), int(found[2]), 1)
