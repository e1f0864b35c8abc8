"""Cuts an imbalance into a tariff's tiers. Pure."""

from collections.abc import Sequence
from decimal import Decimal
from typing import NamedTuple

from transport.quantities import ZERO, plain, round_dk
from transport.tariffs.schema import Schedule, Tier


class Slice(NamedTuple):
    dk: Decimal  # a size, whichever way the imbalance runs
    tier: int  # from 1
    above: Decimal  # percent of the base
    up_to: Decimal | None
    percent: Decimal  # of the price
    from_dk: Decimal
    to_dk: Decimal | None

    @property
    def band(self) -> str:
        return band(self.above, self.up_to)


def band(above: Decimal, up_to: Decimal | None) -> str:
    if up_to is None:
        return f"above {plain(above)}%"
    return f"above {plain(above)}% to {plain(up_to)}%" if above else f"0 to {plain(up_to)}%"


def bound(base: Decimal, percent: Decimal) -> Decimal:
    return round_dk(base * percent / 100)


def tiers_for(schedule: Schedule, imbalance: Decimal) -> Sequence[Tier]:
    return schedule.undertake if imbalance > 0 else schedule.overtake


def slices(schedule: Schedule, imbalance: Decimal, base: Decimal, tolerance: Decimal = ZERO) -> list[Slice]:
    """The part of the imbalance above the tolerance, by tier. A tier that holds nothing is left out."""
    size = abs(imbalance)
    low = bound(base, tolerance) if tolerance else ZERO
    if size <= low:
        return []
    tolerated, above, found = low, tolerance, []
    for number, tier in enumerate(tiers_for(schedule, imbalance), 1):
        high = None if tier.up_to is None else bound(base, tier.up_to)
        top = size if high is None else min(size, high)
        if top > low:
            found.append(Slice(top - low, number, above, tier.up_to, tier.percent, low, high))
        if tier.up_to is None or top == size:
            break
        low, above = top, tier.up_to
    return [found[-1]._replace(dk=size - tolerated)] if schedule.tier_method == "whole" else found
