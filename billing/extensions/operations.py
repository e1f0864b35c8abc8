from collections.abc import Iterator, Mapping
from datetime import date, datetime, timedelta
from decimal import Decimal

from django.db import transaction
from django.db.models import QuerySet

from billing.charges.wording import dollars
from billing.extensions.models import Extension, ExtensionPayment, Instrument, Status
from billing.extensions.queries import get_extension, posted_entries, principal_to_come
from billing.extensions.rules import MOST_MONTHS, POLICIES, TAXES, Policy, schedule, work_out
from billing.ledger.book import due_date, lock_ledger, post, reversals
from billing.ledger.chart import Account
from billing.ledger.operations import Charge, post_charges
from billing.ledger.rules import business_date
from transport.actors import Actor, Role
from transport.agreements.access import get_agreement
from transport.audit.operations import Event, audit
from transport.facts import MOST_REASON, check_number, check_text
from transport.gas_day import add_months
from transport.notices.operations import Message, notify
from transport.quantities import ZERO, counted
from transport.refusals import NotFound, Problem, Refusal, refuse_if_any
from transport.tariffs.queries import tariff_book

MOST_COST = 100_000_000
MOST_TAX_PERCENT = 60
WARNING = timedelta(days=60)  # before a security ends


@transaction.atomic
def save_worksheet(
    actor: Actor,
    at: datetime,
    agreement: str | int,
    kind: str,
    name: str,
    figures: Mapping[str, Decimal | None],
    pk: int | None = None,
) -> Extension:
    """A new draft, or new figures for the draft `pk`. A cost of None is one that it does not have."""
    actor.require(Role.BILLING)
    if (policy := POLICIES.get(kind)) is None:
        raise NotFound(f"There is no contribution for “{kind}”.")
    extension = _locked(actor, pk, Status.DRAFT) if pk else Extension(created_at=at)
    served = get_agreement(actor, agreement)
    given = {key: value for key in (*policy.costs, *policy.taxes) if (value := figures.get(key)) is not None}
    problems = [*check_text(name, "name", None), *_check_figures(policy, given)]
    version = tariff_book().nearest(served.tariff_id, business_date(at))
    if not version.interruptible:
        problems.append(
            Problem(f"{version.code} is firm service. This is for interruptible service.", "agreement")
        )
    elif version.state in policy.not_in:
        problems.append(
            Problem(f"On {version.code} the utility bears the cost of {policy.name.lower()}.", "agreement")
        )
    refuse_if_any(problems)
    lines = work_out(policy, given)
    extension.agreement, extension.kind, extension.name = served, kind, name.strip()
    extension.working, extension.contribution = [line.stored() for line in lines], lines[-1].value
    extension.save()
    audit(
        actor,
        at,
        Event("extension.drafted", f"Drafted {extension.number} at {dollars(extension.contribution)}"),
    )
    return extension


@transaction.atomic
def bill_at_once(actor: Actor, at: datetime, pk: int, due_on: date) -> Extension:
    extension = _locked(actor, pk, Status.DRAFT)
    refuse_if_any(list(_check_due(at, due_on, "due_on")))
    _lump_sum(extension, "Contribution", extension.contribution, due_on)
    _post(actor, at, extension.payments.all())
    return _record(
        actor, at, extension, Status.BILLED, f"{dollars(extension.contribution)} is due by {due_on}"
    )


@transaction.atomic
def secure(
    actor: Actor, at: datetime, pk: int, instrument: str, surety: str, in_service_on: date
) -> Extension:
    """Accepts a security, or amends one, as when the plant goes into service on another day."""
    extension = _locked(actor, pk, Status.DRAFT, Status.SECURED)
    _refuse_unless_deferrable(extension)
    if instrument not in Instrument.values:
        raise Refusal("Choose a bond, a letter of credit or a guarantee.", field="instrument")
    refuse_if_any(list(check_text(surety, "surety", None)))
    extension.instrument, extension.surety, extension.in_service_on = (
        instrument,
        surety.strip(),
        in_service_on,
    )
    news = f"{dollars(extension.contribution)} is secured through {extension.secured_through} by {surety}"
    return _record(actor, at, extension, Status.SECURED, news)


