"""Ageing and the journal's totals."""

from collections.abc import Collection
from datetime import date, datetime, timedelta
from decimal import Decimal
from typing import NamedTuple

from django.db import transaction
from django.db.models import Case, FilteredRelation, Q, Sum, When

from billing.ledger.book import lock_ledger
from billing.ledger.chart import Account
from billing.ledger.models import Application, Entry, KeptAgeing
from billing.ledger.rules import business_date
from billing.ledger.viewing import journal_lines, visible_customers
from transport.actors import Actor
from transport.prepared import all_rows
from transport.quantities import ZERO
from transport.tables import among, copy_rows

_MOST_DAYS_LATE = (0, 30, 60, 90)


class Ageing(NamedTuple):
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
    past_due: Decimal
    credit: Decimal


FIGURES = Ageing._fields[2:]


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
        customers = customers.filter(among("pk", customer_ids))
    kept = FilteredRelation("kept_ageing", condition=Q(kept_ageing__day=day))
    figures = (f"kept__{name}" for name in FIGURES)
    rows = all_rows(customers.alias(kept=kept).values_list("pk", "name", *figures))
    lacking = [pk for pk, _, balance, *_ in rows if balance is None]
    fresh = _added_up(lacking, day) if lacking else {}
    return [Ageing(pk, name, *fresh.get(pk, own)) for pk, name, *own in rows]


@transaction.atomic
def keep_ageing(at: datetime) -> None:
    """Stores today's for each account that lacks it, since adding up the whole ledger is slow."""
    day = business_date(at)
    kept = KeptAgeing.objects.filter(day=day).values("pk")
    lacking = visible_customers(Actor.system()).exclude(pk__in=kept).values_list("pk", flat=True)
    if not lacking.exists():
        return
    lock_ledger()
    rows = [(pk, day, *figures) for pk, figures in _added_up(list(lacking), day).items()]
    KeptAgeing.objects.exclude(day=day).delete()
    copy_rows(KeptAgeing, ["customer_id", "day", *FIGURES], rows)


def _added_up(customer_ids: Collection[int], day: date) -> dict[int, tuple[Decimal, ...]]:
    entries = Entry.objects.filter(among("customer", customer_ids), posted_on__lte=day)
    applied = Application.objects.filter(among("charge__customer", customer_ids), posted_on__lte=day)
    ages = {pk: [ZERO] * (len(_MOST_DAYS_LATE) + 1) for pk in customer_ids}
    charged = entries.filter(amount__gt=0).annotate(age=_age("due_on", day)).values_list("customer", "age")
    for customer, age, total in charged.annotate(Sum("amount")):
        ages[customer][age] += total
    paid = applied.annotate(age=_age("charge__due_on", day)).values_list("charge__customer", "age")
    for customer, age, total in paid.annotate(Sum("amount")):
        ages[customer][age] -= total
    sums = {pk: both for pk, *both in entries.values_list("customer").annotate(Sum("amount"), Sum("deposit"))}
    return {
        pk: (balance, deposit, *own, sum(own[1:], ZERO), sum(own, ZERO) - balance)
        for pk, own in ages.items()
        for balance, deposit in [sums.get(pk, (ZERO, ZERO))]
    }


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
