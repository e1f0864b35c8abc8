"""The arithmetic of an account."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from typing import NamedTuple

from transport.gas_day import CENTRAL, DAY, DAYS_A_YEAR, Span
from transport.quantities import ZERO, round_cents


def business_date(at: datetime) -> date:
    """The books go by the calendar, not by gas days."""
    return at.astimezone(CENTRAL.zone).date()


def written(day: date) -> str:
    return f"{day:%b} {day.day}, {day.year}"


class OpenItem(NamedTuple):
    """What is left of a charge (positive), or of a payment or credit (negative)."""

    day: date
    entry_id: int
    left: Decimal
    due_on: date | None = None
    agreement_id: int | None = None
    month: date | None = None


class Match(NamedTuple):
    credit_id: int
    charge_id: int
    amount: Decimal


def apply_oldest_first(items: Iterable[OpenItem]) -> Iterator[Match]:
    """Spends one customer's credits. A correction's credit goes first to the month that it corrects."""
    ordered = sorted(items)
    charges = [item for item in ordered if item.left > 0]
    credits = [item for item in ordered if item.left < 0]
    left = {item.entry_id: abs(item.left) for item in ordered}
    own_month = [
        (credit, charge)
        for credit in credits
        if credit.month
        for charge in charges
        if (credit.agreement_id, credit.month) == (charge.agreement_id, charge.month)
    ]
    for credit, charge in own_month + [(credit, charge) for credit in credits for charge in charges]:
        if amount := min(left[credit.entry_id], left[charge.entry_id]):
            left[credit.entry_id] -= amount
            left[charge.entry_id] -= amount
            yield Match(credit.entry_id, charge.entry_id, amount)


def past_due(items: Iterable[OpenItem], day: date) -> list[OpenItem]:
    """A bill may be paid on its due date itself."""
    return [item for item in items if item.left > 0 and item.due_on and item.due_on < day]


def late_charge(overdue: Decimal, disputed: Decimal, percent: Decimal) -> Decimal:
    return round_cents(max(ZERO, overdue - disputed) * percent / 100)


def deposit_limit(yearly_bill: Decimal, months: int) -> Decimal:
    """Rounded down, because the deposit may not exceed it."""
    return (max(ZERO, yearly_bill) * months * 100 // 12).scaleb(-2)


def interest_earned(
    sums: Iterable[tuple[date, Decimal]], service: Sequence[Span], until: date, percent: Decimal
) -> Decimal:
    """Simple interest on each sum for its days of service, from its own day to the day before `until`."""
    dollar_days = sum(
        (
            amount * sum(any(day in span for span in service) for day in Span(start, until - DAY))
            for start, amount in sums
        ),
        ZERO,
    )
    return round_cents(dollar_days * percent / 100 / DAYS_A_YEAR)


@dataclass(frozen=True, slots=True)
class Summary:
    """A customer's whole account from its previous bill to this one. The figures add up to `balance`."""

    previous_balance: Decimal
    payments: Decimal  # negative, less any that came back
    late_charges: Decimal
    other_charges: Decimal  # fees, credits, refunds and interest
    this_bill: Decimal
    charges: tuple[tuple[str, Decimal], ...]  # the late and other charges, one by one

    @property
    def balance(self) -> Decimal:
        return self.previous_balance + self.payments + self.late_charges + self.other_charges + self.this_bill

    def rows(self) -> list[tuple[str, Decimal]]:
        """For printing. The last row is the sum of the others."""
        return [
            ("Previous balance", self.previous_balance),
            ("Payments received", self.payments),
            *self.charges,
            ("This document", self.this_bill),
            ("Account balance", self.balance),
        ]
