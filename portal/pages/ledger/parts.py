"""What the ledger's pages share."""

from datetime import date, datetime
from typing import Any

from django.urls import reverse

from billing.ledger.models import Entry
from billing.ledger.queries import disputed, open_items
from billing.ledger.reports import ageing
from billing.ledger.rules import business_date
from portal.pages.kit import Badge, Column, Stat
from portal.templatetags.figures import day, dollars
from transport.actors import Actor
from transport.quantities import ZERO


def account_url(customer_id: int) -> str:
    return reverse("ledger:account", args=[customer_id])


def entry_url(entry: Entry) -> str:
    return reverse("ledger:entry", args=[entry.pk])


def status(entry: Any, today: date) -> Badge | str:
    """Of an entry from `history`."""
    if entry.reversed_by:
        return Badge("Undone")
    if entry.left > 0:
        late = entry.due_on < today
        part = f"{dollars(entry.left)} " if entry.left != entry.amount else ""
        words = f"{part}past due" if late else f"{part}due {day(entry.due_on)}"
        return Badge(words[0].upper() + words[1:], "bad" if late else "info")
    if entry.left < 0:
        return Badge(f"{dollars(-entry.left)} unused", "good")
    return Badge("Paid", "good") if entry.amount > 0 and not entry.reverses_id else ""


class _Unbroken(Column):
    @property
    def css(self) -> str:
        return "nowrap"


DATE = Column("Date", "day", day)
# A deposit received leaves the balance as it was, and its description has the sum.
AMOUNT = Column(
    "Amount", lambda entry: entry.amount or (None if entry.deposit else ZERO), dollars, sort="amount"
)
DESCRIPTION = Column("Entry", "description", link=entry_url)
REFERENCE = _Unbroken("Reference", "reference")
AGREEMENT = _Unbroken("Agreement", "agreement.number")


def standing(actor: Actor, at: datetime, customer_id: int) -> list[Stat]:
    today = business_date(at)
    account = ageing(actor, today, [customer_id])[0]
    items = open_items([customer_id]).get(customer_id, [])
    coming = min((item.due_on for item in items if item.due_on and item.due_on >= today), default=None)
    if account.balance < 0:
        stats = [Stat("In credit", dollars(-account.balance), "It goes to the next bill", tone="good")]
    else:
        stats = [Stat("Balance owed", dollars(account.balance), "" if account.balance else "All is paid")]
    if account.past_due:
        stats.append(Stat("Past due", dollars(account.past_due), "A late charge may apply", tone="bad"))
    if coming:
        due = sum(item.left for item in items if item.due_on == coming)
        stats.append(Stat("Next due", dollars(due), f"By {day(coming)}"))
    if held := disputed([customer_id], at).get(customer_id):
        stats.append(Stat("In dispute", dollars(held), "It draws no late charge"))
    if account.deposit:
        stats.append(Stat("Deposit held", dollars(account.deposit), "Apart from the balance"))
    return stats
