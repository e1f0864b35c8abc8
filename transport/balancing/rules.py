"""One gas day's balance, and the month's position that the days add up to. Pure.

Days are named tuples because a settlement builds hundreds of thousands of them. Statement snapshots
store them by position, so a new field goes last and has a default.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from enum import StrEnum
from typing import NamedTuple

from transport.balancing.tiers import Slice, slices
from transport.curtailments.limits import DayLimit
from transport.gas_day import Span
from transport.quantities import ZERO, round_dk
from transport.tariffs.schema import CashOut, TariffVersion


class TreatmentKind(StrEnum):
    WAIVE_UNDELIVERED = "waive-undelivered"
    REPLACEMENT = "replacement-sales"
    UTILITY_CUT = "utility-cut"
    FORCE_MAJEURE = "force-majeure"

    @property
    def label(self) -> str:
        return _TREATMENT_LABELS[self]


_TREATMENT_LABELS = {
    TreatmentKind.WAIVE_UNDELIVERED: "Undelivered gas waived",
    TreatmentKind.REPLACEMENT: "Replacement sales",
    TreatmentKind.UTILITY_CUT: "The utility's own cut",
    TreatmentKind.FORCE_MAJEURE: "Force majeure",
}
EXCUSING = (TreatmentKind.UTILITY_CUT, TreatmentKind.FORCE_MAJEURE)


class DayTreatment(NamedTuple):
    kind: TreatmentKind
    reason: str


class Limit(NamedTuple):
    """The curtailment order that a day belongs to."""

    order: str
    allowed_dk: Decimal
    pipeline_penalty: Decimal | None = None  # for this agreement, over the whole order
    part_day: bool = False
    excess_dk: Decimal | None = None  # judged on hours or by staff; None while undecided
    cap_dk: Decimal | None = None  # on the scheduled quantity, where it is not the allowance

    @classmethod
    def of(cls, limit: DayLimit, confirmed: Decimal) -> "Limit":
        if not limit.part_day:
            return cls(limit.order, limit.allowed_dk, limit.pipeline_penalty)
        cap = limit.scheduled(confirmed)
        return cls(limit.order, limit.allowed_dk, limit.pipeline_penalty, True, limit.excess_dk, cap)

    def excess(self, burn: Decimal) -> Decimal | None:
        """Burn above the allowance, given the day's use less firm gas. None until a part day is judged."""
        if not self.part_day:
            return max(ZERO, burn - self.allowed_dk)
        if not burn:
            return ZERO
        # The firm quantity applies to the day as a whole, so no more than the day's burn can be excess.
        return None if self.excess_dk is None else min(self.excess_dk, burn)


class DayFacts(NamedTuple):
    day: date
    used: Decimal | None  # None: no read that counts
    nominated: Decimal = ZERO
    confirmed: Decimal | None = None  # after cuts and before any curtailment; None: as nominated
    receipt: Decimal | None = None  # None: the pipeline reported nothing
    firm_daily_dk: Decimal = ZERO
    limit: Limit | None = None
    treatment: DayTreatment | None = None
    estimated: bool = False

    @property
    def excused(self) -> bool:
        return self.treatment is not None and self.treatment.kind in EXCUSING

    @property
    def burn(self) -> Decimal | None:
        return None if self.used is None else max(ZERO, self.used - self.firm_daily_dk)

    @property
    def scheduled(self) -> Decimal:
        confirmed = self.nominated if self.confirmed is None else self.confirmed
        if self.limit is None:
            return confirmed
        return min(confirmed, self.limit.allowed_dk if self.limit.cap_dk is None else self.limit.cap_dk)

    @property
    def received(self) -> Decimal:
        return self.scheduled if self.receipt is None else self.receipt


class DayBalance(NamedTuple):
    day: date
    used: Decimal
    firm: Decimal
    burn: Decimal
    nominated: Decimal
    scheduled: Decimal
    received: Decimal
    as_scheduled: bool  # the pipeline reported no receipt
    supplied: Decimal  # the utility's gas, at the firm tariff
    replacement: Decimal  # the utility's gas, as replacement sales
    transported: Decimal
    sold: Decimal  # under a sales tariff, at its own rates
    imbalance: Decimal  # positive is undertake
    carried: Decimal  # the part that goes on to the month's tiers
    to_date: Decimal  # the month's imbalance through this day
    excess: Decimal | None  # above an order's allowance; None while a part day is undecided
    excused: bool  # the utility's own cut, or force majeure
    cashed_out: tuple[Slice, ...]  # by the daily schedule

    @property
    def deviation(self) -> Decimal:
        return self.burn - self.scheduled

    @property
    def failed(self) -> bool:
        return bool(self.excess)


