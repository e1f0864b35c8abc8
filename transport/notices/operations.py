"""Storing notices. Nothing is sent here: `sending` works through the deliveries after the commit."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any

from django.db import IntegrityError, transaction
from django.db.models import Q

from transport.actors import CLIENTS, STAFF, Actor, Role
from transport.notices.escalation import reach_contacts, start_escalating
from transport.notices.models import Channel, Delivery, InboxItem, Notice, Webhook
from transport.parties.models import User

BATCH = 2000


@dataclass(frozen=True, slots=True)
class Message:
    """Plain text for the people named by any of `organization_ids`, `roles`, `user_ids` and `emails`.

    A staff role reaches everyone who has it, or the admins while nobody does. Customer, agent and shipper
    roles narrow `organization_ids` to users with those roles; alone, they reach every such user.
    """

    kind: str  # such as "nomination.cut"
    subject: str
    body: str
    link: str = ""  # a path in the portal
    key: str | None = None  # a message with a key that is already stored is dropped
    organization_ids: Collection[int] = ()  # their approved webhooks get it too
    roles: Collection[str] = ()
    user_ids: Collection[int] = ()
    agreement_id: int | None = None
    urgent: bool = False  # sent first
    emails: Collection[str] = ()  # mailed only
    secret_link: str = ""  # mailed only; a path or a whole address
    data: Mapping[str, Any] = field(default_factory=dict)  # JSON for webhooks and the API
    answerer_id: int | None = None  # the organization asked to acknowledge
    escalates: bool = False  # through the answerer's contacts to the call list, until it does
    contact_ids: Collection[int] = ()  # round-the-clock contacts who get it at once


def notify(at: datetime, messages: Message | Iterable[Message]) -> list[Notice]:
    """Stores the messages in the caller's transaction, and returns the notices that are new."""
    wanted = [messages] if isinstance(messages, Message) else list(messages)
    while fresh := _not_yet_stored(wanted):
        try:
            with transaction.atomic():
                return _store(at, fresh)
        except IntegrityError:
            # Another transaction may have stored one of these keys meanwhile.
            if len(_not_yet_stored(wanted)) == len(fresh):
                raise
    return []


def mark_read(actor: Actor, at: datetime, notice_ids: Collection[int] | None = None) -> None:
    """Marks these notices as read in the actor's own inbox, or all of them."""
    unread = InboxItem.objects.filter(user=actor.user_id or 0, read_at=None)
    (unread if notice_ids is None else unread.filter(notice__in=notice_ids)).update(read_at=at)


def mark_replaced(successors: Mapping[int, int]) -> None:
    """By the earlier notice's id. It stops escalating, and its links lead to the later one."""
    earlier = [Notice(pk=pk, replaced_by_id=later, escalates_at=None) for pk, later in successors.items()]
    Notice.objects.bulk_update(earlier, ["replaced_by", "escalates_at"], batch_size=500)


def _not_yet_stored(messages: Sequence[Message]) -> list[Message]:
    keys = {message.key for message in messages if message.key}
    seen = set(Notice.objects.filter(key__in=keys).values_list("key", flat=True))
    fresh = []
    for message in messages:
        if not message.key or message.key not in seen:
            seen.add(message.key)
            fresh.append(message)
    return fresh


def _store(at: datetime, messages: Sequence[Message]) -> list[Notice]:
    notices = Notice.objects.bulk_create((_notice(at, message) for message in messages), batch_size=BATCH)
    audience = _Audience(messages)
    items, deliveries = [], []
    for message, notice in zip(messages, notices, strict=True):
        owed = {"notice_id": notice.pk, "queued_at": at, "due_at": at}
        users = audience.users(message)
        items += [InboxItem(notice_id=notice.pk, user_id=user.pk) for user in users]
        addresses: dict[str, int | None] = {email.strip().lower(): None for email in message.emails}
        addresses |= {user.email: user.pk for user in users}
        deliveries += [
            Delivery(channel=Channel.MAIL, address=email, user_id=pk, secret_link=message.secret_link, **owed)
            for email, pk in addresses.items()
        ]
        deliveries += [
            Delivery(channel=Channel.WEBHOOK, address=webhook.url, webhook_id=webhook.pk, **owed)
            for webhook in audience.webhooks(message)
        ]
    InboxItem.objects.bulk_create(items, batch_size=BATCH)
    Delivery.objects.bulk_create(deliveries, batch_size=BATCH)
    stored = list(zip(messages, notices, strict=True))
    start_escalating(at, [notice for message, notice in stored if message.escalates])
    reach_contacts(at, {notice.pk: message.contact_ids for message, notice in stored if message.contact_ids})
    return notices


def _notice(at: datetime, message: Message) -> Notice:
    return Notice(
        key=message.key or None,
        kind=message.kind,
        subject=" ".join(message.subject.split()),  # it becomes a mail header
        body=message.body,
        link=message.link,
        data=dict(message.data),
        agreement_id=message.agreement_id,
        urgent=message.urgent,
        answerer_id=message.answerer_id,
        created_at=at,
    )


class _Audience:
    """Everyone whom a batch of messages could reach, read in two queries."""

    def __init__(self, messages: Sequence[Message]):
        organizations = {pk for message in messages for pk in message.organization_ids}
        user_ids = {pk for message in messages for pk in message.user_ids}
        roles = {role for message in messages for role in self._whole_roles(message)}
        wanted = Q(organization__in=organizations) | Q(pk__in=user_ids) | Q(role__in={*roles, Role.ADMIN})
        self._by_id = {user.pk: user for user in User.objects.filter(wanted, is_active=True).order_by("pk")}
        self._by_role: dict[str, list[User]] = defaultdict(list)
        self._by_organization: dict[int | None, list[User]] = defaultdict(list)
        for user in self._by_id.values():
            self._by_role[user.role].append(user)
            self._by_organization[user.organization_id].append(user)
        self._webhooks: dict[int | None, list[Webhook]] = defaultdict(list)
        approved = Webhook.objects.filter(approved_at__isnull=False, removed_at=None)
        for webhook in approved.filter(organization__in=organizations):
            self._webhooks[webhook.organization_id].append(webhook)

    @staticmethod
    def _whole_roles(message: Message) -> list[str]:
        return [role for role in message.roles if role in STAFF or not message.organization_ids]

    def users(self, message: Message) -> list[User]:
        narrowed = [role for role in message.roles if role in CLIENTS] or CLIENTS
        found = [self._by_id[pk] for pk in message.user_ids if pk in self._by_id]
        for pk in message.organization_ids:
            found += [user for user in self._by_organization[pk] if user.role in narrowed]
        for role in self._whole_roles(message):
            found += self._by_role[role] or (self._by_role[Role.ADMIN] if role in STAFF else [])
        return list(dict.fromkeys(found))

    def webhooks(self, message: Message) -> list[Webhook]:
        return [webhook for pk in set(message.organization_ids) for webhook in self._webhooks[pk]]
