"""Money received, and checks that come back."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal

from django.db import transaction
from django.db.models import Q
from django.db.models.functions import Lower

from billing.charges.wording import dollars
from billing.ledger.book import NewEntry, lock_ledger, post, reversals, transfer
from billing.ledger.chart import Account, Kind
from billing.ledger.models import Entry
from billing.ledger.queries import STANDING
from billing.ledger.rules import business_date
from transport.actors import Actor, Role
from transport.agreements.models import Agreement
from transport.batches import Outcome
from transport.facts import MOST_DOLLARS, check_day, check_number, check_text
from transport.parties.models import Organization
from transport.refusals import Problem, refuse_if_any

_Name = tuple[int, date, str]  # what a payment is known by: customer, date and reference


@dataclass(frozen=True, slots=True)
class PaymentRow:
    """It names the customer, or one of its agreements."""

    date: date
    amount: Decimal
    reference: str  # the check's or transfer's number
    agreement: str | None = None
    customer: str | None = None


@dataclass(frozen=True, slots=True)
class _Payment:
    index: int
    row: PaymentRow
    customer_id: int
    agreement_id: int | None

    @property
    def name(self) -> _Name:
        return self.customer_id, self.row.date, self.row.reference.strip().lower()


@transaction.atomic
def record_payments(
    actor: Actor, at: datetime, rows: Sequence[PaymentRow], *, correct: bool = True
) -> Outcome:
    """A changed amount reverses the payment and posts another, or is refused without `correct`.

    One check may be split over a customer's agreements, a row for each. A row that was posted once is
    never posted again, so an old file cannot bring back a payment that was corrected or returned.
    """
    actor.require(Role.BILLING)
    payments = _identified(business_date(at), rows)
    lock_ledger()
    stored = Entry.objects.filter(
        kind=Kind.PAYMENT,
        customer__in={payment.customer_id for payment in payments},
        day__in={row.date for row in rows},
    )
    seen = {(_name(entry), entry.agreement_id, -entry.amount) for entry in stored}
    standing: dict[_Name, dict[int | None, Entry]] = {}
    for entry in stored.filter(STANDING):
        standing.setdefault(_name(entry), {})[entry.agreement_id] = entry
    outcome, problems, replaced, fresh = Outcome(), [], [], []
    in_file: dict[tuple[_Name, int | None], Decimal] = {}
    for payment in payments:
        amount, parts = payment.row.amount, standing.get(payment.name, {})
        known = (payment.name, payment.agreement_id)
        if known in in_file:
            if in_file[known] != amount:
                message = "An earlier row gives another amount for this payment. Keep one of the two."
                problems.append(Problem(message, "amount", "conflict", payment.index))
            message = "An earlier row has the same payment, so it counts once."
            outcome.warnings.append(Problem(message, "reference", index=payment.index))
            outcome.unchanged += 1
            continue
        in_file[known] = amount
        earlier = parts.get(payment.agreement_id)
        if earlier is None and parts and (payment.agreement_id is None or None in parts):
            # Entered once by customer and once by agreement: still one check.
            recorded = -sum(entry.amount for entry in parts.values())
            if recorded != amount:
                problems.append(_already(payment, Decimal(recorded)))
            outcome.unchanged += 1
        elif earlier and -earlier.amount == amount:
            outcome.unchanged += 1
        elif correct and (*known, amount) in seen:
            message = (
                "This payment was reversed, returned or corrected, so it is not posted again. "
                "If it stands after all, record it on the account's page."
            )
            outcome.warnings.append(Problem(message, "amount", index=payment.index))
            outcome.unchanged += 1
        elif earlier and not correct:
            problems.append(_already(payment, -earlier.amount))
        else:
            fresh.append(payment)
            replaced += [earlier] if earlier else []
    refuse_if_any(problems)
    outcome.warnings += _seen_on_another_day(fresh)
    post(actor, at, [*reversals(replaced, "its amount was corrected"), *map(_entry, fresh)])
    outcome.added, outcome.corrected = len(fresh) - len(replaced), len(replaced)
    outcome.warnings += _charged_late_since(fresh)
    return outcome


def _name(entry: Entry) -> _Name:
    return entry.customer_id, entry.day, entry.reference.lower()


def _already(payment: _Payment, recorded: Decimal) -> Problem:
    message = (
        f"This payment is recorded already, for {dollars(recorded)}. If that is wrong, reverse it first."
    )
    return Problem(message, "reference", "conflict", payment.index)


def _entry(payment: _Payment) -> NewEntry:
    row = payment.row
    return NewEntry(
        payment.customer_id,
        Kind.PAYMENT,
        "Payment received",
        transfer(row.amount, debit=Account.CASH, credit=Account.RECEIVABLE),
        payment.agreement_id,
        day=row.date,
        reference=row.reference.strip(),
    )


def _folded(name: str | None) -> str:
    return (name or "").strip().lower()


def _identified(today: date, rows: Sequence[PaymentRow]) -> list[_Payment]:
    by_number = Agreement.objects.annotate(folded=Lower("number"))
    by_number = by_number.filter(folded__in={_folded(row.agreement) for row in rows})
    agreements = {
        number: (pk, owner) for number, pk, owner in by_number.values_list("folded", "pk", "customer")
    }
    by_name = Organization.objects.annotate(folded=Lower("name"))
    by_name = by_name.filter(Q(is_customer=True), folded__in={_folded(row.customer) for row in rows})
    customers = dict(by_name.values_list("folded", "pk"))
    payments: list[_Payment] = []
    problems: list[Problem] = []
    for index, row in enumerate(rows):
        problems += check_received(today, row.date, row.amount, row.reference, index)
        agreement, owner = agreements.get(_folded(row.agreement), (None, None))
        customer = customers.get(_folded(row.customer))
        if row.agreement and not agreement:
            problems.append(
                Problem(f"There is no agreement {row.agreement}.", "agreement", "not_found", index)
            )
        elif row.customer and not customer:
            problems.append(Problem(f"There is no customer {row.customer}.", "customer", "not_found", index))
        elif owner and customer and owner != customer:
            problems.append(Problem(f"{row.agreement} is another customer's.", "agreement", index=index))
        elif payer := owner or customer:
            payments.append(_Payment(index, row, payer, agreement))
        else:
            problems.append(Problem("Give the agreement or the customer.", "agreement", "required", index))
    refuse_if_any(problems)
    return payments


def check_amount(amount: Decimal, index: int | None = None) -> Iterator[Problem]:
    if amount.is_finite() and amount <= 0:
        yield Problem("Enter an amount above zero.", "amount", index=index)
    else:
        yield from check_number(amount, "amount", index, least=0, most=MOST_DOLLARS, places=2)


def check_received(
    today: date, day: date, amount: Decimal, reference: str, index: int | None = None
) -> Iterator[Problem]:
    yield from check_amount(amount, index)
    yield from check_text(reference, "reference", index)
    yield from check_day(day, "date", index)
    if day > today:
        yield Problem(f"{day} has not come yet. Give the day the money arrived.", "date", index=index)


def _charged_late_since(payments: Sequence[_Payment]) -> Iterator[Problem]:
    """Rate 100 V.12 counts every payment received before the late charge, however late it is entered."""
    late = Entry.objects.filter(
        STANDING, kind=Kind.LATE_CHARGE, customer__in={payment.customer_id for payment in payments}
    )
    latest = dict(late.order_by("day").values_list("customer", "day"))
    for payment in payments:
        if (charged := latest.get(payment.customer_id)) and payment.row.date < charged:
            message = f"This arrived before the late charge of {charged}. Reverse that if it was not due."
            yield Problem(message, "date", index=payment.index)


def _seen_on_another_day(payments: Sequence[_Payment]) -> Iterator[Problem]:
    stored = Entry.objects.filter(
        STANDING,
        kind=Kind.PAYMENT,
        customer__in={payment.customer_id for payment in payments},
        reference__in={payment.row.reference.strip() for payment in payments},
    )
    days = {tuple(key): day for day, *key in stored.values_list("day", "customer", "reference", "amount")}
    for payment in payments:
        day = days.get((payment.customer_id, payment.row.reference.strip(), -payment.row.amount))
        if day and day != payment.row.date:
            message = f"A payment of {day} has the same reference and amount. If they are one, reverse that."
            yield Problem(message, "reference", index=payment.index)