def balance_day(facts: DayFacts, version: TariffVersion, before: Decimal = ZERO) -> DayBalance | None:
    """`before` is the month's imbalance through the day before. None for a day with no read."""
    day, used, nominated, confirmed, receipt, firm, limit, treatment, _ = facts
    if used is None:
        return None
    # Under a firm sales tariff all gas is firm already: none is set apart, and none can be curtailed.
    firm = min(firm, used) if firm and version.firm else ZERO
    burn = used - firm
    excess = limit.excess(burn) if limit and version.curtailment else ZERO
    kind = treatment.kind if treatment else None
    excused = kind in EXCUSING
    if version.service == "sales":
        supplied = burn if excess else ZERO
        return DayBalance(
            day, used, firm, burn, ZERO, ZERO, ZERO, False, supplied, ZERO, ZERO, burn - supplied,
            ZERO, ZERO, ZERO, excess, excused, (),
        )  # fmt: skip

    scheduled = facts.scheduled if limit else nominated if confirmed is None else confirmed
    received = scheduled if receipt is None else receipt
    supplied = replacement = ZERO
    if excess:
        supplied = max(ZERO, burn - received)
    elif not received and kind != TreatmentKind.WAIVE_UNDELIVERED:
        # An excused day stands outside the surplus, so it cannot draw on it either.
        supplied = burn if excused else max(ZERO, burn - max(ZERO, before))
    transported = burn - supplied
    if kind and kind == TreatmentKind.REPLACEMENT:
        supplied, replacement = ZERO, supplied
    carried = imbalance = received - transported

    cashed_out: tuple[Slice, ...] = ()
    if excused:
        carried = ZERO
    elif daily := version.daily_cash_out:
        base = transported if daily.percent_of == "use" else received
        cashed_out = tuple(slices(daily, imbalance, base, daily.tolerance))
        carried -= sum((part.dk for part in cashed_out), ZERO).copy_sign(imbalance)
    return DayBalance(
        day, used, firm, burn, nominated, scheduled, received, receipt is None, supplied, replacement,
        transported, ZERO, imbalance, carried, before + carried, excess, excused, cashed_out,
    )  # fmt: skip


def balance_days(days: Sequence[DayFacts], runs: Iterable[tuple[Span, TariffVersion]]) -> list[DayBalance]:
    """One month's days, in order, under `TariffBook.runs`. A day with no read or no tariff is left out,
    and the figures after it are provisional."""
    balances, to_date = [], ZERO
    for span, version in runs:
        first, last = span.first, span.last
        for facts in days:
            if first <= facts.day <= last and (balance := balance_day(facts, version, to_date)):
                balances.append(balance)
                to_date = balance.to_date
    return balances


def spread(dk: Decimal, count: int) -> list[Decimal]:
    """A billing period's use by day. Any run of days gets its share to within 0.1 dk, and they add up."""
    to_date = [round_dk(dk * n / count) for n in range(count + 1)]
    return [to_date[n + 1] - to_date[n] for n in range(count)]


def order_penalty(excess_dk: Decimal, per_dk: Decimal, pipeline_penalty: Decimal | None) -> Decimal:
    """What one agreement owes for failing one order, before rounding."""
    return max(excess_dk * per_dk, pipeline_penalty or ZERO) if excess_dk else ZERO


def excess_by_order(days: Iterable[DayFacts]) -> dict[str, Decimal]:
    """The dk that draw a penalty. Days that are excused, unread or undecided add nothing."""
    found: dict[str, Decimal] = {}
    for facts in days:
        if facts.limit and not facts.excused and (excess := facts.limit.excess(facts.burn or ZERO)):
            found[facts.limit.order] = found.get(facts.limit.order, ZERO) + excess
    return found


@dataclass(frozen=True, slots=True)
class Position:
    """Where a month's imbalance stands against the tiers."""

    imbalance: Decimal  # positive is undertake
    base: Decimal  # what the tiers' percentages are of
    slices: tuple[Slice, ...]
    excused: Decimal  # the net imbalance of excused days

    @property
    def percent(self) -> Decimal | None:
        """The imbalance's size. None where there is an imbalance and no base."""
        if not self.base:
            return None if self.imbalance else ZERO
        return abs(self.imbalance) * 100 / self.base

    @property
    def tier(self) -> int:
        return self.slices[-1].tier if self.slices else 1


def position(balances: Sequence[DayBalance], cash_out: CashOut) -> Position:
    imbalance = base = excused = ZERO
    of_use = cash_out.percent_of == "use"
    for balance in balances:
        if balance.excused:
            excused += balance.imbalance
        else:
            imbalance += balance.carried
            base += balance.transported if of_use else balance.received
    return Position(imbalance, base, tuple(slices(cash_out, imbalance, base)), excused)
