"""An unanswered notice goes to the next round-the-clock contact, and at last to the call list."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from datetime import datetime, timedelta

from django.db import transaction

from transport.notices.models import Channel, Contact, Delivery, DeliveryState, Notice, Webhook
from transport.notices.options import ESCALATE_MINUTES
from transport.options.queries import option


def start_escalating(at: datetime, notices: Sequence[Notice]) -> None:
    """The first contact is told at once. A notice that can reach nobody goes straight to the call list."""
    if not notices:
        return
    _reach_next_contacts(at, notices)
    ids = [notice.pk for notice in notices]
    reached = set(Delivery.objects.filter(notice__in=ids).values_list("notice", flat=True))
    _wait_or_list(at, ids, reached)


@transaction.atomic
def escalate_due(at: datetime) -> None:
    due = list(Notice.objects.filter(escalates_at__lte=at).select_for_update(skip_locked=True, no_key=True))
    if due:
        _wait_or_list(at, [notice.pk for notice in due], _reach_next_contacts(at, due))


def reach_contacts(at: datetime, contact_ids: Mapping[int, Collection[int]]) -> None:
    """Queues each notice, by id, for these contacts: by mail, and through every gateway to their phones."""
    if not contact_ids:
        return
    wanted = {pk for ids in contact_ids.values() for pk in ids}
    contacts = Contact.objects.filter(removed_at=None).in_bulk(wanted)
    gateways = _gateways()
    unsent = Delivery.objects.filter(notice__in=contact_ids, queued_at=at, channel=Channel.MAIL, contact=None)
    as_users = {(row.notice_id, row.address): row for row in unsent.filter(state=DeliveryState.WAITING)}
    told = set(Delivery.objects.filter(notice__in=contact_ids).values_list("notice", "contact"))
    shared, added = [], []
    for notice_id, ids in contact_ids.items():
        for contact in (contacts[pk] for pk in ids if pk in contacts and (notice_id, pk) not in told):
            owed = {"notice_id": notice_id, "contact_id": contact.pk, "queued_at": at, "due_at": at}
            if same := as_users.pop((notice_id, contact.email), None):
                same.contact_id = contact.pk  # one mail is enough for a contact who also signs in
                shared.append(same)
            elif contact.email:
                added.append(Delivery(channel=Channel.MAIL, address=contact.email, **owed))
            if contact.phone:
                added += [
                    Delivery(channel=Channel.WEBHOOK, address=contact.phone, webhook_id=gateway.pk, **owed)
                    for gateway in gateways
                ]
    Delivery.objects.bulk_update(shared, ["contact"], batch_size=500)
    Delivery.objects.bulk_create(added, batch_size=2000)


def _gateways() -> list[Webhook]:
    return list(Webhook.objects.filter(organization=None, approved_at__isnull=False, removed_at=None))


def _reach_next_contacts(at: datetime, notices: Sequence[Notice]) -> set[int]:
    """Returns the notices that had a contact left."""
    contacts = Contact.objects.filter(organization__in={n.answerer_id for n in notices}, removed_at=None)
    if not _gateways():
        contacts = contacts.exclude(email="")  # only a person can ring them, from the call list
    ranked: dict[int | None, list[int]] = defaultdict(list)
    for organization, pk in contacts.order_by("rank", "pk").values_list("organization", "pk"):
        ranked[organization].append(pk)
    tried = set(Delivery.objects.filter(notice__in=notices).values_list("notice", "contact"))
    following = {
        notice.pk: [pk for pk in ranked[notice.answerer_id] if (notice.pk, pk) not in tried][:1]
        for notice in notices
    }
    reach_contacts(at, following)
    return {pk for pk, contact in following.items() if contact}


def _wait_or_list(at: datetime, ids: Collection[int], reached: Collection[int]) -> None:
    notices = Notice.objects.filter(pk__in=ids)
    notices.filter(pk__in=reached).update(escalates_at=at + timedelta(minutes=option(ESCALATE_MINUTES)))
    notices.exclude(pk__in=reached).update(escalates_at=None, call_list_at=at)
