"""An account, its entries, and the list of all entries."""

from datetime import datetime
from typing import Any

from django.db.models import QuerySet
from django.urls import reverse
from django_filters import ChoiceFilter

from billing.ledger.adjusting import RETURNABLE, REVERSIBLE
from billing.ledger.chart import Kind
from billing.ledger.models import Entry
from billing.ledger.queries import balance, deposit_held
from billing.ledger.rules import business_date
from billing.ledger.viewing import READERS, get_customer, get_entry, history, settled_with, visible_entries
from portal.pages.kit import Block, Button, Card, Column, Facts, Link, ListPage, Page, Stats, Table
from portal.pages.kit.lists import DayFilter
from portal.pages.ledger.assurances import assurance_callouts
from portal.pages.ledger.parts import (
    AGREEMENT,
    AMOUNT,
    DATE,
    DESCRIPTION,
    REFERENCE,
    account_url,
    standing,
    status,
)
from portal.templatetags.figures import day, dollars, when
from transport.actors import Actor, Role

FILTERS = {
    "kind": ChoiceFilter(choices=Kind.choices, label="Kind", empty_label="All"),
    "since": DayFilter("day", "gte", label="From"),
    "until": DayFilter("day", "lte", label="To"),
}


class Account(ListPage):
    """A customer reaches its own with no number in the address."""

    roles = READERS
    lead = "Payments go to the oldest charges first."
    empty = "Nothing is on this account yet. Statements appear here once they are issued."
    search = ["description", "reference", "agreement__number"]
    filters = FILTERS

    def load(self) -> None:
        self.customer = get_customer(self.actor, self.kwargs.get("pk", self.actor.organization_id or 0))
        self.menu = "ledger:ageing" if self.actor.is_staff else "ledger:mine"

    def get_title(self) -> str:
        return f"Account of {self.customer}" if self.actor.is_staff else "Balance and payments"

    def get_blocks(self) -> list[Block]:
        return [Stats(standing(self.actor, self.at, self.customer.pk)), *assurance_callouts(self.customer.pk)]

    def get_columns(self) -> list[Column]:
        today = business_date(self.at)
        state = Column("Status", lambda entry: status(entry, today))
        return [DATE, AMOUNT, DESCRIPTION, state, REFERENCE, AGREEMENT, Column("Balance", "balance", dollars)]

    def get_rows(self) -> QuerySet[Entry]:
        return history(self.actor).filter(customer=self.customer)

    def get_actions(self) -> list[Link]:
        pk = self.customer.pk
        ended = self.customer.agreements.filter(end__lt=business_date(self.at))
        offered = {
            "pay": "Record a payment",
            "charge-fee": "Charge a fee",
            "credit": "Credit",
            "refund": "Refund" if balance(pk) < 0 else "",
            "take-deposit": "Take a deposit",
            "return-deposit": "Return the deposit" if deposit_held(pk) else "",
            "reconnect": "Seasonal reconnection" if ended.exists() else "",
        }
        return [
            Button(label, reverse(f"ledger:{name}", args=[pk]), primary=name == "pay")
            for name, label in offered.items()
            if label
        ]


class OwnAccount(Account):
    roles = (Role.CUSTOMER,)


class Entries(ListPage):
    roles = [Role.BILLING]
    title = "Entries"
    lead = "Everything posted to customers' accounts, newest first. To record a payment, open its account."
    empty = "Nothing is posted yet. Issue a month's statements, or load a file of payments."
    search = ["customer__name", "reference", "agreement__number"]
    filters = FILTERS
    columns = [
        DATE,
        AMOUNT,
        Column("Customer", "customer.name", link=lambda entry: account_url(entry.customer_id)),
        DESCRIPTION,
        REFERENCE,
        AGREEMENT,
    ]

    def get_rows(self) -> QuerySet[Entry]:
        return visible_entries(self.actor)


class OneEntry(Page):
    roles = READERS
    entry: Any

    def load(self) -> None:
        self.entry = get_entry(self.actor, self.kwargs["pk"])
        self.menu = "ledger:ageing" if self.actor.is_staff else "ledger:mine"

    def get_title(self) -> str:
        return f"{self.entry.get_kind_display()} of {dollars(abs(self.entry.amount or self.entry.deposit))}"

    def get_lead(self) -> str:
        return str(self.entry.description)

    def get_badges(self) -> list[Block]:
        badge = status(self.entry, business_date(self.at))
        return [badge] if isinstance(badge, Block) else []

    def get_actions(self) -> list[Link]:
        entry, actions = self.entry, []
        if entry.kind in RETURNABLE and not entry.reversed_by:
            actions.append(("Returned by the bank", "ledger:return-payment"))
        if entry.kind in REVERSIBLE and not entry.reversed_by:
            actions.append(("Reverse", "ledger:reverse"))
        if entry.document:
            return [Button(f"Open {entry.reference}", reverse("closing:statement", args=[entry.document]))]
        return [Button(label, reverse(name, args=[entry.pk])) for label, name in actions]

    def get_blocks(self) -> list[Block]:
        entry = self.entry
        facts = [
            ("Account", Link(entry.customer.name, account_url(entry.customer_id))),
            ("Agreement", entry.agreement and entry.agreement.number),
            ("Reference", entry.reference),
            ("Date", day(entry.day)),
            ("Due", entry.due_on and day(entry.due_on)),
            ("Booked", when(entry.posted_at) + (f" by {entry.posted_by}" if self.actor.is_staff else "")),
            ("Balance after it", dollars(entry.balance)),
            ("Undoes", _link(entry.reverses_id)),
            ("Undone by", _link(entry.reversed_by)),
        ]
        blocks: list[Block] = [Card("Details", Facts([(label, value) for label, value in facts if value]))]
        if entry.amount and not (entry.reversed_by or entry.reverses_id):
            title = "Paid by" if entry.amount > 0 else "Applied to"
            columns = [DATE, Column("Applied", "applied", dollars), DESCRIPTION, REFERENCE]
            blocks.append(Card(title, Table(title, columns, settled_with(entry))))
        if self.actor.is_staff:
            lines = list(entry.lines.order_by("pk"))
            blocks.append(Card("Debits and credits", Table("Debits and credits", LINE_COLUMNS, lines)))
        return blocks


LINE_COLUMNS = [
    Column("Account", "get_account_display", sort="account"),
    Column("Charge", "charge"),
    Column("Debit", lambda line: line.amount if line.amount > 0 else None, dollars),
    Column("Credit", lambda line: -line.amount if line.amount < 0 else None, dollars),
]


def _link(entry_id: int | None) -> Link | None:
    return Link(f"Entry {entry_id}", reverse("ledger:entry", args=[entry_id])) if entry_id else None


def account_panel(actor: Actor, at: datetime) -> list[Block] | None:
    if actor.organization_id is None or not visible_entries(actor).exists():
        return None
    link = Button("Payments", reverse("ledger:mine"))
    return [Card("Your account", Stats(standing(actor, at, actor.organization_id)), [link])]
