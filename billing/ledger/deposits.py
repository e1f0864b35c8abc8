"""Deposits, their interest and their return (Rate 100 V.6)."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from datetime import date, datetime
from decimal import Decimal

from django.db import transaction
from django.db.models import F, Max, Q, QuerySet, Sum

from billing.charges.wording import dollars
from billing.issued.disputes import holding
from billing.issued.models import Dispute
from billing.ledger.book import NewEntry, is_posted, lock_ledger, post, transfer
from billing.ledger.chart import BILLS, Account, Kind
from billing.ledger.models import Application, Entry
from billing.ledger.options import DEPOSIT_MONTHS, DEPOSIT_PERCENT, PROMPT_MONTHS
from billing.ledger.payments import check_received
from billing.ledger.queries import STANDING, deposit_held, disputed, open_items
from billing.ledger.rules import business_date, deposit_limit, interest_earned, past_due, written
from billing.ledger.viewing import get_customer
from transport.actors import Actor, Role
from transport.agreements.models import Agreement
from transport.facts import MOST_DOLLARS, MOST_REASON, check_number, check_text
from transport.gas_day import Span, add_months, month_of
from transport.options.queries import option
from transport.quantities import ZERO, plain, round_cents
from transport.refusals import Refusal, refuse_if_any


@dataclass(slots=True)
class Deposit:
    """All that one customer has on deposit."""

    customer_id: int
    held: Decimal = ZERO
    since: date | None = None
    uncredited: list[tuple[date, Decimal]] = field(default_factory=list)  # sums, and when interest runs from
    service: list[Span] = field(default_factory=list)

    def interest(self, until: date, percent: Decimal) -> Decimal:
        return interest_earned(self.uncredited, self.service, until, percent)


def deposits_of(customer_ids: Collection[int] | None = None) -> dict[int, Deposit]:
    """Those held now, by customer."""
    entries = Entry.objects.filter(~Q(deposit=0) | Q(kind=Kind.INTEREST), STANDING).order_by("pk")
    if customer_ids is not None:
        entries = entries.filter(customer__in=customer_ids)
    found: dict[int, Deposit] = {}
    for customer, day, amount in entries.values_list("customer", "day", "deposit"):
        deposit = found.setdefault(customer, Deposit(customer))
        if not amount:  # interest, credited up to its day
            deposit.uncredited = [(max(day, start), part) for start, part in deposit.uncredited]
        elif amount > 0:
            deposit.held += amount
            deposit.since = min(day, deposit.since or day)
            deposit.uncredited.append((day, amount))
        else:  # a deposit is always returned whole
            del found[customer]
    found = {customer: deposit for customer, deposit in found.items() if deposit.held}
    for customer, start, end in Agreement.objects.filter(customer__in=found).values_list(
        "customer", "start", "end"
    ):
        found[customer].service.append(Span.of(start, end))
    return found


def yearly_bill(customer_id: int) -> Decimal | None:
    """Twelve times the mean of the last twelve months billed, as a start for staff's estimate."""
    bills = Entry.objects.filter(customer=customer_id, kind__in=BILLS)
    totals = [
        total for _, total in bills.values_list("month").annotate(Sum("amount")).order_by("-month")[:12]
    ]
    return round_cents(sum(totals, ZERO) * 12 / len(totals)) if totals else None


@transaction.atomic
def take_deposit(
    actor: Actor,
    at: datetime,
    customer_id: int,
    *,
    date: date,
    amount: Decimal,
    reference: str,
    yearly_bill: Decimal,
    key: str | None = None,
) -> None:
    """A deposit, an instalment of one or an addition to it. The limit is on their sum."""
    actor.require(Role.BILLING)
    get_customer(actor, customer_id)
    estimate = check_number(yearly_bill, "yearly_bill", None, least=0, most=MOST_DOLLARS, places=2)
    refuse_if_any([*check_received(business_date(at), date, amount, reference), *estimate])
    lock_ledger()
    if is_posted(key):
        return
    limit, held = deposit_limit(yearly_bill, option(DEPOSIT_MONTHS)), deposit_held(customer_id)
    if held + amount > limit:
        already = f", and {dollars(held)} is held already" if held else ""
        raise Refusal(
            f"On that yearly bill the deposit is at most {dollars(limit)}{already}.", field="amount"
        )
    description = (
        f"Deposit of {dollars(amount)} received, on an estimated yearly bill of {dollars(yearly_bill)}"
    )
    legs = transfer(amount, debit=Account.CASH, credit=Account.DEPOSITS)
    post(
        actor,
        at,
        [NewEntry(customer_id, Kind.DEPOSIT, description, legs, day=date, reference=reference, key=key)],
    )


