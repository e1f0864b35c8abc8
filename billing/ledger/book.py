"""The one way into the ledger. Callers authorize, and hold `lock_ledger` from their first read."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from decimal import Decimal
from typing import NamedTuple

from django.db.models import Q, Sum

from billing.charges.wording import dollars
from billing.issued.options import DAYS_TO_PAY
from billing.ledger.chart import BILLS, Account, Kind
from billing.ledger.models import Application, Entry, EntryLine, KeptAgeing
from billing.ledger.queries import open_items
from billing.ledger.rules import Match, apply_oldest_first, business_date, written
from transport.actors import Actor, Role
from transport.audit.operations import Event, audit
from transport.notices.operations import Message, notify
from transport.options.queries import option
from transport.quantities import ZERO
from transport.tables import among, copy_rows, lock

# A customer hears of these at once, since they would otherwise wait for its next statement.
_ANNOUNCED = (Kind.CHARGE, Kind.RETURNED, Kind.DEPOSIT_REFUND)


class Leg(NamedTuple):
    account: str
    amount: Decimal  # a debit is positive
    charge: str = ""


@dataclass(frozen=True, slots=True)
class NewEntry:
    customer_id: int
    kind: Kind
    description: str
    legs: Sequence[Leg]
    agreement_id: int | None = None
    day: date | None = None  # None: the day it is posted
    due_on: date | None = None  # None: after the usual days to pay
    reference: str = ""
    document: int | None = None
    month: date | None = None
    key: str | None = None
    reverses_id: int | None = None

    def total(self, account: Account) -> Decimal:
        return sum((leg.amount for leg in self.legs if leg.account == account), ZERO)


def transfer(amount: Decimal, *, debit: Account, credit: Account, charge: str = "") -> list[Leg]:
    return [Leg(debit, amount, charge), Leg(credit, -amount, charge)]


def lock_ledger() -> None:
    """One writer at a time, so entries' ids are in the order in which they were committed."""
    lock("ledger")


def is_posted(key: str | None) -> bool:
    return key is not None and Entry.objects.filter(key=key).exists()


def due_date(billed_on: date) -> date:
    return billed_on + timedelta(days=option(DAYS_TO_PAY))


def post(actor: Actor, at: datetime, wanted: Sequence[NewEntry]) -> list[Entry]:
    """Books those whose key is new, and applies what their customers have paid to what they owe."""
    keys = [new.key for new in wanted if new.key]
    taken = set(Entry.objects.filter(key__in=keys).values_list("key", flat=True))
    fresh = []
    for new in wanted:
        if new.key is None or new.key not in taken:
            taken.add(new.key)
            fresh.append(new)
    if not fresh:
        return []
    today = business_date(at)
    usual_due = due_date(today)
    entries = Entry.objects.bulk_create([_row(actor, at, new, usual_due) for new in fresh], batch_size=1000)
    copy_rows(
        EntryLine,
        ["entry_id", "account", "amount", "charge"],
        (
            (entry.pk, str(leg.account), leg.amount, leg.charge)
            for entry, new in zip(entries, fresh, strict=True)
            for leg in new.legs
            if leg.amount
        ),
    )
    _store(today, _cancellations([entry for entry in entries if entry.reverses_id]))
    customers = {entry.customer_id for entry in entries}
    KeptAgeing.objects.filter(among("customer", customers)).delete()
    accounts = open_items(customers)
    _store(today, [match for items in accounts.values() for match in apply_oldest_first(items)])
    audit(actor, at, (_event(entry) for entry in entries if entry.kind not in BILLS))
    notify(at, [_message(entry) for entry in entries if entry.kind in _ANNOUNCED])
    return entries


def reversals(entries: Collection[Entry], why: str, kind: Kind = Kind.REVERSAL) -> list[NewEntry]:
    """The mirror image of each entry, ready to post."""
    legs, undone = defaultdict(list), "returned" if kind == Kind.RETURNED else "reversed"
    for line in EntryLine.objects.filter(entry__in=entries).order_by("pk"):
        legs[line.entry_id].append(Leg(line.account, -line.amount, line.charge))
    return [
        NewEntry(
            entry.customer_id,
            kind,
            f"{entry.get_kind_display()} of {written(entry.day)} {undone}: {why}",
            legs[entry.pk],
            entry.agreement_id,
            reference=entry.reference,
            reverses_id=entry.pk,
        )
        for entry in entries
    ]


def _row(actor: Actor, at: datetime, new: NewEntry, usual_due: date) -> Entry:
    amount, today = new.total(Account.RECEIVABLE), business_date(at)
    return Entry(
        customer_id=new.customer_id,
        agreement_id=new.agreement_id,
        kind=new.kind,
        day=new.day or today,
        posted_on=today,
        posted_at=at,
        posted_by=actor.label,
        reference=new.reference,
        description=new.description,
        document=new.document,
        month=new.month,
        due_on=(new.due_on or usual_due) if amount > 0 else None,
        amount=amount,
        deposit=ZERO - new.total(Account.DEPOSITS),
        line_count=sum(1 for leg in new.legs if leg.amount),
        key=new.key,
        reverses_id=new.reverses_id,
    )


def _cancellations(reversing: Sequence[Entry]) -> list[Match]:
    """Frees whatever the reversed entries paid or were paid by, and sets each against its reversal."""
    undone = {entry.pk: entry.reverses_id for entry in reversing if entry.reverses_id and entry.amount}
    applied = (
        Application.objects.filter(Q(credit__in=undone.values()) | Q(charge__in=undone.values()))
        .values_list("credit", "charge")
        .annotate(total=Sum("amount"))
    )
    matches = [Match(credit, charge, -total) for credit, charge, total in applied if total]
    for entry in reversing:
        if entry.pk in undone:
            pair = (entry.pk, undone[entry.pk]) if entry.amount < 0 else (undone[entry.pk], entry.pk)
            matches.append(Match(*pair, abs(entry.amount)))
    return matches


def _store(today: date, matches: Sequence[Match]) -> None:
    if matches:
        columns = ["credit_id", "charge_id", "amount", "posted_on"]
        copy_rows(Application, columns, ((*match, today) for match in matches))


def _event(entry: Entry) -> Event:
    summary = f"Posted {dollars(abs(entry.amount or entry.deposit))}: {entry.description}"
    return Event(
        f"ledger.{entry.kind}", summary, organization_id=entry.customer_id, details={"entry": entry.pk}
    )


def _message(entry: Entry) -> Message:
    amount = dollars(abs(entry.amount or entry.deposit))
    due = f" It is due on {written(entry.due_on)}." if entry.due_on and entry.kind == Kind.CHARGE else ""
    return Message(
        f"ledger.{entry.kind}",
        f"{Kind(entry.kind).label}: {amount}",
        f"{entry.description.rstrip('.')}.{due}",
        f"/ledger/entries/{entry.pk}/",
        organization_ids=[entry.customer_id],
        roles=[Role.CUSTOMER],
    )
