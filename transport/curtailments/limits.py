"""What orders allow on one gas day, and how a part day is judged. Pure."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal

from transport.gas_day import HOUR, GasClock
from transport.quantities import ZERO, round_dk


@dataclass(frozen=True, slots=True)
class Window:
    """An order's allowance for one agreement, in dk a day above its firm quantity."""

    order: str
    allowed_dk: Decimal
    from_at: datetime
    until_at: datetime | None

    def holds_at(self, at: datetime) -> bool:
        return self.from_at <= at and (self.until_at is None or at < self.until_at)


@dataclass(frozen=True, slots=True)
class DayLimit:
    order: str  # the one that the day belongs to
    order_id: int
    order_first_day: date  # this agreement's first gas day under that order, perhaps in an earlier month
    pipeline_penalty: Decimal | None  # for this agreement over the whole order
    starts_at: datetime  # of the gas day
    rates: tuple[Decimal | None, ...]  # for each hour of the day: dk a day allowed, or None where free
    excess_dk: Decimal | None = None  # part days only, and None until one can be judged
    judged_by: str = ""  # "hourly reads" or "staff"
    note: str = ""  # staff's reason

    @property
    def hours(self) -> int:
        return sum(rate is not None for rate in self.rates)

    @property
    def part_day(self) -> bool:
        return len(set(self.rates)) > 1

    @property
    def undecided(self) -> bool:
        return self.part_day and self.excess_dk is None

    @property
    def allowed_dk(self) -> Decimal:
        """For the hours under the order."""
        return round_dk(sum((rate for rate in self.rates if rate is not None), ZERO) / len(self.rates))

    def scheduled(self, confirmed: Decimal) -> Decimal:
        """Gas flows at an even hourly rate, so the hours outside the order keep their share."""
        flows = (confirmed if rate is None else min(confirmed, rate) for rate in self.rates)
        return round_dk(sum(flows, ZERO) / len(self.rates))

    def hours_in_force(self) -> dict[datetime, Decimal]:
        return {self.starts_at + n * HOUR: rate for n, rate in enumerate(self.rates) if rate is not None}


def strictest(windows: Iterable[Window]) -> Window | None:
    """The lowest allowance, ties to the first name."""
    return min(windows, key=lambda window: (window.allowed_dk, window.order), default=None)


def hourly_rates(
    windows: Sequence[Window], day: date, clock: GasClock
) -> tuple[str, tuple[Decimal | None, ...]] | None:
    """The order that the day belongs to, and each hour's allowance. None where no hour is restricted."""
    start, end = clock.start(day), clock.end(day)
    touching = [w for w in windows if w.from_at < end and (w.until_at is None or w.until_at > start)]
    lowest = strictest(touching)
    if lowest is None:
        return None
    count = clock.hours(day)
    if lowest.from_at <= start and (lowest.until_at is None or lowest.until_at >= end):
        return lowest.order, (lowest.allowed_dk,) * count
    hours = [for_hour(touching, start + n * HOUR) for n in range(count)]
    owner = strictest(window for window in hours if window)
    if owner is None:
        return None
    return owner.order, tuple(window.allowed_dk if window else None for window in hours)


def for_hour(windows: Sequence[Window], start: datetime) -> Window | None:
    """A meter cannot say when in the hour gas was burned, so an hour takes its most generous moment."""
    edges = (edge for window in windows for edge in (window.from_at, window.until_at) if edge)
    moments = [start, *(edge for edge in edges if start < edge < start + HOUR)]
    ruling = [strictest(window for window in windows if window.holds_at(moment)) for moment in moments]
    if None in ruling:
        return None
    return max((window for window in ruling if window), key=lambda window: window.allowed_dk)


def excess_on_hours(
    rates: Mapping[datetime, Decimal], used: Mapping[datetime, Decimal], firm_dk: Decimal, day_hours: int
) -> Decimal | None:
    """Burn above the allowance in these hours of one gas day. None unless every one of them is read.

    Hours under the same allowance are netted. Room left under a looser one does not carry to a deeper cut.
    """
    if any(hour not in used for hour in rates):
        return None
    hours_at: dict[Decimal, list[datetime]] = defaultdict(list)
    for hour, rate in rates.items():
        hours_at[rate].append(hour)
    overs = (
        sum(used[hour] for hour in hours) - (rate + firm_dk) * len(hours) / day_hours
        for rate, hours in hours_at.items()
    )
    return round_dk(sum((max(ZERO, over) for over in overs), ZERO))
