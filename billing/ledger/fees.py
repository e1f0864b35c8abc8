"""The schedule of fees, which is data, and charging from it."""

import tomllib
from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date, datetime
from decimal import Decimal
from functools import cache
from importlib.resources import files

from django.db import transaction
from django.db.models import Exists, OuterRef, Q, TextField, Value
from django.db.models.functions import Cast, Concat, TruncDate
from django.utils.text import slugify

from billing.charges.wording import dollars
from billing.ledger.book import NewEntry, lock_ledger, post, reversals, transfer
from billing.ledger.chart import Account, Kind
from billing.ledger.models import Entry, FeeChange
from billing.ledger.payments import check_amount
from billing.ledger.queries import STANDING
from billing.ledger.rules import business_date, written
from transport.actors import Actor, Role
from transport.agreements.access import get_agreement
from transport.agreements.models import Agreement
from transport.audit.operations import Event, audit
from transport.facts import MOST_DOLLARS, MOST_REASON, check_day, check_number, check_text, store_facts
from transport.gas_day import CENTRAL, add_months
from transport.metering.estimates import TOLERANCE_PERCENT
from transport.metering.models import MeterTest
from transport.refusals import Problem, Refusal, refuse_if_any
from transport.tables import IN_FORCE
from transport.tariffs.queries import tariff_book

RETURNED_CHECK = "returned-check"
METER_TEST = "meter-test"
TEST_DEPOSITS = "test-deposit-"  # how their codes begin


@dataclass(frozen=True, slots=True)
class Fee:
    code: str
    label: str
    amount: Decimal
    cite: str
    at_cost: bool = False  # staff give the amount, and `amount` is the least it may be
    note: str = ""
    transportation_only: bool = False
    resumed_within_months: int | None = None
    start: date | None = None  # None for one as shipped

    def entry(
        self, customer_id: int, agreement_id: int | None, amount: Decimal, detail: str = ""
    ) -> NewEntry:
        description = f"{self.label} ({self.cite})" + (f": {detail}" if detail else "")
        legs = transfer(amount, debit=Account.RECEIVABLE, credit=Account.FEES, charge=self.code)
        return NewEntry(customer_id, Kind.CHARGE, description, legs, agreement_id)


@cache
def _shipped() -> dict[str, Fee]:
    tables = tomllib.loads(files("billing.ledger").joinpath("fees.toml").read_text("utf-8"))
    return {code: Fee(code, **fee | {"amount": Decimal(fee["amount"])}) for code, fee in tables.items()}


def fees_on(day: date) -> dict[str, Fee]:
    """By code: those shipped, with the operator's changes laid over them."""
    fees = dict(_shipped())
    for change in FeeChange.objects.filter(IN_FORCE, start__lte=day).order_by("start"):
        fees[change.code] = _changed(change)
    return fees


def coming_fees(day: date) -> list[Fee]:
    return [
        _changed(change) for change in FeeChange.objects.filter(IN_FORCE, start__gt=day).order_by("start")
    ]


def _changed(change: FeeChange) -> Fee:
    fee = Fee(change.code, change.label, change.amount, change.cite, change.at_cost, start=change.start)
    if shipped := _shipped().get(change.code):
        return replace(
            fee,
            note=shipped.note,
            transportation_only=shipped.transportation_only,
            resumed_within_months=shipped.resumed_within_months,
        )
    return fee


@transaction.atomic
def set_fee(
    actor: Actor,
    at: datetime,
    *,
    label: str,
    amount: Decimal,
    at_cost: bool,
    cite: str,
    start: date,
    code: str = "",
) -> None:
    """Changes the fee `code` from `start` on, or adds one. What was charged already stands."""
    actor.require(Role.BILLING)
    refuse_if_any(
        [
            *check_text(label, "label", None),
            *check_text(cite, "cite", None),
            *check_day(start, "start", None),
            *check_number(amount, "amount", None, least=0, most=MOST_DOLLARS, places=2),
        ]
    )
    if not (code := slugify(code or label, allow_unicode=True)):
        raise Refusal("Give the fee a name with letters in it.", field="label")
    lock_ledger()
    change = FeeChange(code=code, start=start, label=label, amount=amount, at_cost=at_cost, cite=cite)
    in_force = FeeChange.objects.filter(IN_FORCE, code=code)
    if store_facts(at, [change], in_force, lambda row: row.start, ["label", "amount", "at_cost", "cite"])[1]:
        audit(actor, at, Event("fee.set", f"Set “{label}” to {dollars(amount)} from {start}"))


