"""A customer disputes a line or a day, and staff answer. Meanwhile the amount draws no late charge."""

from collections.abc import Collection
from datetime import date, datetime
from decimal import Decimal

from django.db import transaction
from django.db.models import Exists, OuterRef, Q, QuerySet, Sum

from billing.charges.wording import dollars
from billing.issued.models import Dispute, Effect, Statement
from billing.issued.queries import entries_of, get_statement, latest_statements
from billing.issued.rules import line_name, standing
from billing.statements.contents import as_line, figures_of
from transport.actors import Actor, Role
from transport.agreements.access import restrict
from transport.audit.operations import Event, audit
from transport.facts import MOST_DOLLARS, check_number, check_text
from transport.gas_day import Span
from transport.notices.operations import Message, notify
from transport.quantities import ZERO, round_cents
from transport.refusals import NotFound, Refusal, refuse_if_any
from transport.tables import lock

DISPUTERS = (Role.CUSTOMER, Role.BILLING)  # staff enter one that came by phone or letter
MOST_TEXT = 5000


def visible_disputes(actor: Actor) -> QuerySet[Dispute]:
    disputes = Dispute.objects.select_related("statement__agreement__customer").defer("statement__snapshot")
    return restrict(
        disputes, actor, "statement__first_day", "statement__last_day", agreement="statement__agreement"
    ).order_by("-opened_at", "-pk")


def get_dispute(actor: Actor, pk: int) -> Dispute:
    dispute = visible_disputes(actor).filter(pk=pk).first()
    if dispute is None:
        raise NotFound("There is no such dispute.")
    return dispute


def uncorrected(at: datetime) -> Q:
    """For disputes: upheld, and not yet put right. Before the answer, only a credit can have done that."""
    correction = Statement.objects.filter(
        Q(issued_at__gte=OuterRef("closed_at")) | Q(amount__lt=0),
        agreement=OuterRef("statement__agreement"),
        month=OuterRef("statement__month"),
        revision__gt=OuterRef("statement__revision"),
        issued_at__range=(OuterRef("opened_at"), at),
    )
    return Q(~Exists(correction), status=Dispute.Status.UPHELD)


def holding(at: datetime) -> QuerySet[Dispute]:
    """Those whose amount is held at that time: unanswered, upheld and not yet corrected, or in complaint."""
    unanswered = Q(closed_at=None) | Q(closed_at__gt=at)
    complained = Q(complaint_at__lte=at) & (Q(complaint_ended_at=None) | Q(complaint_ended_at__gt=at))
    return Dispute.objects.filter(unanswered | complained | uncorrected(at), opened_at__lte=at)


def disputed_amounts(agreement_ids: Collection[int], at: datetime) -> dict[int, Decimal]:
    """By statement number: what draws no late charge. It is never more than the document billed."""
    held = holding(at).filter(statement__agreement__in=agreement_ids)
    sums = held.values_list("statement", "statement__amount").annotate(held=Sum("amount"))
    return {number: min(amount, billed) for number, billed, amount in sums if billed > 0}


@transaction.atomic
def open_dispute(
    actor: Actor,
    at: datetime,
    number: int,
    reason: str,
    *,
    line: int | None = None,
    gas_day: date | None = None,
    amount: Decimal | None = None,
) -> Dispute:
    """With no amount, it is the whole line, or the day's even share of the document."""
    statement = get_statement(actor, number)
    actor.require(*DISPUTERS)
    problems = check_number(amount, "amount", None, least=0, most=MOST_DOLLARS, places=2)
    refuse_if_any([*check_text(reason, "reason", None, most=MOST_TEXT), *problems])
    subject, usual, most = _disputed(statement, line, gas_day)
    if amount is not None and amount > most:
        raise Refusal(f"At most {dollars(most)} of this can be in dispute.", field="amount")
    lock(f"disputes of {number}")
    if statement.disputes.filter(status=Dispute.Status.OPEN, line=line, gas_day=gas_day).exists():
        raise Refusal(
            f"{subject} is in dispute already.", field="line" if line else "gas_day", code="conflict"
        )
    dispute = Dispute.objects.create(
        statement=statement,
        line=line,
        gas_day=gas_day,
        subject=subject,
        amount=usual if amount is None else amount,
        reason=reason.strip(),
        opened_at=at,
        opened_by=actor.label,
    )
    _record(actor, at, dispute, "opened", "was disputed", dispute.reason)
    return dispute


