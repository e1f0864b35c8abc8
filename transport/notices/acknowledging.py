"""Acknowledgement: from a signed link, in the portal, or on the phone to staff."""

from datetime import datetime

from django.db import transaction

from transport.actors import CLIENTS, Actor, Role
from transport.audit.operations import Event, audit
from transport.notices.links import delivery_for
from transport.notices.models import Acknowledgement, CallOutcome, Delivery, InboxItem, Notice, PhoneCall
from transport.notices.queries import get_notice
from transport.refusals import NotFound, Refusal


@transaction.atomic
def acknowledge(actor: Actor, at: datetime, notice_id: int) -> Acknowledgement:
    """Read-only users may acknowledge too: at 4 a.m. whoever sees the notice should answer it."""
    notice = get_notice(actor, notice_id)
    if actor.role not in CLIENTS or notice.answerer_id != actor.organization_id:
        raise Refusal("This notice does not ask you for an acknowledgement.", code="not_asked")
    InboxItem.objects.filter(notice=notice, user=actor.user_id or 0, read_at=None).update(read_at=at)
    return _record(actor, at, notice, actor.label, actor.via)


def notices_behind(delivery: Delivery) -> list[Notice]:
    """The notice that a link was sent with, then each that replaced it."""
    chain = [delivery.notice]
    while later := chain[-1].replaced_by:
        chain.append(later)
    return chain


@transaction.atomic
def acknowledge_by_link(at: datetime, token: str, notice_id: int | None = None) -> Acknowledgement:
    """`notice_id` is the one that the person was shown, where that is not the one that the link came with."""
    delivery = delivery_for(token, at)
    wanted = notice_id or delivery.notice_id
    notice = next((notice for notice in notices_behind(delivery) if notice.pk == wanted), None)
    if notice is None or notice.answerer_id is None:
        raise NotFound("This link is not for that notice.")
    actor = Actor(Role.CUSTOMER, delivery.recipient, "link", delivery.user_id, notice.answerer_id)
    return _record(actor, at, notice, delivery.recipient, "link")


@transaction.atomic
def log_call(actor: Actor, at: datetime, notice_id: int, person: str, outcome: str, note: str = "") -> None:
    actor.require(Role.GAS_SUPPLY)
    notice = Notice.objects.filter(pk=notice_id, answerer__isnull=False).first()
    if notice is None:
        raise NotFound
    if not (person := person.strip()):
        raise Refusal("Say whom you called.", field="person")
    if outcome not in CallOutcome.values:
        raise Refusal("Say how the call ended.", field="outcome")
    PhoneCall.objects.create(
        notice=notice, at=at, by=actor.label, person=person, outcome=outcome, note=note.strip()
    )
    summary = f"Called {person} about “{notice.subject}”: {CallOutcome(outcome).label.lower()}"
    audit(actor, at, Event("notice.called", summary, organization_id=notice.answerer_id))
    if outcome == CallOutcome.ACKNOWLEDGED:
        _record(actor, at, notice, f"{person}, to {actor.label}", "phone")


def _record(actor: Actor, at: datetime, notice: Notice, by: str, via: str) -> Acknowledgement:
    """The first acknowledgement stands."""
    Notice.objects.filter(pk=notice.pk).update(escalates_at=None)
    answer, added = Acknowledgement.objects.get_or_create(
        notice=notice, defaults={"at": at, "by": by, "via": via}
    )
    if added:
        summary = f"Acknowledged “{notice.subject}”"
        audit(actor, at, Event("notice.acknowledged", summary, organization_id=notice.answerer_id))
    return answer
