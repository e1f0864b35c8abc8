"""How a short confirmation is shared. Agreements are keyed by number, which breaks ties."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from enum import StrEnum

from transport.quantities import TENTH, ZERO, pro_rata

Quantities = dict[str, Decimal]

HUNDRED = Decimal(100)


class Method(StrEnum):
    PRO_RATA = "pro-rata"
    RANKED = "ranked"  # rank 1 is served first; equals share pro rata; the unranked come last
    PERCENTAGE = "percentage"  # of what is confirmed, and never more than was nominated
    SWING = "swing"  # the swing points take the whole cut, as far as they can


@dataclass(frozen=True, slots=True)
class Sharing:
    method: Method = Method.PRO_RATA
    values: Mapping[str, Decimal] = field(default_factory=dict)

    def describe(self, number: str) -> str:
        value = self.values.get(number)
        match self.method:
            case Method.RANKED:
                return f"by the ranking on file ({f'rank {value:.0f}' if value else 'unranked'})"
            case Method.PERCENTAGE:
                return f"by the percentages on file ({(value or ZERO).normalize():f}%)"
            case Method.SWING:
                return f"by the swing allocation on file ({'the' if value else 'not the'} swing point)"
        return "pro rata"


def share(available: Decimal, wanted: Quantities, sharing: Sharing) -> Quantities:
    """Nobody gets more than they want, and a shortfall's shares add up to exactly what is available."""
    values = sharing.values
    match sharing.method:
        case Method.RANKED:
            return _by_rank(available, wanted, {key: values.get(key, Decimal("Infinity")) for key in wanted})
        case Method.SWING:
            return _by_rank(available, wanted, {key: values.get(key, ZERO) for key in wanted})
        case Method.PERCENTAGE:
            return _by_percentage(available, wanted, values)
    return _pro_rata(available, wanted)


def _pro_rata(available: Decimal, wanted: Quantities) -> Quantities:
    return dict(wanted) if sum(wanted.values()) <= available else pro_rata(available, wanted, TENTH)


def _by_rank(available: Decimal, wanted: Quantities, ranks: Quantities) -> Quantities:
    groups: dict[Decimal, Quantities] = defaultdict(dict)
    for key, dk in wanted.items():
        groups[ranks[key]][key] = dk
    given: Quantities = {}
    for rank in sorted(groups):
        given |= _pro_rata(available - sum(given.values()), groups[rank])
    return given


def _by_percentage(available: Decimal, wanted: Quantities, percents: Mapping[str, Decimal]) -> Quantities:
    """What one point cannot take goes to the others by their percentages, then to points with none."""
    given: Quantities = {}
    listed = {key: percents[key] for key in wanted if percents.get(key)}
    while listed:
        left, whole = available - sum(given.values()), sum(listed.values())
        filled = {key: wanted[key] for key in listed if left * listed[key] >= wanted[key] * whole}
        given |= filled or pro_rata(left, listed, TENTH)
        listed = {key: percent for key, percent in listed.items() if key not in given}
    others = {key: dk for key, dk in wanted.items() if key not in given}
    return given | _pro_rata(available - sum(given.values()), others)


@dataclass(frozen=True, slots=True)
class Limit:
    """A shipper's confirmation, or the limit on a whole point."""

    dk: Decimal
    note: str = ""
    sharing: Sharing = Sharing()


@dataclass(frozen=True, slots=True)
class Share:
    dk: Decimal
    reason: str


def cuts_at_point(
    point: str, nominated: Mapping[int, Quantities], confirmed: Mapping[int, Limit], whole: Limit | None
) -> dict[str, Share]:
    """Each shipper's confirmation first, then the point's limit on what is left. Keyed by shipper's id.

    A reason gives no totals: the customer reads it, and they are other customers' business too.
    """
    flowing: Quantities = {}
    reasons: dict[str, list[str]] = defaultdict(list)
    for shipper, wanted in nominated.items():
        limit = confirmed.get(shipper)
        flowing |= share(limit.dk, wanted, limit.sharing) if limit else wanted
        for number, dk in wanted.items():
            if limit and flowing[number] < dk:
                how = limit.sharing.describe(number)
                text = f"The pipeline confirmed less than the shipper nominated at {point}. Cut {how}."
                reasons[number] += [text, limit.note]
    if whole:
        limited = _pro_rata(whole.dk, flowing)
        for number, dk in flowing.items():
            if limited[number] < dk:
                reasons[number] += [
                    f"Receipts at {point} are limited. Everyone there is cut pro rata.",
                    whole.note,
                ]
        flowing = limited
    return {
        number: Share(flowing[number], " ".join(filter(None, texts))) for number, texts in reasons.items()
    }
