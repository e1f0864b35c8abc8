"""What pricing a month gives back."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Literal, NamedTuple

from billing.prices.rules import Found
from transport.balancing.rules import DayBalance, Position
from transport.balancing.tiers import Slice
from transport.quantities import ZERO

BlockerKind = Literal["read", "price", "degree-days", "community", "tariff", "curtailment", "pipeline-charge"]


class Line(NamedTuple):
    charge: str
    label: str
    dk: Decimal | None  # with `price`, or both None; then dk × price rounds to the amount
    price: Decimal | None  # never rounded; negative where the utility buys
    amount: Decimal  # positive is owed by the customer
    working: str  # sentences that a calculator can follow
    formula: str  # numbers and + - * / ( ) only; it rounds to the amount
    cite: str
    tier: str = ""  # such as "above 5% to 10%"
    won: str = ""  # "WACOG", "index", or "WACOG and index" where they are equal
    estimated: bool = False  # its price is


class Blocker(NamedTuple):
    kind: BlockerKind
    message: str
    subject: str = ""  # the series, community, tariff, order or pipeline reference
    days: tuple[date, ...] = ()


class DayCashOut(NamedTuple):
    day: date
    imbalance: Decimal
    price: Found
    slices: tuple[Slice, ...]
    amount: Decimal  # to the cent for showing; lines round once for each distinct price


@dataclass(frozen=True, slots=True)
class CashOutPrice:
    wacog: Found
    index: Found
    price: Decimal
    won: str


@dataclass(frozen=True, slots=True)
class Bill:
    days: tuple[DayBalance, ...]  # those with a read, blocked or not
    lines: tuple[Line, ...]  # none while blocked
    blockers: tuple[Blocker, ...]
    estimate: bool
    notes: tuple[str, ...] = ()  # for the customer: treatments, waivers, what an estimate leaves out
    warnings: tuple[str, ...] = ()  # for staff
    position: Position | None = None  # None for sales service
    cash_out_price: CashOutPrice | None = None  # None without an imbalance, or without its prices
    cash_out: Decimal | None = ZERO  # the monthly cash-out's lines; None without its prices
    tier_cost: Decimal | None = ZERO  # what the monthly and daily tiers cost against the 100% price
    daily_cash_outs: tuple[DayCashOut, ...] = ()

    @property
    def total(self) -> Decimal | None:
        return None if self.blockers else sum((line.amount for line in self.lines), ZERO)

    def amounts(self) -> dict[str, Decimal]:
        """By charge."""
        totals: dict[str, Decimal] = {}
        for line in self.lines:
            totals[line.charge] = totals.get(line.charge, ZERO) + line.amount
        return totals
