"""A cumulative register's readings as use: rollovers, exchanges, and movements that cannot be real."""

from collections.abc import Iterable, Sequence
from datetime import datetime, timedelta
from decimal import Decimal
from itertools import pairwise
from typing import NamedTuple

from transport.metering.units import Amount
from transport.quantities import ZERO, plain

# A drop is a rollover if it implies no more than this many times the fastest recent flow or, with
# too little history to tell, no more than this share of a full turn of the dial.
ROLLOVER_TIMES = 5
ROLLOVER_SHARE = Decimal("0.25")
RECENT = timedelta(days=14)
FEWEST_STEPS = 3


class Reading(NamedTuple):
    at: datetime
    amount: Amount
    dials: int | None
    installed: bool = False  # a new device's first reading


class Swap(NamedTuple):
    at: datetime
    old_register: Decimal
    new_register: Decimal
    old_dials: int | None


class Step(NamedTuple):
    """From one reading to the next. With a `fault`, the amount means nothing."""

    start: datetime
    end: datetime
    amount: Amount
    fault: str = ""
    note: str = ""


def with_exchanges(
    readings: Iterable[tuple[datetime, Amount]], swaps: Sequence[Swap], dials: int | None
) -> list[Reading]:
    """The readings in order, with each exchange's last and first. `swaps` are in order too."""
    read = sorted(readings)
    if not read:
        return []

    def dials_at(at: datetime) -> int | None:
        return next((swap.old_dials for swap in swaps if at < swap.at), dials)

    swapped = {swap.at for swap in swaps}
    series = [Reading(at, amount, dials_at(at)) for at, amount in read if at not in swapped]
    for swap in swaps:
        before = next((amount for at, amount in reversed(read) if at < swap.at), read[0][1])
        after = next((amount for at, amount in read if at > swap.at), read[-1][1])
        series.append(Reading(swap.at, before._replace(quantity=swap.old_register), swap.old_dials))
        series.append(Reading(swap.at, after._replace(quantity=swap.new_register), dials_at(swap.at), True))
    return sorted(series, key=lambda reading: (reading.at, reading.installed))


def steps_between(readings: Sequence[Reading]) -> list[Step]:
    steps: list[Step] = []
    fell_from: Decimal | None = None  # where the dial stood before a drop that was no rollover
    for index, (before, after) in enumerate(pairwise(readings), 1):
        was, now = before.amount.quantity, after.amount.quantity
        used, fault, note = now - was, "", ""
        if after.installed:
            used, fell_from = ZERO, None
            note = f"The meter was exchanged at {plain(was)}; the new one began at {plain(now)}."
        elif before.amount.unit != after.amount.unit:
            fault = f"the dial's unit changed from {before.amount.unit} to {after.amount.unit}"
        elif now < was:
            used += 10 ** (after.dials or 0)
            fault = _why_no_rollover(readings, index, used, steps)
            fell_from = was if fault else None
            note = "" if fault else f"The dial rolled over from {plain(was)} to {plain(now)}."
        elif fell_from is not None:
            if now == 0:
                fault = "the dial dropped to 0 and stayed there"
            elif was == 0 or now >= fell_from:
                fault = f"the dial dropped to {plain(was)} and came back to {plain(now)}"
            fell_from = fell_from if now == was else None
        steps.append(Step(before.at, after.at, after.amount._replace(quantity=used), fault, note))
    return steps


def _why_no_rollover(readings: Sequence[Reading], index: int, implied: Decimal, earlier: list[Step]) -> str:
    before, after = readings[index - 1], readings[index]
    was, now = before.amount.quantity, after.amount.quantity
    backward = f"the dial ran backward from {plain(was)} to {plain(now)}"
    if now == 0:
        following = next((r for r in readings[index:] if r.amount.quantity or r.installed), None)
        if following and not following.installed and following.amount.quantity >= was:
            return f"the dial dropped to 0 and came back to {plain(following.amount.quantity)}"
    if after.dials is None:
        return f"{backward}, and the meter's number of dials is not on record"
    if was >= 10**after.dials:
        return f"{backward}, and {plain(was)} does not fit the {after.dials} dials on record"
    if implied > _most_plausible(before.at, after.at, Decimal(10**after.dials), earlier):
        return f"{backward}, too far for a rollover"
    return ""


def _most_plausible(start: datetime, end: datetime, turn: Decimal, earlier: list[Step]) -> Decimal:
    flows = []
    for step in reversed(earlier):
        if step.start < start - RECENT:
            break
        if not step.fault and step.amount.quantity:
            flows.append(step.amount.quantity / _seconds(step.start, step.end))
    if len(flows) < FEWEST_STEPS:
        return turn * ROLLOVER_SHARE
    # However busy the meter, nearly a whole turn is likelier to be a small step backward.
    return min(max(flows) * ROLLOVER_TIMES * _seconds(start, end), turn * (1 - ROLLOVER_SHARE))


def _seconds(start: datetime, end: datetime) -> int:
    return max(1, int((end - start).total_seconds()))
