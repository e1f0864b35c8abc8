"""Which prices deserve a second look. A flag never changes what is billed."""

from collections.abc import Sequence
from decimal import Decimal
from statistics import median

from transport.quantities import plain

NEIGHBOURS = 6  # on each side
FEWEST_NEIGHBOURS = 2
OUTLYING_RATIO = 3


def flag_for(prices: Sequence[Decimal], place: int) -> str:
    """Why the price at `place` of a series in date order stands out, or nothing."""
    price = prices[place]
    if price < 0:
        return "Negative. It is applied as written, which turns the tiers' penalty around."
    near = [*prices[max(0, place - NEIGHBOURS) : place], *prices[place + 1 : place + 1 + NEIGHBOURS]]
    if len(near) < FEWEST_NEIGHBOURS or (usual := median(near)) <= 0:
        return ""
    if price > usual * OUTLYING_RATIO or price * OUTLYING_RATIO < usual:
        return f"Far from the prices around it, whose median is {plain(usual)}."
    return ""
