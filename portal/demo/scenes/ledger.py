"""Customers pay on the 18th. One is late and gives a deposit, one has a guarantor, and a check bounces."""

from collections.abc import Iterator
from datetime import datetime
from decimal import Decimal

from django.db.models import Sum

from billing.ledger.adjusting import return_payment
from billing.ledger.assurances import accept_guarantee
from billing.ledger.chart import Kind
from billing.ledger.deposits import review_deposits, take_deposit
from billing.ledger.models import Entry
from billing.ledger.payments import PaymentRow, record_payments
from portal.demo import cast
from portal.demo.story import Beat, Step, billing, on
from transport.actors import Actor
from transport.gas_day import DAY, month_of
from transport.parties.models import Organization

SLOW_PAYER = cast.ASPHALT


def beats(step: Step) -> Iterator[Beat]:
    for month in step.months():
        yield Beat(on(month + 17 * DAY, 13), receive_payments)
        yield Beat(on(month, 4, 30), review)
    yield Beat(on(step.month(-5) + 20 * DAY, 11), bounce_check)
    yield Beat(on(step.month(-6) + 9 * DAY, 11), ask_for_deposit)
    yield Beat(on(step.month(-3) + 9 * DAY, 11), take_guarantee)


def receive_payments(step: Step, at: datetime) -> None:
    day = at.date()
    balances = dict(Entry.objects.order_by().values_list("customer__name").annotate(Sum("amount")))
    if month_of(day) in map(step.month, (-7, -2, -1, 0)):
        balances.pop(SLOW_PAYER.customer, None)
    rows = [
        PaymentRow(day, owed, f"Check {day:%y%m}{site.number[2:]}", customer=site.customer)
        for site in cast.SITES
        if (owed := balances.get(site.customer, 0)) > 0
    ]
    if rows:
        record_payments(billing(), at, rows, correct=False)


def review(step: Step, at: datetime) -> None:
    review_deposits(Actor.system(), at)


def bounce_check(step: Step, at: datetime) -> None:
    payment = Entry.objects.filter(customer__name=cast.DINER.customer, kind=Kind.PAYMENT).latest("pk")
    return_payment(billing(), at, payment.pk, "Insufficient funds")


def ask_for_deposit(step: Step, at: datetime) -> None:
    take_deposit(
        billing(),
        at,
        Organization.objects.get(name=SLOW_PAYER.customer).pk,
        date=at.date(),
        amount=Decimal(6_000),
        reference="Check 5001",
        yearly_bill=Decimal(54_000),
    )


def take_guarantee(step: Step, at: datetime) -> None:
    customer = Organization.objects.get(name=cast.DINER.customer).pk
    sums = {"amount": Decimal(900), "yearly_bill": Decimal(6_000)}
    accept_guarantee(billing(), at, customer, guarantor="Imaginary Holdings", **sums)