def _disputed(statement: Statement, line: int | None, gas_day: date | None) -> tuple[str, Decimal, Decimal]:
    """In words, the usual amount, and the most."""
    billed, days = max(ZERO, statement.amount), Span(statement.first_day, statement.last_day)
    if (line is None) == (gas_day is None):
        raise Refusal("Choose either a line or a gas day.", field="line")
    if gas_day is not None:
        if gas_day not in days:
            raise Refusal(f"Choose a gas day from {days.first} to {days.last}.", field="gas_day")
        return f"Gas day {gas_day}", round_cents(billed / days.days), billed
    row = statement.lines.filter(position=line or 0, effect=Effect.BILLED).first()
    if row is None:
        raise Refusal(f"{statement} bills no such line.", field="line")
    last = latest_statements(statement.month, [statement.agreement_id])[statement.agreement_id]
    if figures_of(as_line(row)) not in map(figures_of, standing(entries_of([last.number])[last.number])):
        raise Refusal(f"A correction has taken this line back. See {last.reference}.", field="line")
    # A credit can be too small by any amount.
    most = min(row.amount, billed) if row.amount > 0 else billed
    return line_name(as_line(row)), min(abs(row.amount), most), most


@transaction.atomic
def answer_dispute(actor: Actor, at: datetime, pk: int, *, upheld: bool, answer: str) -> Dispute:
    """Upholding moves no money: staff put the fact right or waive the charge, and issue the correction."""
    actor.require(Role.BILLING)
    refuse_if_any(list(check_text(answer, "answer", None, most=MOST_TEXT)))
    status = Dispute.Status.UPHELD if upheld else Dispute.Status.DECLINED
    return _close(actor, at, _locked(actor, pk), status, answer.strip(), again=awaits_correction(pk, at))


def awaits_correction(pk: int, at: datetime) -> bool:
    """It can be answered again meanwhile, or its amount would be held for good where none follows."""
    return Dispute.objects.filter(uncorrected(at), pk=pk).exists()


@transaction.atomic
def withdraw_dispute(actor: Actor, at: datetime, pk: int) -> Dispute:
    actor.require(Role.CUSTOMER)
    return _close(actor, at, _locked(actor, pk), Dispute.Status.WITHDRAWN, "")


@transaction.atomic
def mark_complaint(actor: Actor, at: datetime, pk: int, reference: str) -> Dispute:
    """The customer has gone to the commission. The amount stays held whatever staff answered."""
    actor.require(Role.BILLING)
    refuse_if_any(list(check_text(reference, "reference", None)))
    dispute = _locked(actor, pk)
    if dispute.under_complaint:
        raise Refusal("It is under formal complaint already.", code="conflict")
    dispute.complaint, dispute.complaint_at, dispute.complaint_ended_at = reference.strip(), at, None
    dispute.save()
    _record(actor, at, dispute, "complaint-marked", "is under formal complaint", dispute.complaint)
    return dispute


@transaction.atomic
def end_complaint(actor: Actor, at: datetime, pk: int) -> Dispute:
    actor.require(Role.BILLING)
    dispute = _locked(actor, pk)
    if not dispute.under_complaint:
        raise Refusal("It is not under formal complaint.", code="conflict")
    dispute.complaint_ended_at = at
    dispute.save()
    _record(actor, at, dispute, "complaint-ended", "is no longer under formal complaint", dispute.complaint)
    return dispute


def _locked(actor: Actor, pk: int) -> Dispute:
    lock(f"dispute {pk}")
    return get_dispute(actor, pk)


def _close(
    actor: Actor, at: datetime, dispute: Dispute, status: Dispute.Status, answer: str, *, again: bool = False
) -> Dispute:
    if dispute.status != Dispute.Status.OPEN and not again:
        raise Refusal(f"This dispute was {dispute.status} already.", code="conflict")
    dispute.status, dispute.answer, dispute.closed_at, dispute.closed_by = status, answer, at, actor.label
    dispute.save()
    _record(actor, at, dispute, status.value, f"had its dispute {status.value}", answer)
    return dispute


def _record(actor: Actor, at: datetime, dispute: Dispute, action: str, happened: str, words: str) -> None:
    """Audits the step, and tells the other side."""
    statement, agreement = dispute.statement, dispute.statement.agreement
    summary = f"{statement} for {agreement.number} {happened}"
    body = f"{dispute.subject}, {dollars(dispute.amount)}. {words}".strip()
    audit(actor, at, Event(f"dispute.{action}", f"{summary}: {body}", agreement.pk))
    message = Message(
        kind=f"dispute.{action}",
        subject=summary,
        body=body,
        link=f"/disputes/{dispute.pk}/",
        agreement_id=agreement.pk,
        organization_ids=[agreement.customer_id] if actor.is_staff else [],
        roles=[Role.CUSTOMER if actor.is_staff else Role.BILLING],
    )
    notify(at, message)
