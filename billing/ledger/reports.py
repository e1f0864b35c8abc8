"""Ageing and the journal's totals."""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal
from typing import NamedTuple

from django.db.models import Case, Q, Sum, When

from billing.ledger.chart import Account
from billing.ledger.models import Application, Entry
from billing.ledger.viewing import journal_lines, visible_customers
from transport.actors import Actor
from transport.quantities import ZERO

_MOST_DAYS_LATE = (0, 30, 60, 90)


@dataclass(frozen=True, slots=True)
class Ageing:
    """One account. The five ages, less `credit`, add up to `balance`."""

    customer_id: int
    customer: str
    balance: Decimal
    deposit: Decimal
    not_due: Decimal
    late_1_30: Decimal
    late_31_60: Decimal
    late_61_90: Decimal
    late_over_90: Decimal

    @property
    def past_due(self) -> Decimal:
        return self.late_1_30 + self.late_31_60 + self.late_61_90 + self.late_over_90

    @property
    def credit(self) -> Decimal:
        return self.not_due + self.past_due - self.balance


def _age(due_on: str, day: date) -> Case:
    return Case(
        *(
            When(Q((f"{due_on}__gte", day - timedelta(days=most))), then=index)
            for index, most in enumerate(_MOST_DAYS_LATE)
        ),
        default=len(_MOST_DAYS_LATE),
    )


def ageing(actor: Actor, day: date, customer_ids: Collection[int] | None = None) -> list[Ageing]:
    """Every account that the actor may see, as the books stood at the end of `day`."""
    customers = visible_customers(actor)
    if customer_ids is not None:
        customers = customers.filter(pk__in=customer_ids)
    names = dict(customers.values_list("pk", "name"))
    entries = Entry.objects.filter(posted_on__lte=day)
    applied = Application.objects.filter(posted_on__lte=day)
    if customer_ids is not None or not actor.is_staff:
        entries, applied = entries.filter(customer__in=names), applied.filter(charge__customer__in=names)
    ages: dict[int, list[Decimal]] = defaultdict(lambda: [ZERO] * (len(_MOST_DAYS_LATE) + 1))
    charged = entries.filter(amount__gt=0).annotate(age=_age("due_on", day)).values_list("customer", "age")
    for customer, age, total in charged.annotate(Sum("amount")):
        ages[customer][age] += total
    paid = applied.annotate(age=_age("charge__due_on", day)).values_list("charge__customer", "age")
    for customer, age, total in paid.annotate(Sum("amount")):
        ages[customer][age] -= total
    sums = {pk: both for pk, *both in entries.values_list("customer").annotate(Sum("amount"), Sum("deposit"))}
    return [Ageing(pk, name, *sums.get(pk, (ZERO, ZERO)), *ages[pk]) for pk, name in names.items()]


class AccountTotal(NamedTuple):
    account: Account
    debit: Decimal
    credit: Decimal


def journal_totals(actor: Actor, month: date) -> list[AccountTotal]:
    sums = (
        journal_lines(actor, month)
        .order_by()
        .values_list("account")
        .annotate(
            debit=Sum("amount", filter=Q(amount__gt=0), default=ZERO),
            credit=Sum("amount", filter=Q(amount__lt=0), default=ZERO),
        )
    )
    found = {name: (debit, abs(credit)) for name, debit, credit in sums}
    return [AccountTotal(account, *found[account]) for account in Account if account in found]