@transaction.atomic
def charge_fee(
    actor: Actor,
    at: datetime,
    agreement: str | int,
    fee: str,
    *,
    amount: Decimal | None = None,
    ceased_on: date | None = None,
    note: str = "",
    key: str | None = None,
) -> None:
    """`amount` is for a fee at cost, and `ceased_on` for one that depends on when service ceased."""
    actor.require(Role.BILLING)
    served, today = get_agreement(actor, agreement), business_date(at)
    if (found := fees_on(today).get(fee)) is None:
        raise Refusal("There is no such fee.", field="fee")
    problems = [*_check_amount(found, amount), *_check_applies(found, served, ceased_on, today)]
    refuse_if_any([*problems, *(check_text(note, "note", None, most=MOST_REASON) if note else ())])
    lock_ledger()
    entry = found.entry(served.customer_id, served.pk, amount or found.amount, note)
    post(actor, at, [replace(entry, key=key)])


def _check_amount(fee: Fee, amount: Decimal | None) -> Iterator[Problem]:
    if amount is not None and (problems := list(check_amount(amount))):
        yield from problems
    elif fee.at_cost and amount is None:
        yield Problem("This fee is charged at cost. Give the amount.", "amount", "required")
    elif fee.at_cost and amount is not None and amount < fee.amount:
        yield Problem(f"This fee is at least {dollars(fee.amount)}.", "amount")
    elif not fee.at_cost and amount not in (None, fee.amount):
        yield Problem(f"This fee is {dollars(fee.amount)}. Leave the amount blank.", "amount")
    elif not (amount or fee.amount):
        yield Problem("This fee is set to nothing.", "fee")


def _check_applies(fee: Fee, agreement: Agreement, ceased_on: date | None, today: date) -> Iterator[Problem]:
    if fee.transportation_only and not tariff_book().nearest(agreement.tariff_id, today).is_transportation:
        yield Problem(f"This fee is for transportation service, and {agreement} is sales service.", "fee")
    if (months := fee.resumed_within_months) is None:
        return
    if ceased_on is None or ceased_on > today:
        yield Problem("Give the past day on which service ceased.", "ceased_on", "required")
    elif ceased_on < add_months(today, -months):
        yield Problem(f"This fee is due only when service resumes within {months} months.", "ceased_on")


@transaction.atomic
def charge_meter_tests(actor: Actor, at: datetime) -> None:
    """Charges once for each test that a customer pays for, and gives back what is no longer due."""
    actor.require(Role.BILLING)
    lock_ledger()
    tests = MeterTest.objects.filter(customer_pays__gt=0).annotate(
        key=Concat(Value(f"{METER_TEST}:"), Cast("pk", TextField()), output_field=TextField())
    )
    withdrawn = Entry.objects.filter(STANDING, key__in=tests.exclude(IN_FORCE).values("key"))
    wanted = reversals(list(withdrawn), "the test was withdrawn")
    wanted += reversals(_deposits_for_failed_tests(), "the meter failed its test")
    uncharged = tests.filter(IN_FORCE, ~Exists(Entry.objects.filter(key=OuterRef("key"))))
    fees = cache(fees_on)
    for test in uncharged.select_related("agreement", "meter").order_by("pk"):
        fee = fees(test.tested_on)[METER_TEST]
        amount = max(test.customer_pays or fee.amount, fee.amount) if fee.at_cost else fee.amount
        detail = f"meter {test.meter} on {written(test.tested_on)}"
        wanted.append(
            replace(fee.entry(test.agreement.customer_id, test.agreement_id, amount, detail), key=test.key)
        )
    post(actor, at, wanted)


def _deposits_for_failed_tests() -> list[Entry]:
    """Those charged from the day of the request until the test was recorded (Rate 100 V.23)."""
    failed = MeterTest.objects.filter(
        IN_FORCE,
        Q(error_percent__gt=TOLERANCE_PERCENT) | Q(error_percent__lt=-TOLERANCE_PERCENT),
        agreement=OuterRef("agreement"),
        recorded_at__gte=OuterRef("posted_at"),
    ).alias(requested_on=TruncDate("request__requested_at", tzinfo=CENTRAL.zone))
    deposits = Entry.objects.filter(
        STANDING, Exists(failed.filter(requested_on__lte=OuterRef("posted_on"))), kind=Kind.CHARGE
    )
    return list(deposits.filter(lines__charge__startswith=TEST_DEPOSITS).distinct())
