from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from django.db.models import Count, Exists, Min, OuterRef, Q, QuerySet

from transport.actors import Actor, Role
from transport.notices.models import Contact, Delivery, DeliveryState, InboxItem, Notice, Webhook
from transport.notices.rules import OVERDUE, URGENT_OVERDUE
from transport.parties.models import Organization, User
from transport.prepared import built_once
from transport.refusals import Forbidden, NotFound

URGENT = Q(notice__in=Notice.objects.filter(urgent=True))  # of deliveries; a join would read every notice


def inbox(actor: Actor) -> QuerySet[InboxItem]:
    items = InboxItem.objects.filter(user=actor.user_id or 0)
    return items.select_related("notice__acknowledgement", "notice__agreement").order_by("-notice_id")


def unread(actor: Actor) -> QuerySet[InboxItem]:
    return inbox(actor).filter(read_at=None)


def visible_notices(actor: Actor) -> QuerySet[Notice]:
    """Those in the actor's inbox, and those that its organization must answer, even from before it joined."""
    own = InboxItem.objects.filter(user=actor.user_id or 0).values("notice")
    if actor.organization_id:  # with OR, PostgreSQL would read everyone's notices
        own = own.union(Notice.objects.filter(answerer=actor.organization_id).values("pk"), all=True)
    return Notice.objects.filter(pk__in=own).select_related("acknowledgement", "agreement").order_by("-pk")


def awaits_answer(notice: Notice, actor: Actor) -> bool:
    asked = notice.answerer_id is not None and notice.answerer_id == actor.organization_id
    return asked and not notice.replaced_by_id and not hasattr(notice, "acknowledgement")


def awaiting_answer(actor: Actor) -> QuerySet[Notice]:
    return visible_notices(actor).filter(
        answerer=actor.organization_id or 0, replaced_by=None, acknowledgement=None
    )


def get_notice(actor: Actor, pk: int) -> Notice:
    notice = visible_notices(actor).filter(pk=pk).first()
    if notice is None:
        raise NotFound
    return notice


def outbox(actor: Actor) -> QuerySet[Delivery]:
    if not actor.is_staff:
        raise Forbidden
    return Delivery.objects.select_related("notice", "contact", "user", "webhook").order_by("-pk")


def overdue(at: datetime) -> Q:
    """For deliveries. It needs no worker, so it also tells of a dead one."""
    urgent = URGENT & Q(queued_at__lt=at - URGENT_OVERDUE)
    return Q(state=DeliveryState.WAITING) & (urgent | Q(queued_at__lt=at - OVERDUE))


@dataclass(frozen=True, slots=True)
class Backlog:
    overdue: int
    urgent: int  # of the overdue ones
    never_tried: int  # the worker or the broker is down
    since: datetime | None


def urgent_is_overdue(at: datetime) -> bool:
    """Every page of gas supply's asks."""
    return bool(_urgent_queued(at - URGENT_OVERDUE))


@built_once
def _urgent_queued(before: datetime) -> QuerySet[Any, Any]:
    waiting = Delivery.objects.filter(state=DeliveryState.WAITING, notice__urgent=True, queued_at__lt=before)
    return waiting.values_list("pk")[:1]


def backlog(at: datetime) -> Backlog:
    return Backlog(
        **Delivery.objects.filter(overdue(at)).aggregate(
            overdue=Count("pk"),
            urgent=Count("pk", filter=URGENT),
            never_tried=Count("pk", filter=Q(failures=0)),
            since=Min("queued_at"),
        )
    )


@dataclass(frozen=True, slots=True)
class Reach:
    """How far one notice's deliveries have got."""

    sent: int = 0
    waiting: int = 0
    overdue: int = 0
    refused: int = 0
    in_outbox: int = 0
    first_sent_at: datetime | None = None


def reach_by_notice(notice_ids: Collection[int], at: datetime) -> dict[int, Reach]:
    rows = (
        Delivery.objects.filter(notice__in=notice_ids)
        .values_list("notice")
        .annotate(
            sent=Count("pk", filter=Q(state=DeliveryState.SENT)),
            waiting=Count("pk", filter=Q(state=DeliveryState.WAITING)),
            overdue=Count("pk", filter=overdue(at)),
            refused=Count("pk", filter=Q(state=DeliveryState.REFUSED)),
            in_outbox=Count("pk", filter=Q(state=DeliveryState.OUTBOX)),
            first_sent_at=Min("sent_at"),
        )
    )
    found = dict.fromkeys(notice_ids, Reach())
    return found | {pk: Reach(*counts) for pk, *counts in rows}


def contacts_by_organization(organization_ids: Collection[int]) -> dict[int, list[Contact]]:
    found = defaultdict(list)
    for contact in Contact.objects.filter(organization__in=organization_ids, removed_at=None).order_by(
        "rank", "pk"
    ):
        found[contact.organization_id].append(contact)
    return dict(found)


def visible_contacts(actor: Actor) -> QuerySet[Contact]:
    contacts = Contact.objects.filter(removed_at=None).order_by("organization", "rank", "pk")
    return contacts if actor.is_staff else contacts.filter(organization=actor.organization_id or 0)


def visible_webhooks(actor: Actor) -> QuerySet[Webhook]:
    webhooks = Webhook.objects.filter(removed_at=None).select_related("organization").order_by("-pk")
    if actor.has(Role.GAS_SUPPLY):
        return webhooks
    return webhooks.filter(organization=actor.organization_id or 0)


def unreachable(organization_ids: Collection[int]) -> list[Organization]:
    """Those with no user to mail and no contact."""
    users = User.objects.filter(organization=OuterRef("pk"), is_active=True)
    contacts = Contact.objects.filter(organization=OuterRef("pk"), removed_at=None)
    return list(
        Organization.objects.filter(~Exists(users), ~Exists(contacts), pk__in=organization_ids).order_by(
            "name"
        )
    )
