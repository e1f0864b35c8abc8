"""Who sees an account: its customer, and billing staff.

An account spans all of a customer's agreements and shows how it pays, so agents and shippers see none
of it, only the statements for the days they served.
"""

from datetime import date

from django.db.models import F, OuterRef, Q, QuerySet, Subquery, Sum

from billing.ledger.models import Application, Entry, EntryLine
from billing.ledger.queries import with_left
from transport.actors import Actor, Role
from transport.gas_day import month_span
from transport.parties.models import Organization
from transport.refusals import Forbidden, NotFound

READERS: tuple[Role, ...] = (Role.CUSTOMER, Role.BILLING)


def may_see_accounts(actor: Actor) -> bool:
    return actor.has(*READERS)


def require_billing(actor: Actor) -> None:
    """For reading the whole book, which a read-only user may do."""
    if not actor.has(Role.BILLING):
        raise Forbidden


def visible_customers(actor: Actor) -> QuerySet[Organization]:
    customers = Organization.objects.order_by("name")
    if not may_see_accounts(actor):
        return customers.none()
    return (
        customers.filter(is_customer=True)
        if actor.is_staff
        else customers.filter(pk=actor.organization_id or 0)
    )


def get_customer(actor: Actor, pk: int) -> Organization:
    if (customer := visible_customers(actor).filter(pk=pk).first()) is None:
        raise NotFound("There is no such account.")
    return customer


def visible_entries(actor: Actor) -> QuerySet[Entry]:
    """Newest first."""
    entries = Entry.objects.select_related("customer", "agreement").order_by("-pk")
    if not may_see_accounts(actor):
        return entries.none()
    return entries if actor.is_staff else entries.filter(customer=actor.organization_id)


def history(actor: Actor) -> QuerySet[Entry]:
    """Each with what is `left` of it, the `balance` after it and the id of what it was `reversed_by`."""
    through = Entry.objects.filter(customer=OuterRef("customer"), pk__lte=OuterRef("pk")).values("customer")
    running = Subquery(through.annotate(total=Sum("amount")).values("total"))
    return with_left(visible_entries(actor)).annotate(balance=running, reversed_by=F("reversal"))


def get_entry(actor: Actor, pk: int) -> Entry:
    if (entry := history(actor).filter(pk=pk).first()) is None:
        raise NotFound("There is no such entry.")
    return entry


def settled_with(entry: Entry) -> list[Entry]:
    """The charges that a payment paid, or the payments of a charge, each with the amount `applied`."""
    own, other = ("charge", "credit") if entry.amount > 0 else ("credit", "charge")
    sums = dict(Application.objects.filter(Q((own, entry))).values_list(other).annotate(Sum("amount")))
    found = list(
        Entry.objects.filter(pk__in=[pk for pk, total in sums.items() if total]).order_by("day", "pk")
    )
    for row in found:
        row.applied = sums[row.pk]  # type: ignore[attr-defined]
    return found


def journal_lines(actor: Actor, month: date) -> QuerySet[EntryLine]:
    """What was booked in a calendar month."""
    require_billing(actor)
    span = month_span(month)
    lines = EntryLine.objects.filter(entry__posted_on__range=(span.first, span.last))
    return lines.select_related("entry__customer", "entry__agreement").order_by("entry", "pk")
