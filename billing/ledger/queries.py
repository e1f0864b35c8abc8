"""Balances, which are always sums of entries. These take no actor: `viewing` does."""

from collections import defaultdict
from collections.abc import Collection
from datetime import datetime
from decimal import Decimal

from django.db.models import F, OuterRef, Q, QuerySet, Subquery, Sum
from django.db.models.functions import Coalesce

from billing.issued.disputes import disputed_amounts
from billing.ledger.chart import BILLS, Kind
from billing.ledger.models import Application, Entry
from billing.ledger.rules import OpenItem, Summary, business_date
from transport.agreements.models import Agreement
from transport.quantities import ZERO

STANDING = Q(reversal__isnull=True, reverses__isnull=True)


def _applied(side: str) -> Coalesce:
    rows = Application.objects.filter(**{side: OuterRef("pk")}).values(side).annotate(total=Sum("amount"))
    return Coalesce(Subquery(rows.values("total")), ZERO)


def with_left(entries: QuerySet[Entry]) -> QuerySet[Entry]:
    """Adds `left`: what is unpaid of a charge, or (negative) unspent of a payment or credit."""
    return entries.annotate(left=F("amount") - _applied("charge") + _applied("credit"))


def open_items(customer_ids: Collection[int]) -> dict[int, list[OpenItem]]:
    entries = with_left(Entry.objects.filter(customer__in=customer_ids)).filter(~Q(left=0))
    columns = ["customer", "day", "pk", "left", "due_on", "agreement", "month"]
    found = defaultdict(list)
    for customer, *item in entries.order_by("day", "pk").values_list(*columns):
        found[customer].append(OpenItem(*item))
    return dict(found)


def balance(customer_id: int) -> Decimal:
    """Positive is owed by the customer."""
    return Entry.objects.filter(customer=customer_id).aggregate(total=Sum("amount", default=ZERO))["total"]


def deposit_held(customer_id: int) -> Decimal:
    return Entry.objects.filter(customer=customer_id).aggregate(total=Sum("deposit", default=ZERO))["total"]


def disputed(
    customer_ids: Collection[int], at: datetime, *, overdue_only: bool = False
) -> dict[int, Decimal]:
    """What is in dispute or under formal complaint, by customer.

    It shields the account and not one charge: later payments go to the oldest charge, disputed or
    not, and the sum withheld then shows as unpaid on a newer one.
    """
    agreements = Agreement.objects.filter(customer__in=customer_ids).values_list("pk", flat=True)
    held = disputed_amounts(list(agreements), at)
    bills = Entry.objects.filter(document__in=held)
    if overdue_only:
        bills = bills.filter(due_on__lt=business_date(at))
    found: dict[int, Decimal] = defaultdict(Decimal)
    for customer, document in bills.values_list("customer", "document"):
        found[customer] += held[document or 0]
    return dict(found)


def account_summaries(numbers: Collection[int]) -> dict[int, Summary]:
    """By document number. Later entries never change one. It is the customer's alone, not its agent's."""
    bills = Entry.objects.filter(kind__in=BILLS)
    earlier = bills.filter(customer=OuterRef("customer"), pk__lt=OuterRef("pk")).order_by("-pk")
    through = Entry.objects.filter(customer=OuterRef("customer"), pk__lte=OuterRef("pk")).values("customer")
    wanted = list(
        bills.filter(document__in=numbers).annotate(
            previous=Coalesce(Subquery(earlier.values("pk")[:1]), 0, output_field=Entry._meta.pk),
            balance=Subquery(through.annotate(total=Sum("amount")).values("total")),
        )
    )
    between = Entry.objects.filter(
        customer__in={bill.customer_id for bill in wanted},
        pk__gt=min((bill.previous for bill in wanted), default=0),
    ).exclude(Q(kind__in=BILLS) | Q(amount=0))
    others = defaultdict(list)
    for entry in between.annotate(about=Coalesce("reverses__kind", "kind")).order_by("pk"):
        others[entry.customer_id].append(entry)
    summaries = {}
    for bill in wanted:
        items = [entry for entry in others[bill.customer_id] if bill.previous < entry.pk < bill.pk]
        total = sum((entry.amount for entry in items), ZERO)
        paid = sum((entry.amount for entry in items if entry.about == Kind.PAYMENT), ZERO)
        late = sum((entry.amount for entry in items if entry.about == Kind.LATE_CHARGE), ZERO)
        summaries[bill.document or 0] = Summary(
            previous_balance=bill.balance - bill.amount - total,
            payments=paid,
            late_charges=late,
            other_charges=total - paid - late,
            this_bill=bill.amount,
            charges=tuple(
                (entry.description, entry.amount) for entry in items if entry.about != Kind.PAYMENT
            ),
        )
    return summaries
