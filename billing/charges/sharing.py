"""Shares a pipeline's charge among the agreements that caused it."""

from collections.abc import Mapping
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from transport.balancing.rules import DayFacts
from transport.quantities import CENT, ZERO, pro_rata


class PassedCharge(NamedTuple):
    reference: str
    receipt_point: str
    gas_day: date
    kind: str  # daily-imbalance, nomination-variance or overrun
    direction: str  # over, under or both
    amount: Decimal
    firm_amount: Decimal = ZERO  # the part that belongs to the utility's own firm deliveries


class PipelineShare(NamedTuple):
    """One agreement's part. It holds the sum of all weights, and no other customer's own."""

    charge: PassedCharge
    weight: Decimal | None  # dk; None without its own read
    total_weight: Decimal | None  # None while any read is missing
    amount: Decimal | None  # likewise
    waived: str = ""  # the reason; the utility then keeps this share


def weight_of(charge: PassedCharge, facts: DayFacts) -> Decimal | None:
    burn = facts.burn
    if burn is None:
        return None
    if charge.kind == "overrun":
        return max(ZERO, burn - facts.received)
    against_nomination = charge.kind == "nomination-variance" and facts.limit is None
    strayed = burn - (facts.nominated if against_nomination else facts.scheduled)
    if charge.direction == "both":
        return abs(strayed)
    return max(ZERO, strayed if charge.direction == "over" else -strayed)


def share_charge(charge: PassedCharge, days: Mapping[str, DayFacts]) -> dict[str, PipelineShare]:
    """`days` holds, by agreement number, that gas day of every transportation agreement at the point (of
    the named shipper's only, where there is one). One that cannot owe any of it is left out."""
    shared = charge.amount - charge.firm_amount
    weights = {number: weight_of(charge, facts) for number, facts in days.items()}
    liable = {number: weight for number, weight in weights.items() if weight != 0}
    if not shared or not liable:
        return {}
    known = {number: weight for number, weight in liable.items() if weight is not None}
    if len(known) < len(liable):
        return {number: PipelineShare(charge, weight, None, None) for number, weight in liable.items()}
    total = sum(known.values(), ZERO)
    amounts = pro_rata(shared, known, CENT)
    return {number: PipelineShare(charge, weight, total, amounts[number]) for number, weight in known.items()}
