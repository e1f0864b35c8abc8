"""What billing staff do to one account: credits, refunds, returned checks and reversals."""

from dataclasses import replace
from datetime import datetime
from decimal import Decimal

from django.db import transaction

from billing.charges.wording import dollars
from billing.ledger.book import NewEntry, is_posted, lock_ledger, post, reversals, transfer
from billing.ledger.chart import Account, Kind
from billing.ledger.fees import RETURNED_CHECK, fees_on
from billing.ledger.models import Entry
from billing.ledger.payments import check_amount
from billing.ledger.queries import balance
from billing.ledger.rules import business_date
from billing.ledger.viewing import get_customer, get_entry
from transport.actors import Actor, Role
from transport.facts import MOST_REASON, check_text
from transport.quantities import ZERO
from transport.refusals import Refusal, refuse_if_any

RETURNABLE = (Kind.PAYMENT, Kind.DEPOSIT)
REVERSIBLE = (*RETURNABLE, Kind.CHARGE, Kind.LATE_CHARGE, Kind.CREDIT, Kind.WRITE_OFF, Kind.REFUND)


@transaction.atomic
def give_credit(
    actor: Actor,
    at: datetime,
    customer_id: int,
    amount: Decimal,
    reason: str,
    *,
    write_off: bool = False,
    key: str | None = None,
) -> None:
    """An allowance, or with `write_off` a debt that will not be collected."""
    actor.require(Role.BILLING)
    get_customer(actor, customer_id)
    refuse_if_any([*check_amount(amount), *check_text(reason, "reason", None, most=MOST_REASON)])
    lock_ledger()
    if is_posted(key):
        return
    if write_off and amount > (owed := max(ZERO, balance(customer_id))):
        raise Refusal(f"The customer owes {dollars(owed)}. No more can be written off.", field="amount")
    kind, account = (Kind.WRITE_OFF, Account.BAD_DEBTS) if write_off else (Kind.CREDIT, Account.ALLOWANCES)
    legs = transfer(amount, debit=account, credit=Account.RECEIVABLE)
    post(actor, at, [NewEntry(customer_id, kind, f"{kind.label}: {reason}", legs, key=key)])


@transaction.atomic
def refund(
    actor: Actor, at: datetime, customer_id: int, amount: Decimal, reference: str, *, key: str | None = None
) -> None:
    """Records money paid back out of a credit balance."""
    actor.require(Role.BILLING)
    get_customer(actor, customer_id)
    refuse_if_any([*check_amount(amount), *check_text(reference, "reference", None)])
    lock_ledger()
    if is_posted(key):
        return
    if amount > (credit := max(ZERO, -balance(customer_id))):
        raise Refusal(f"The account is {dollars(credit)} in credit. No more can be refunded.", field="amount")
    legs = transfer(amount, debit=Account.RECEIVABLE, credit=Account.CASH)
    entry = NewEntry(customer_id, Kind.REFUND, "Refund paid", legs, reference=reference, key=key)
    post(actor, at, [replace(entry, due_on=business_date(at))])


@transaction.atomic
def return_payment(
    actor: Actor, at: datetime, entry_id: int, reason: str, *, charge_fee: bool = True
) -> None:
    """The bank sent a check back: all of it, if it was split over agreements. It draws one fee."""
    entry = _to_undo(actor, entry_id, reason)
    if entry.kind not in RETURNABLE:
        raise Refusal("Only a payment or a deposit can come back from the bank.")
    parts = Entry.objects.filter(
        kind=entry.kind,
        customer=entry.customer_id,
        day=entry.day,
        reference__iexact=entry.reference,
        reversal=None,
    )
    wanted = reversals(list(parts), reason, Kind.RETURNED)
    fee = fees_on(business_date(at))[RETURNED_CHECK]
    if charge_fee and fee.amount:
        wanted.append(fee.entry(entry.customer_id, entry.agreement_id, fee.amount, entry.reference))
    post(actor, at, wanted)


@transaction.atomic
def reverse_entry(actor: Actor, at: datetime, entry_id: int, reason: str) -> None:
    entry = _to_undo(actor, entry_id, reason)
    if entry.kind not in REVERSIBLE:
        how = "Issue a correction" if entry.document else "Post a credit or a charge"
        raise Refusal(f"This kind of entry cannot be reversed. {how} instead.")
    post(actor, at, reversals([entry], reason))


def _to_undo(actor: Actor, entry_id: int, reason: str) -> Entry:
    actor.require(Role.BILLING)
    lock_ledger()
    entry = get_entry(actor, entry_id)
    refuse_if_any(list(check_text(reason, "reason", None, most=MOST_REASON)))
    if Entry.objects.filter(reverses=entry).exists():
        raise Refusal("This entry is undone already.", code="conflict")
    returned = Entry.objects.filter(customer=entry.customer_id, kind=Kind.DEPOSIT_REFUND, pk__gt=entry.pk)
    if entry.deposit > 0 and returned.exists():
        raise Refusal("This deposit was returned to the account already.", code="conflict")
    return entry