@transaction.atomic
def end_security(actor: Actor, at: datetime, pk: int, required: Decimal) -> Extension:
    """Bills what is still required at the end of the term. With nothing required, it may end sooner."""
    extension, today = _locked(actor, pk, Status.SECURED), business_date(at)
    refuse_if_any(list(check_number(required, "required", None, least=0, most=100 * MOST_COST, places=2)))
    if required > extension.contribution:
        raise Refusal(f"The security is for {dollars(extension.contribution)}.", field="required")
    if required and extension.secured_through and today < extension.secured_through:
        raise Refusal(
            f"The surety owes nothing until the term ends on {extension.secured_through}.", field="required"
        )
    if required:
        _lump_sum(extension, f"Required of {extension.surety}", required, due_date(today))
        _post(actor, at, extension.payments.all())
    return _record(
        actor, at, extension, Status.ENDED, f"the security has ended with {dollars(required)} required"
    )


@transaction.atomic
def finance(
    actor: Actor,
    at: datetime,
    pk: int,
    amount: Decimal,
    percent: Decimal,
    months: int,
    first_due: date,
    rest_due: date | None = None,
) -> Extension:
    """What is not financed is billed at once, due on `rest_due` or after the usual days to pay."""
    extension, today = _locked(actor, pk, Status.DRAFT), business_date(at)
    _refuse_unless_deferrable(extension)
    problems = [
        *check_number(amount, "amount", None, least=1, most=100 * MOST_COST, places=2),
        *check_number(percent, "percent", None, least=0, most=40, places=4),
        *check_number(Decimal(months), "months", None, least=1, most=MOST_MONTHS, places=0),
        *_check_due(at, first_due, "first_due"),
        *_check_due(at, rest_due or today, "rest_due"),
    ]
    refuse_if_any(problems)
    if amount > extension.contribution:
        raise Refusal(f"The whole contribution is {dollars(extension.contribution)}.", field="amount")
    if add_months(first_due, months - 1) > (end := add_months(today, MOST_MONTHS)):
        raise Refusal(
            f"The term is five years at most, so the last payment is due by {end}.", field="first_due"
        )
    if rest := extension.contribution - amount:
        _lump_sum(extension, "Part not financed", rest, rest_due or due_date(today))
        _post(actor, at, extension.payments.all())
    payments = schedule(amount, percent, months, first_due)
    ExtensionPayment.objects.bulk_create(
        ExtensionPayment(
            extension=extension, label=f"Payment {one.number} of {len(payments)}", **one._asdict()
        )
        for one in payments
    )
    _post(actor, at, extension.payments.filter(due_on__lte=due_date(today)))
    extension.financed, extension.interest_percent = amount, percent
    news = f"{dollars(amount)} is financed in {counted(len(payments), 'payment')} from {first_due}"
    return _record(actor, at, extension, Status.FINANCED, news)


@transaction.atomic
def pay_off(actor: Actor, at: datetime, pk: int) -> Extension:
    """Bills the principal that is left in place of the payments to come, with no more interest."""
    extension = _locked(actor, pk, Status.FINANCED)
    to_come = extension.payments.filter(posted_at=None)
    if (first := to_come.first()) is None:
        raise Refusal("Every payment has been billed.")
    left = principal_to_come(extension)
    to_come.delete()
    _lump_sum(extension, "Paid off early", left, due_date(business_date(at)), first.number)
    _post(actor, at, extension.payments.all())
    return _record(actor, at, extension, Status.FINANCED, f"the remaining {dollars(left)} is billed")


@transaction.atomic
def cancel(actor: Actor, at: datetime, pk: int, reason: str) -> Extension:
    """Reverses what was billed, so whatever the customer paid toward it is freed on its account."""
    extension = _locked(actor, pk, *(status for status in Status if status != Status.CANCELLED))
    refuse_if_any(list(check_text(reason, "reason", None, most=MOST_REASON)))
    lock_ledger()
    post(actor, at, reversals(list(posted_entries(extension)), reason.strip()))
    extension.payments.filter(posted_at=None).delete()
    return _record(actor, at, extension, Status.CANCELLED, f"cancelled. {reason.strip().rstrip('.')}")


