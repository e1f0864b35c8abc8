"""What makes a gas day count, and what makes one suspicious."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from datetime import date, datetime
from decimal import Decimal
from statistics import median
from typing import NamedTuple, TypeVar

from transport.gas_day import DAY, Span
from transport.metering.dials import Step
from transport.metering.units import Amount, Factors
from transport.quantities import ZERO

HISTORY = 14 * DAY  # a day is compared with these before it
FEWEST_DAYS = 5
SPIKE_TIMES = 3
BUSY_DK = Decimal(10)  # below this, neither a spike nor a stop is worth a person's time
IDLE_MINUTES = 6 * 60

NO_READ = "no read has arrived"

Key = TypeVar("Key", date, datetime)


class Measured(NamedTuple):
    """A gas day or an hour in the meter's own units. With a `fault` it does not count."""

    source: str  # day, midnight, intervals or dial
    amounts: Sequence[Amount]
    fault: str = ""
    idle_minutes: int = 0
    notes: Sequence[str] = ()
    estimated: bool = False  # by whoever sent it
    unread_share: Decimal = ZERO  # of the time, where intervals are missing


class MeterDay(NamedTuple):
    """A gas day with its working. `dk` is None where it does not count, and `fault` says why."""

    dk: Decimal | None
    fault: str = ""
    measured: Measured | None = None
    factors: Factors = Factors()
    error_percent: Decimal | None = None  # what a meter test corrected it for
    method: str = ""  # how it was estimated
    basis: str = ""
    flag: str = ""  # why it is suspicious, until staff accept it

    @property
    def estimated(self) -> bool:
        return bool(self.method) or (self.measured is not None and self.measured.estimated)


UNREAD = MeterDay(None, NO_READ)


def from_intervals(parts: Sequence[tuple[Amount, int, int]], minutes: int) -> Measured:
    """`parts` are sums of like reads, each with its minutes and those of them that read 0."""
    lacking = minutes - sum(part[1] for part in parts)
    fault = ""
    if lacking % 60:
        fault = f"{lacking} minutes have no read"
    elif lacking:
        fault = f"{lacking // 60} of its {minutes // 60} hours {'has' if lacking == 60 else 'have'} no read"
    amounts, idle = [part[0] for part in parts], sum(part[2] for part in parts)
    return Measured("intervals", amounts, fault, idle, unread_share=Decimal(lacking) / minutes)


def from_dial(
    steps: Iterable[Step],
    key_of: Callable[[datetime], Key],
    bounds: Callable[[Key], tuple[datetime, datetime]],
) -> dict[Key, Measured]:
    """Cuts steps into gas days or hours. One counts only with a reading at each of its ends."""
    grouped = defaultdict(list)
    for step in steps:
        grouped[key_of(step.start)].append(step)
    found = {}
    for key, inside in grouped.items():
        fault = next((step.fault for step in inside if step.fault), "")
        if (inside[0].start, inside[-1].end) != bounds(key):
            end = "start" if inside[0].start != bounds(key)[0] else "end"
            fault = f"the dial has no reading at its {end}"
        notes = [step.note for step in inside if step.note]
        found[key] = Measured("dial", [] if fault else _summed(inside), fault, notes=notes)
    return found


def _summed(steps: Iterable[Step]) -> list[Amount]:
    totals: dict[Amount, Decimal] = defaultdict(Decimal)
    for step in steps:
        totals[step.amount._replace(quantity=ZERO)] += step.amount.quantity
    return [like._replace(quantity=total) for like, total in totals.items()]


def outranking(*ranked: Mapping[Key, Measured]) -> dict[Key, Measured]:
    """For each day, the first source that is complete, or else the first that has anything."""
    best = dict(ranked[0])
    for source in ranked[1:]:
        for key, measured in source.items():
            if key not in best or (best[key].fault and not measured.fault):
                best[key] = measured
    return best


def suspicion(day: date, dk: Decimal, days: Mapping[date, MeterDay], max_daily_dk: Decimal | None) -> str:
    """Why a day that counts deserves a look, or nothing."""
    if max_daily_dk is not None and dk > max_daily_dk:
        return f"use is above the contract maximum of {max_daily_dk:,} dk"
    idle = _is_idle(days[day])
    if not idle and (dk < BUSY_DK or _like_the_last_two(day, dk, days)):
        return ""
    history = [days.get(earlier, UNREAD) for earlier in Span(day - HISTORY, day - DAY)]
    history = [earlier for earlier in history if earlier.dk is not None]
    if idle and _was_busy(history):
        return "a run of zeros at a meter that is otherwise always in use"
    if dk >= BUSY_DK and len(history) >= FEWEST_DAYS:
        # The second highest, so that one spike does not hide the next.
        usual = sorted(earlier.dk or ZERO for earlier in history)[-2]
        if dk > SPIKE_TIMES * usual:
            return f"a spike: more than {SPIKE_TIMES} times its recent high of {usual:,} dk"
    return ""


def _like_the_last_two(day: date, dk: Decimal, days: Mapping[date, MeterDay]) -> bool:
    """Clears nearly every day without sorting its history."""
    one, two = days.get(day - DAY, UNREAD).dk, days.get(day - DAY - DAY, UNREAD).dk
    return one is not None and two is not None and dk <= SPIKE_TIMES * min(one, two)


def _is_idle(day: MeterDay) -> bool:
    return day.dk == 0 or (
        not day.method and day.measured is not None and day.measured.idle_minutes >= IDLE_MINUTES
    )


def _was_busy(history: list[MeterDay]) -> bool:
    """Before this run of zeros. A plant that stops every night or weekend is not busy in this sense."""
    before = list(history)
    while before and _is_idle(before[-1]):
        before.pop()
    if len(before) < FEWEST_DAYS or any(map(_is_idle, before)):
        return False
    return median(day.dk or ZERO for day in before) >= BUSY_DK