@transaction.atomic
def return_deposit(actor: Actor, at: datetime, customer_id: int, reason: str) -> None:
    """Ahead of its time, such as to pay a final bill."""
    actor.require(Role.BILLING)
    get_customer(actor, customer_id)
    refuse_if_any(list(check_text(reason, "reason", None, most=MOST_REASON)))
    lock_ledger()
    if (deposit := deposits_of([customer_id]).get(customer_id)) is None:
        raise Refusal("No deposit is held.")
    post(actor, at, _returning(deposit, business_date(at), option(DEPOSIT_PERCENT), reason))


@transaction.atomic
def review_deposits(actor: Actor, at: datetime) -> None:
    """Returns the deposits that are due, and credits the others' interest up to the latest December 1."""
    actor.require(Role.BILLING)
    lock_ledger()
    today, percent, deposits = business_date(at), option(DEPOSIT_PERCENT), deposits_of()
    december = date(today.year - (today.month < 12), 12, 1)
    due, wanted = due_back(deposits, at), []
    for customer, deposit in deposits.items():
        if customer in due:
            wanted += _returning(deposit, today, percent, due[customer])
        else:
            wanted += _interest(deposit, december, percent)
    post(actor, at, wanted)


def _interest(deposit: Deposit, until: date, percent: Decimal) -> list[NewEntry]:
    if not (amount := deposit.interest(until, percent)):
        return []
    start = min(day for day, _ in deposit.uncredited)
    description = f"Deposit interest at {plain(percent)}% a year, {written(start)} to {written(until)}"
    legs = transfer(amount, debit=Account.DEPOSIT_INTEREST, credit=Account.RECEIVABLE)
    return [NewEntry(deposit.customer_id, Kind.INTEREST, description, legs, day=until)]


def _returning(deposit: Deposit, today: date, percent: Decimal, why: str) -> list[NewEntry]:
    legs = transfer(deposit.held, debit=Account.DEPOSITS, credit=Account.RECEIVABLE)
    returned = NewEntry(deposit.customer_id, Kind.DEPOSIT_REFUND, f"Deposit returned: {why}", legs)
    return [*_interest(deposit, today, percent), returned]


def due_back(deposits: dict[int, Deposit], at: datetime) -> dict[int, str]:
    """Why, by customer."""
    today, months = business_date(at), option(PROMPT_MONTHS)
    start = add_months(today, -months)
    items, held = open_items(deposits), disputed(deposits, at, overdue_only=True)
    entries = Entry.objects.filter(customer__in=deposits)
    billed = dict(entries.filter(kind__in=BILLS).values_list("customer").annotate(Max("month")))
    late = _paid_late(entries, start, _withheld(deposits, start, at))
    due = {}
    for customer, deposit in deposits.items():
        own = items.get(customer, [])
        if customer not in billed:
            continue
        last_day = max(span.last for span in deposit.service)
        if last_day < today:
            if billed[customer] >= month_of(last_day) and not any(item.left > 0 for item in own):
                due[customer] = "service has ended and all bills are paid"
        elif deposit.since and deposit.since <= start and customer not in late:
            overdue = sum(item.left for item in past_due(own, today)) - held.get(customer, ZERO)
            if overdue <= 0:
                due[customer] = f"{months} months of prompt payment"
    return due


def _withheld(customer_ids: Collection[int], start: date, at: datetime) -> dict[int, Decimal]:
    """By customer: what has been in dispute at any time since `start`."""
    since = Q(closed_at__date__gt=start) | Q(pk__in=holding(at).values("pk"))
    disputes = Dispute.objects.filter(since, statement__agreement__customer__in=customer_ids)
    return dict(disputes.values_list("statement__agreement__customer").annotate(Sum("amount")))


def _paid_late(entries: QuerySet[Entry], start: date, withheld: Mapping[int, Decimal]) -> set[int]:
    """Customers with a late charge, a returned check or a payment after its due date, since `start`.

    Each payment goes first to a disputed sum that was withheld, so that much of it is not late.
    """
    recent = entries.filter(day__gt=start, reversal=None)
    marked = recent.filter(kind__in=(Kind.LATE_CHARGE, Kind.RETURNED)).values_list("customer", flat=True)
    applied = Application.objects.filter(
        credit__in=recent.filter(kind__in=(Kind.PAYMENT, Kind.INTEREST)), charge__due_on__lt=F("credit__day")
    )
    totals = applied.values_list("credit__customer", "credit").annotate(Sum("amount"))
    return {*marked, *(customer for customer, _, total in totals if total > withheld.get(customer, ZERO))}