@transaction.atomic
def bill_what_falls_due(at: datetime) -> None:
    """Posts each payment the usual days to pay before it is due, and warns of securities that are ending."""
    today = business_date(at)
    financed = Extension.objects.filter(status=Status.FINANCED).select_for_update(skip_locked=True)
    due = ExtensionPayment.objects.filter(
        extension__in=list(financed.values_list("pk", flat=True)), due_on__lte=due_date(today)
    )
    _post(Actor.system(), at, due)
    ending = Extension.objects.filter(
        status=Status.SECURED, in_service_on__lte=add_months(today + WARNING, -MOST_MONTHS)
    )
    notify(
        at,
        [
            Message(
                "extension.ending",
                f"The security for {one.number} ends on {one.secured_through}",
                f"{one.surety} secures {dollars(one.contribution)} for {one.name}. Record what is required.",
                f"/extensions/{one.pk}/",
                key=f"extension-ending:{one.pk}:{one.in_service_on}",
                roles=[Role.BILLING],
            )
            for one in ending
        ],
    )


def _locked(actor: Actor, pk: int, *statuses: Status) -> Extension:
    actor.require(Role.BILLING)
    extension = Extension.objects.select_for_update().get(pk=get_extension(actor, pk).pk)
    if extension.status not in statuses:
        raise Refusal(
            f"{extension.number} stands as “{extension.get_status_display()}”, which rules that out."
        )
    return extension


def _check_figures(policy: Policy, given: Mapping[str, Decimal]) -> Iterator[Problem]:
    for key in policy.costs:
        yield from check_number(given.get(key), key, None, least=0, most=MOST_COST, places=2)
    if not any(given.get(key) for key in policy.costs):
        yield Problem("Enter at least one cost.", next(iter(policy.costs)), "required")
    for key in policy.taxes:
        most = 100 if key == "depreciation" else MOST_TAX_PERCENT
        yield from check_number(given.get(key), key, None, least=0, most=most, places=4)
        if key not in given and key != "depreciation":
            yield Problem(f"Enter the {TAXES[key].lower()}, even if it is 0.", key, "required")


def _check_due(at: datetime, due_on: date, field: str) -> Iterator[Problem]:
    if due_on < business_date(at):
        yield Problem("Choose today or a later day.", field)


def _refuse_unless_deferrable(extension: Extension) -> None:
    if not extension.policy.may_defer:
        raise Refusal("Only an extension can be secured or financed.")


def _lump_sum(extension: Extension, label: str, amount: Decimal, due_on: date, number: int = 0) -> None:
    extension.payments.create(number=number, label=label, due_on=due_on, principal=amount, interest=ZERO)


def _post(actor: Actor, at: datetime, payments: QuerySet[ExtensionPayment]) -> None:
    waiting = list(payments.filter(posted_at=None).select_related("extension"))
    charges = [
        Charge(
            payment.extension.agreement_id,
            f"{payment.extension.kind}-{part}",
            f"{payment.extension.name} ({payment.extension.number}): {payment.label}{words}",
            amount,
            account,
            key=f"extension:{payment.pk}:{part}",
            due_on=max(payment.due_on, business_date(at)),  # never past due before it is billed
            reference=payment.extension.number,
        )
        for payment in waiting
        for part, words, amount, account in [
            ("interest", ", interest", payment.interest, Account.OTHER),
            ("contribution", "", payment.principal, Account.CONTRIBUTIONS),
        ]
    ]
    if charges:
        post_charges(actor, at, charges)
        ExtensionPayment.objects.filter(pk__in=[payment.pk for payment in waiting]).update(posted_at=at)


def _record(actor: Actor, at: datetime, extension: Extension, status: Status, news: str) -> Extension:
    """The customer hears of everything but a draft that was dropped."""
    extension.status = status
    if status != Status.CANCELLED:
        extension.agreed_at = extension.agreed_at or at
    extension.save()
    customer = extension.agreement.customer_id if extension.agreed_at else None
    summary = f"{extension.name} ({extension.number}): {news}"
    audit(actor, at, Event(f"extension.{status}", summary, organization_id=customer))
    if customer:
        message = Message(
            f"extension.{status}",
            f"Your contribution for {extension.name}",
            f"{summary}.",
            f"/extensions/{extension.pk}/",
            organization_ids=[customer],
            roles=[Role.CUSTOMER],
        )
        notify(at, [message])
    return extension
