"""A guarantee, or the early payment list, in place of a cash deposit (Rate 100 V.6.b and c)."""

from collections.abc import Collection
from datetime import date, datetime, timedelta
from decimal import Decimal

from django.db import transaction
from django.db.models import QuerySet

from billing.charges.wording import dollars
from billing.ledger.book import due_date, lock_ledger
from billing.ledger.deposits import Deposit, due_back
from billing.ledger.models import Assurance
from billing.ledger.options import DEPOSIT_MONTHS, EARLY_PAYMENT_DAYS, GUARANTOR_NOTICE_DAYS
from billing.ledger.queries import balance, deposit_held, open_items
from billing.ledger.rules import business_date, deposit_limit
from billing.ledger.viewing import get_customer
from transport.actors import Actor, Role
from transport.agreements.models import Agreement
from transport.audit.operations import Event, audit
from transport.facts import MOST_DOLLARS, MOST_REASON, check_number, check_text
from transport.gas_day import DAY, Span
from transport.nominations.queries import calendar
from transport.notices.operations import Message, notify
from transport.options.queries import option
from transport.refusals import Refusal, refuse_if_any


def in_force() -> QuerySet[Assurance]:
    return Assurance.objects.filter(ended_on=None)


def due_dates(customer_ids: Collection[int], billed_on: date) -> dict[int, date]:
    """When each customer must pay a statement."""
    listed = in_force().filter(way=Assurance.Way.EARLY_PAYMENT, customer__in=customer_ids)
    found = dict.fromkeys(customer_ids, due_date(billed_on))
    if early := list(listed.values_list("customer", flat=True)):
        day, left, days = billed_on, option(EARLY_PAYMENT_DAYS), calendar()
        while left:
            day += DAY
            left -= days.is_business_day(day)
        found |= dict.fromkeys(early, day)
    return found


@transaction.atomic
def accept_guarantee(
    actor: Actor, at: datetime, customer_id: int, *, guarantor: str, amount: Decimal, yearly_bill: Decimal
) -> None:
    _begin(actor, customer_id)
    refuse_if_any(
        [
            *check_text(guarantor, "guarantor", None),
            *check_number(amount, "amount", None, least=1, most=MOST_DOLLARS, places=2),
            *check_number(yearly_bill, "yearly_bill", None, least=0, most=MOST_DOLLARS, places=2),
        ]
    )
    if amount > (limit := deposit_limit(yearly_bill, option(DEPOSIT_MONTHS))):
        raise Refusal(f"On that yearly bill a guarantee is for at most {dollars(limit)}.", field="amount")
    Assurance.objects.create(
        customer_id=customer_id,
        way=Assurance.Way.GUARANTEE,
        guarantor=guarantor.strip(),
        amount=amount,
        since=business_date(at),
    )
    _tell(actor, at, {customer_id: f"{guarantor.strip()} guarantees {dollars(amount)} in place of a deposit"})


@transaction.atomic
def list_for_early_payment(actor: Actor, at: datetime, customer_id: int) -> None:
    _begin(actor, customer_id)
    Assurance.objects.create(
        customer_id=customer_id, way=Assurance.Way.EARLY_PAYMENT, since=business_date(at)
    )
    days = option(EARLY_PAYMENT_DAYS)
    _tell(actor, at, {customer_id: f"Statements are now due in {days} working days, in place of a deposit"})


@transaction.atomic
def record_notice(actor: Actor, at: datetime, customer_id: int, received_on: date) -> None:
    assurance = _current(actor, customer_id)
    if assurance.way != Assurance.Way.GUARANTEE:
        raise Refusal("This account has no guarantor.")
    if not assurance.since <= received_on <= business_date(at):
        raise Refusal(f"Choose a day from {assurance.since} to today.", field="received_on")
    assurance.notice_on = received_on
    assurance.save()
    ends = received_on + timedelta(days=option(GUARANTOR_NOTICE_DAYS))
    _tell(actor, at, {customer_id: f"{assurance.guarantor} has asked to end its guarantee on {ends}"})


@transaction.atomic
def end_assurance(actor: Actor, at: datetime, customer_id: int, reason: str) -> None:
    assurance = _current(actor, customer_id)
    refuse_if_any(list(check_text(reason, "reason", None, most=MOST_REASON)))
    if assurance.way == Assurance.Way.GUARANTEE and (owed := balance(customer_id)) > 0:
        raise Refusal(f"A guarantee cannot end while {dollars(owed)} is owed.")
    _end(actor, at, {assurance: reason.strip()})


@transaction.atomic
def review_guarantees(actor: Actor, at: datetime) -> None:
    """Ends those whose notice has run, or whose customer would have had a deposit back, if all is paid."""
    actor.require(Role.BILLING)
    lock_ledger()
    guarantees = {one.customer_id: one for one in in_force().filter(way=Assurance.Way.GUARANTEE)}
    as_deposits = {customer: Deposit(customer, since=one.since) for customer, one in guarantees.items()}
    terms = Agreement.objects.filter(customer__in=guarantees).values_list("customer", "start", "end")
    for customer, start, end in terms:
        as_deposits[customer].service.append(Span.of(start, end))
    reasons, items = due_back(as_deposits, at), open_items(guarantees)
    noticed_by = business_date(at) - timedelta(days=option(GUARANTOR_NOTICE_DAYS))
    for customer, one in guarantees.items():
        if one.notice_on and one.notice_on <= noticed_by:
            reasons.setdefault(customer, "the guarantor gave notice")
    owing = {customer for customer, own in items.items() if any(item.left > 0 for item in own)}
    _end(actor, at, {guarantees[customer]: why for customer, why in reasons.items() if customer not in owing})


def _begin(actor: Actor, customer_id: int) -> None:
    actor.require(Role.BILLING)
    get_customer(actor, customer_id)
    lock_ledger()
    if deposit_held(customer_id):
        raise Refusal("This takes the place of a deposit. Return the deposit first.")
    if current := in_force().filter(customer=customer_id).first():
        raise Refusal(f"End the {current.get_way_display().lower()} first.")


def _current(actor: Actor, customer_id: int) -> Assurance:
    actor.require(Role.BILLING)
    lock_ledger()
    if assurance := in_force().filter(customer=get_customer(actor, customer_id)).first():
        return assurance
    raise Refusal("Nothing stands in place of a deposit on this account.")


def _end(actor: Actor, at: datetime, reasons: dict[Assurance, str]) -> None:
    for one, why in reasons.items():
        one.ended_on, one.why_ended = business_date(at), why
    Assurance.objects.bulk_update(reasons, ["ended_on", "why_ended"])
    news = {
        one.customer_id: f"{one.get_way_display()} ended: {why.rstrip('.')}" for one, why in reasons.items()
    }
    _tell(actor, at, news)


def _tell(actor: Actor, at: datetime, news: dict[int, str]) -> None:
    audit(actor, at, [Event("ledger.assurance", text, organization_id=pk) for pk, text in news.items()])
    notify(
        at,
        [
            Message(
                "ledger.assurance",
                "In place of your deposit",
                f"{text}.",
                "/ledger/account/",
                organization_ids=[pk],
                roles=[Role.CUSTOMER],
            )
            for pk, text in news.items()
        ],
    )
