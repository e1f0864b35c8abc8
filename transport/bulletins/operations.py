from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace
from datetime import datetime

from django.db import transaction
from django.db.models import QuerySet
from django.utils import dateformat

from transport.actors import STAFF, Actor, Role
from transport.agreements.models import ReceiptPoint
from transport.audit.operations import Event, audit
from transport.bulletins.models import Attachment, Bulletin, Topic
from transport.bulletins.queries import audience_of, customers_names, states
from transport.bulletins.rules import Draft, File, named_in, problems_in
from transport.gas_day import CENTRAL
from transport.notices.operations import Message, notify
from transport.refusals import NotFound, Problem, Refusal, refuse_if_any


@transaction.atomic
def post_bulletin(actor: Actor, at: datetime, draft: Draft) -> Bulletin:
    actor.require(*STAFF)
    bulletin = _store(at, draft)
    audit(actor, at, _event("posted", bulletin))
    if bulletin.critical:
        notify(at, _message("posted", "Critical", bulletin, _in_full(bulletin), audience_of(bulletin, at)))
    return bulletin


@transaction.atomic
def revise_bulletin(
    actor: Actor, at: datetime, pk: int, draft: Draft, kept_attachment_ids: Collection[int] = ()
) -> Bulletin:
    """Posts `draft` in the place of a bulletin, which stays in the archive."""
    actor.require(*STAFF)
    former = _locked(pk)
    if former.revised_at or former.withdrawn_at:
        raise Refusal("This bulletin has been revised or withdrawn already.")
    bulletin = _store(at, draft, former, list(former.attachments.filter(pk__in=kept_attachment_ids)))
    former.revised_at = at
    former.save(update_fields=["revised_at"])
    audit(actor, at, _event("revised", bulletin))
    if bulletin.critical or former.critical:
        audience = audience_of(bulletin, at)
        notify(at, _message("revised", "Revised", bulletin, _in_full(bulletin), audience))
        if former.critical and (dropped := audience_of(former, at) - audience):
            text = "This bulletin was revised, and no longer applies to you."
            notify(at, replace(_message("withdrawn", "Lifted", former, text, dropped), roles=(), key=None))
    return bulletin


@transaction.atomic
def withdraw_bulletin(actor: Actor, at: datetime, pk: int, reason: str) -> Bulletin:
    actor.require(*STAFF)
    bulletin = _locked(pk)
    if bulletin.withdrawn_at:
        raise Refusal("This bulletin has been withdrawn already.")
    if not reason.strip():
        raise Refusal("Say why it is withdrawn.", field="reason")
    versions = _with_earlier_versions(bulletin)
    if versions.filter(public=True).exists():
        refuse_if_any(list(_customers_named({"reason": reason})))
    versions.update(withdrawn_at=at, withdrawal_reason=reason.strip())
    bulletin.refresh_from_db()
    audit(actor, at, _event("withdrawn", bulletin))
    if bulletin.critical and not bulletin.revised_at:
        notify(at, _message("withdrawn", "Withdrawn", bulletin, reason, audience_of(bulletin, at)))
    return bulletin


def _with_earlier_versions(bulletin: Bulletin) -> QuerySet[Bulletin]:
    """Those not withdrawn yet. They hold much the same words, and the very same files."""
    earlier = dict(Bulletin.objects.exclude(replaces=None).values_list("pk", "replaces"))
    chain = [bulletin.pk]
    while chain[-1] in earlier:
        chain.append(earlier[chain[-1]])
    return Bulletin.objects.filter(pk__in=chain, withdrawn_at=None)


def _locked(pk: int) -> Bulletin:
    bulletin = Bulletin.objects.select_for_update().filter(pk=pk).first()
    if bulletin is None:
        raise NotFound("There is no such bulletin.")
    return bulletin


def _store(
    at: datetime, draft: Draft, replaces: Bulletin | None = None, kept: Collection[Attachment] = ()
) -> Bulletin:
    every_file = [*(File(one.name, bytes(one.content)) for one in kept), *draft.files]
    refuse_if_any(list(_problems(replace(draft, files=every_file), at)))
    bulletin = Bulletin.objects.create(
        topic=draft.topic,
        title=" ".join(draft.title.split()),
        body=draft.body.strip(),
        critical=draft.critical,
        public=draft.public,
        starts_at=draft.starts_at or at,
        ends_at=draft.ends_at,
        state=draft.state,
        posted_at=at,
        replaces=replaces,
    )
    added = Attachment.objects.bulk_create(
        Attachment(name=file.name, size=len(file.content), content=file.content) for file in draft.files
    )
    bulletin.points.add(*draft.point_ids)
    bulletin.attachments.add(*kept, *added)
    return bulletin


def _problems(draft: Draft, at: datetime) -> Iterator[Problem]:
    yield from problems_in(draft, at)
    if draft.topic not in Topic.values:
        yield Problem(f"The topic is one of: {', '.join(Topic.values)}.", "topic")
    if draft.state and draft.state not in states():
        yield Problem(f"No tariff is filed in {draft.state}.", "state")
    if ReceiptPoint.objects.filter(pk__in=draft.point_ids).count() != len(set(draft.point_ids)):
        yield Problem("One of those receipt points does not exist.", "points")
    if draft.public:
        points = ReceiptPoint.objects.filter(pk__in=draft.point_ids).values_list("name", flat=True)
        files = "\n".join(file.text for file in draft.files)
        yield from _customers_named(
            {"title": draft.title, "body": draft.body, "points": "\n".join(points), "files": files}
        )


def _customers_named(texts: Mapping[str, str]) -> Iterator[Problem]:
    names = customers_names()
    for field, text in texts.items():
        if text and (found := named_in(text, names)):
            message = (
                f"A public bulletin names no customer, agreement or meter. Take out: {', '.join(found[:5])}."
            )
            yield Problem(message, field, "names_customer")


def _event(verb: str, bulletin: Bulletin) -> Event:
    summary = f"Bulletin {bulletin.pk} {verb}: {bulletin.title}"
    return Event(
        f"bulletin.{verb}", summary, details={"bulletin": bulletin.pk, "replaces": bulletin.replaces_id}
    )


def _in_full(bulletin: Bulletin) -> str:
    start, end = (
        instant
        and f"{dateformat.format(instant.astimezone(CENTRAL.zone), 'D, M j, Y, g:i a')} {CENTRAL.label}"
        for instant in (bulletin.starts_at, bulletin.ends_at)
    )
    return f"{bulletin.body}\n\nFor: {bulletin.audience}\nFrom: {start}\nUntil: {end or 'further notice'}"


def _message(verb: str, prefix: str, bulletin: Bulletin, text: str, audience: Collection[int]) -> Message:
    return Message(
        f"bulletin.{verb}",
        f"{prefix}: {bulletin.title}",
        text,
        link=f"/bulletins/{bulletin.pk}/",
        key=f"bulletin.{verb}:{bulletin.pk}",
        organization_ids=audience,
        roles=[Role.GAS_SUPPLY],
        data={"bulletin": bulletin.pk, "topic": bulletin.topic, "replaces": bulletin.replaces_id},
    )
