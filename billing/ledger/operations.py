"""What other subjects post: issued statements, with the late charges of their billing date, and charges."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal

from django.db import transaction

from billing.charges.wording import dollars
from billing.ledger.book import Leg, NewEntry, lock_ledger, post, transfer
from billing.ledger.chart import BILLS, Account, Kind, account_for
from billing.ledger.fees import charge_meter_tests
from billing.ledger.models import Entry
from billing.ledger.options import LATE_PERCENT
from billing.ledger.queries import account_summaries, disputed, open_items
from billing.ledger.rules import Summary, business_date, late_charge, past_due
from transport.actors import Actor, Role
from transport.agreements.models import Agreement
from transport.facts import MOST_DOLLARS, MOST_REASON, check_day, check_number, check_text
from transport.gas_day import month_of
from transport.options.queries import option
from transport.quantities import ZERO, plain
from transport.refusals import Problem, refuse_if_any


@dataclass(frozen=True, slots=True)
class Posting:
    number: int
    reference: str  # the number as printed
    agreement_id: int
    month: date
    amounts: Mapping[str, Decimal]  # by charge, positive if owed; a correction's are the differences
    due_on: date
    correction: bool = False


@dataclass(frozen=True, slots=True)
class Charge:
    agreement_id: int
    charge: str  # a short code for the journal, such as "extension-contribution"
    description: str
    amount: Decimal  # negative for a credit
    account: Account = Account.FEES
    key: str | None = None  # one with a key that is already posted is dropped
    due_on: date | None = None  # None: after the usual days to pay
    reference: str = ""


@transaction.atomic
def post_statements(actor: Actor, at: datetime, postings: Sequence[Posting]) -> dict[int, Summary]:
    """Posts each document once, and returns the account summary for each by its number."""
    actor.require(Role.BILLING)
    lock_ledger()
    charge_meter_tests(actor, at)
    customers = _customers([posting.agreement_id for posting in postings])
    bills = [_bill(posting, customers[posting.agreement_id]) for posting in postings]
    post(actor, at, [*_late_charges(at, bills), *bills])
    return account_summaries([posting.number for posting in postings])


@transaction.atomic
def post_charges(actor: Actor, at: datetime, charges: Sequence[Charge]) -> list[Entry]:
    """Posts one-off charges and credits, and returns the entries that are new."""
    actor.require(Role.BILLING)
    customers = _customers([charge.agreement_id for charge in charges])
    problems: list[Problem] = []
    for index, charge in enumerate(charges):
        problems += check_number(
            charge.amount, "amount", index, least=-MOST_DOLLARS, most=MOST_DOLLARS, places=2
        )
        problems += check_text(charge.description, "description", index, most=2 * MOST_REASON)
        problems += check_day(charge.due_on, "due_on", index)
        if charge.agreement_id not in customers:
            problems.append(Problem("There is no such agreement.", "agreement", "not_found", index))
    refuse_if_any(problems)
    lock_ledger()
    wanted = [
        NewEntry(
            customers[charge.agreement_id],
            Kind.CHARGE if charge.amount > 0 else Kind.CREDIT,
            charge.description,
            transfer(charge.amount, debit=Account.RECEIVABLE, credit=charge.account, charge=charge.charge),
            charge.agreement_id,
            due_on=charge.due_on,
            reference=charge.reference,
            key=charge.key,
        )
        for charge in charges
        if charge.amount
    ]
    return post(actor, at, wanted)


def _customers(agreement_ids: Sequence[int]) -> dict[int, int]:
    return dict(Agreement.objects.filter(pk__in=agreement_ids).values_list("pk", "customer"))


def _bill(posting: Posting, customer_id: int) -> NewEntry:
    legs = [Leg(account_for(charge), -amount, charge) for charge, amount in posting.amounts.items()]
    kind = Kind.CORRECTION if posting.correction else Kind.STATEMENT
    return NewEntry(
        customer_id,
        kind,
        f"{kind.label} for {posting.month:%B %Y}",
        [Leg(Account.RECEIVABLE, sum(posting.amounts.values(), ZERO)), *legs],
        posting.agreement_id,
        due_on=posting.due_on,
        reference=posting.reference,
        document=posting.number,
        month=posting.month,
        key=f"document:{posting.number}",
    )


def _late_charges(at: datetime, bills: Sequence[NewEntry]) -> list[NewEntry]:
    """A customer's billing date is the day of its first statement for a month of service.

    The key allows one charge in a calendar month, so catching up on several months costs no more.
    """
    today = business_date(at)
    statements = {(bill.customer_id, bill.month): bill for bill in bills if bill.kind == Kind.STATEMENT}
    billed = Entry.objects.filter(
        kind__in=BILLS,
        customer__in={customer for customer, _ in statements},
        month__in={month for _, month in statements},
    )
    before = set(billed.values_list("customer", "month"))
    due = {pair[0]: bill.due_on for pair, bill in statements.items() if pair not in before}
    percent, held, charges = option(LATE_PERCENT), disputed(due, at, overdue_only=True), []
    for customer, items in open_items(due).items():
        late = past_due(items, today)
        overdue = sum((item.left for item in late), ZERO)
        shielded = held.get(customer, ZERO)
        if amount := late_charge(overdue, shielded, percent):
            less = f", less {dollars(shielded)} in dispute" if shielded else ""
            agreements = {item.agreement_id for item in late}
            charges.append(
                NewEntry(
                    customer,
                    Kind.LATE_CHARGE,
                    f"Late charge: {plain(percent)}% of {dollars(overdue)} past due{less}",
                    transfer(amount, debit=Account.RECEIVABLE, credit=Account.LATE_CHARGES),
                    agreements.pop() if len(agreements) == 1 else None,
                    due_on=due[customer],
                    key=f"late:{customer}:{month_of(today)}",
                )
            )
    return charges
