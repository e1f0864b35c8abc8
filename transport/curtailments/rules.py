"""Who is cut for a shortfall, and who gets gas back first (Rate 100 V.10). Pure; every figure is dk a day."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import NamedTuple

from transport.quantities import TENTH, ZERO, pro_rata, round_dk

IMBALANCE = 6
PRIORITIES = {
    IMBALANCE: "gas scheduled to clear an imbalance",
    5: "large interruptible, below the maximum rate",
    4: "small interruptible, below the maximum rate",
    3: "large interruptible, at the maximum rate",
    2: "small interruptible, at the maximum rate",
    1: "firm",
}
DAYS_FOR_EXPECTED_USE = 7


def priority_of(*, large: bool, discounted: bool) -> int:
    return 2 + large + 2 * discounted


def expected_use(days_read: Sequence[Decimal], firm_dk: Decimal) -> Decimal:
    """A sales customer's stand-in for a scheduled quantity, from its days read, oldest first."""
    last = days_read[-DAYS_FOR_EXPECTED_USE:]
    return max(ZERO, round_dk(sum(last, ZERO) / len(last)) - firm_dk)


@dataclass(frozen=True, slots=True)
class Standing:
    """An agreement's interruptible gas. Firm gas is no part of it, so no plan can cut that."""

    agreement: str
    priority: int
    rate: Decimal | None  # the negotiated one, where it is below the maximum
    flowing_dk: Decimal
    imbalance_dk: Decimal = ZERO  # the part of `flowing_dk` that is to clear an imbalance
    cut_dk: Decimal = ZERO  # what this order has taken already
    imbalance_cut_dk: Decimal = ZERO  # the part of that which was to clear an imbalance


class Rank(NamedTuple):
    """Gas of one rank is cut pro rata."""

    priority: int
    rate: Decimal | None


@dataclass(frozen=True, slots=True)
class Share:
    agreement: str
    rank: Rank
    dk: Decimal
    of_dk: Decimal  # the agreement's gas in this rank
    rank_dk: Decimal  # what the whole rank gives, or gets back
    rank_of_dk: Decimal  # everyone's gas in this rank


def cut(standings: Iterable[Standing], shortfall: Decimal) -> tuple[list[Share], Decimal]:
    """From the lowest priority up. Returns the cuts, and what stays unmet."""
    ranks = _ranked((one, one.flowing_dk, one.imbalance_dk) for one in standings)
    shares = list(_share_out(shortfall, ranks))
    return shares, shortfall - sum(share.dk for share in shares)


def give_back(standings: Iterable[Standing], available: Decimal) -> list[Share]:
    """From the highest priority down, pro rata to what was cut."""
    ranks = _ranked((one, one.cut_dk, one.imbalance_cut_dk) for one in standings)
    return list(_share_out(available, ranks[::-1]))


def outranked(standing: Standing, cut_ranks: Iterable[Rank]) -> bool:
    """Whether gas that comes before this agreement's own is cut, so that it may take none."""
    own = _turn(Rank(standing.priority, standing.rate))
    return any(_turn(rank) > own for rank in cut_ranks)


def _turn(rank: Rank) -> tuple[int, Decimal]:
    """The least is cut first."""
    return -rank.priority, rank.rate or ZERO


def _ranked(parts: Iterable[tuple[Standing, Decimal, Decimal]]) -> list[tuple[Rank, dict[str, Decimal]]]:
    ranks: dict[Rank, dict[str, Decimal]] = defaultdict(dict)
    for standing, whole, imbalance in parts:
        if imbalance:
            ranks[Rank(IMBALANCE, None)][standing.agreement] = imbalance
        if whole > imbalance:
            ranks[Rank(standing.priority, standing.rate)][standing.agreement] = whole - imbalance
    return sorted(ranks.items(), key=lambda item: _turn(item[0]))


def _share_out(left: Decimal, ranks: Iterable[tuple[Rank, dict[str, Decimal]]]) -> Iterator[Share]:
    for rank, weights in ranks:
        if left <= 0:
            return
        whole = sum(weights.values(), ZERO)
        taken = min(left, whole)
        left -= taken
        for agreement, dk in sorted(pro_rata(taken, weights, TENTH).items()):
            if dk:
                yield Share(agreement, rank, dk, weights[agreement], taken, whole)


def explain(share: Share) -> str:
    rank = f"Priority {share.rank.priority}, {PRIORITIES[share.rank.priority]}"
    if share.rank.rate is not None:
        rank += f" (${share.rank.rate.normalize():f})"
    if share.rank_dk == share.rank_of_dk:
        return f"{rank}: all {share.dk:,.1f} dk."
    return (
        f"{rank}: {share.rank_dk:,.1f} × {share.of_dk:,.1f} ÷ {share.rank_of_dk:,.1f} = {share.dk:,.1f} dk."
    )
