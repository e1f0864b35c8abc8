"""Asking gas supply to accept a late or over-maximum nomination."""

from datetime import datetime

from django.db import transaction
from django.db.models import QuerySet

from transport.actors import CLIENTS, MARKETERS, Actor, Role
from transport.audit.operations import Event, audit
from transport.nominations.checks import agreements_for, check
from transport.nominations.models import ExceptionRequest
from transport.nominations.operations import submit_nominations
from transport.nominations.queries import served_spans
from transport.nominations.rules import EXCEPTIONS, Request, in_days, in_dk
from transport.notices.operations import Message, notify
from transport.refusals import NotFound, Refusal, refuse_if_any

Status = ExceptionRequest.Status


def visible_requests(actor: Actor) -> QuerySet[ExceptionRequest]:
    rows = ExceptionRequest.objects.select_related("agreement__customer", "organization", "asked_by")
    rows = rows.order_by("-asked_at", "-pk")
    if actor.is_staff:
        return rows
    if actor.role in MARKETERS:
        return rows.filter(organization=actor.organization_id)
    return rows.filter(agreement__customer=actor.organization_id)


def get_request(actor: Actor, request_id: int, *, lock: bool = False) -> ExceptionRequest:
    rows = visible_requests(actor).filter(pk=request_id)
    if row := (rows.select_for_update(of=["self"]) if lock else rows).first():
        return row
    raise NotFound


def describe(row: ExceptionRequest) -> str:
    return f"{in_dk(row.dk)} a day for {row.agreement.number}, {in_days(row.span)}"


@transaction.atomic
def ask_for_exception(actor: Actor, at: datetime, request: Request, reason: str) -> ExceptionRequest:
    """Nothing is nominated until staff accept it."""
    actor.require(*CLIENTS)
    assert actor.user_id and actor.organization_id  # every client is a user of an organization
    if not reason.strip():
        raise Refusal("Tell gas supply why you need the exception.", field="reason")
    checked = check(actor, at, {0: request}, agreements_for(actor, [request], lock=True))
    refuse_if_any([problem for problem in checked.problems if problem.code not in EXCEPTIONS])
    if not checked.problems:
        raise Refusal("This needs no exception. Submit it as a nomination.", code="not_needed")
    row, new = ExceptionRequest.objects.get_or_create(
        agreement=checked.items[0].agreement,
        organization_id=actor.organization_id,
        begin=request.begin,
        end=request.end,
        dk=request.dk,
        imbalance_dk=request.imbalance_dk,
        status=Status.WAITING,
        defaults={
            "asked_at": at,
            "asked_by_id": actor.user_id,
            "cause": " ".join(problem.message for problem in checked.problems),
            "reason": reason.strip(),
        },
    )
    if new:
        audit(
            actor, at, Event("exception.asked", f"Asked for an exception: {describe(row)}", row.agreement_id)
        )
        subject = f"{row.organization} asks for an exception: {describe(row)}"
        body = f"{row.cause}\n\n{actor.label} writes: {row.reason}"
        notify(at, Message("exception.asked", subject, body, _link(row), roles=[Role.GAS_SUPPLY]))
    return row


@transaction.atomic
def decide_exception(
    actor: Actor, at: datetime, request_id: int, *, accept: bool, reason: str
) -> ExceptionRequest:
    """An accepted one is nominated as of now, so it replaces whatever the shipper sent meanwhile."""
    actor.require(Role.GAS_SUPPLY)
    row = _waiting(actor, request_id)
    if not reason.strip():
        raise Refusal("Give a reason. The shipper will read it.", field="reason")
    if accept:
        marketer = row.organization_id if row.asked_by.role in MARKETERS else None
        if marketer:
            served = served_spans([row.agreement_id])[row.agreement_id, marketer]
            if not all(any(day in span for span in served) for day in row.span):
                raise Refusal(f"{row.organization} no longer serves all of these days. Refuse the request.")
        request = Request(row.agreement.number, row.begin, row.end, row.dk, row.imbalance_dk)
        accepted = submit_nominations(actor, at, [request], reason=reason, for_marketer=marketer)
        row.submission = accepted.submission
    _close(actor, at, row, Status.ACCEPTED if accept else Status.REFUSED, reason.strip())
    subject = f"Exception {row.status}: {describe(row)}"
    result = f"It is nominated, under receipt {row.submission_id}." if accept else "Nothing was nominated."
    body = f"{result}\n\nGas supply writes: {row.answer}"
    to = [row.organization_id]
    notify(
        at,
        Message(
            "exception.decided", subject, body, _link(row), organization_ids=to, agreement_id=row.agreement_id
        ),
    )
    return row


@transaction.atomic
def withdraw_exception(actor: Actor, at: datetime, request_id: int) -> ExceptionRequest:
    actor.require(*CLIENTS)
    row = _waiting(actor, request_id)
    _close(actor, at, row, Status.WITHDRAWN, "")
    return row


def _waiting(actor: Actor, request_id: int) -> ExceptionRequest:
    row = get_request(actor, request_id, lock=True)
    if row.status != Status.WAITING:
        raise Refusal(f"This request was already {row.status} by {row.decided_by}.", code="decided")
    return row


def _close(actor: Actor, at: datetime, row: ExceptionRequest, status: str, answer: str) -> None:
    row.status, row.answer, row.decided_at, row.decided_by = status, answer, at, actor.label
    row.save()
    summary = f"Exception {status}: {describe(row)}"
    audit(
        actor,
        at,
        Event(f"exception.{status}", summary, row.agreement_id, row.organization_id, {"reason": answer}),
    )


def _link(row: ExceptionRequest) -> str:
    return f"/nominations/exceptions/{row.pk}/"
