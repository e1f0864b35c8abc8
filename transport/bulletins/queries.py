"""Who reads which bulletin. `None` for the actor is a visitor who has not signed in."""

from collections.abc import Collection
from datetime import datetime

from django.db.models import (
    BooleanField,
    Case,
    DateTimeField,
    F,
    Prefetch,
    Q,
    QuerySet,
    TextField,
    Value,
    When,
)

from transport.actors import Actor
from transport.agreements.access import visible_agreements
from transport.agreements.models import Agreement, Appointment, Meter
from transport.agreements.queries import overlapping, terms_during
from transport.bulletins.models import Attachment, Bulletin, Status
from transport.gas_day import CENTRAL, Span
from transport.parties.models import Organization
from transport.prepared import Prepared, Slot
from transport.refusals import NotFound
from transport.tables import IN_FORCE
from transport.tariffs.queries import tariff_book

CURRENT = (Status.UPCOMING, Status.IN_EFFECT)

_NOT_ENDED = Prepared(
    Bulletin.objects.filter(
        Q(ends_at=None) | Q(ends_at__gt=Slot("at", DateTimeField())),
        Q(critical=True) | Q(critical=Slot("critical", BooleanField())),
        withdrawn_at=None,
        revised_at=None,
    ).values_list("pk")[:1]
)


def states() -> list[str]:
    return sorted({version.state for version in tariff_book()})


def visible_bulletins(actor: Actor | None, at: datetime) -> QuerySet[Bulletin]:
    """Newest first, with `status` and `text`: the body, which a withdrawal hides from all but staff."""
    attachments = Attachment.objects.defer("content").order_by("pk")
    bulletins = _board(at).prefetch_related(Prefetch("attachments", attachments))
    if actor and actor.is_staff:
        return bulletins.annotate(text=F("body"))
    readable = Q(public=True) | _addressed_to(actor, at) if actor else Q(public=True)
    text = Case(When(withdrawn_at=None, then="body"), default=Value(""), output_field=TextField())
    return bulletins.filter(readable).annotate(text=text)


def current_bulletins(actor: Actor | None, at: datetime, *, critical: bool = False) -> list[Bulletin]:
    """What is in effect or ahead for the actor's own points, the critical ones first."""
    if not _NOT_ENDED(at=at, critical=critical):  # the usual case, and every page asks
        return []
    bulletins = _board(at).filter(Q(status__in=CURRENT), Q(critical=True) if critical else Q())
    if actor is None:
        bulletins = bulletins.filter(public=True)
    elif not actor.is_staff:
        bulletins = bulletins.filter(_addressed_to(actor, at))
    return list(bulletins.order_by("-critical", "-posted_at", "-pk"))


def get_bulletin(actor: Actor | None, at: datetime, pk: int) -> Bulletin:
    bulletin = visible_bulletins(actor, at).filter(pk=pk).first()
    if bulletin is None:
        raise NotFound("There is no such bulletin.")
    return bulletin


def may_open_attachments(actor: Actor | None, bulletin: Bulletin) -> bool:
    return bulletin.withdrawn_at is None or (actor is not None and actor.is_staff)


def get_attachment(actor: Actor | None, at: datetime, bulletin_pk: int, pk: int) -> Attachment:
    bulletin = get_bulletin(actor, at, bulletin_pk)
    attachment = bulletin.attachments.filter(pk=pk).first() if may_open_attachments(actor, bulletin) else None
    if attachment is None:
        raise NotFound("There is no such attachment.")
    return attachment


def audience_of(bulletin: Bulletin, at: datetime) -> set[int]:
    """The organizations that it is addressed to."""
    point_ids = list(bulletin.points.values_list("pk", flat=True))
    if not bulletin.state and not point_ids:
        return set(Organization.objects.values_list("pk", flat=True))
    codes = {version.code for version in tariff_book() if version.state == bulletin.state}
    terms = terms_during(_from_now(at)).filter(
        Q(agreement__tariff__in=codes) | Q(receipt_point__in=point_ids)
    )
    appointments = Appointment.objects.filter(
        IN_FORCE, overlapping(_from_now(at)), agreement__in=terms.values("agreement")
    )
    return {
        *terms.values_list("agreement__customer", flat=True),
        *appointments.values_list("organization", flat=True),
    }


def customers_names() -> Collection[str]:
    """Whatever would tell the public which customer is meant."""
    return [
        *Organization.objects.filter(is_customer=True).values_list("name", flat=True),
        *Agreement.objects.values_list("number", flat=True),
        *Meter.objects.values_list("number", flat=True),
    ]


def _board(at: datetime) -> QuerySet[Bulletin]:
    status = Case(
        When(withdrawn_at__isnull=False, then=Value(Status.WITHDRAWN)),
        When(revised_at__isnull=False, then=Value(Status.REVISED)),
        When(ends_at__lte=at, then=Value(Status.ENDED)),
        When(starts_at__gt=at, then=Value(Status.UPCOMING)),
        default=Value(Status.IN_EFFECT),
    )
    return Bulletin.objects.annotate(status=status).prefetch_related("points").order_by("-posted_at", "-pk")


def _from_now(at: datetime) -> Span:
    return Span.of(CENTRAL.day_of(at), None)


def _addressed_to(actor: Actor, at: datetime) -> Q:
    """By the agreements that the actor has or serves, now or later."""
    terms = terms_during(_from_now(at)).filter(agreement__in=visible_agreements(actor, _from_now(at)))
    codes = set(terms.order_by().values_list("agreement__tariff", flat=True).distinct())
    by_point = Bulletin.points.through.objects
    return (
        Q(state__in={version.state for version in tariff_book() if version.code in codes})
        | Q(pk__in=by_point.filter(receiptpoint__in=terms.values("receipt_point")).values("bulletin"))
        | (Q(state="") & ~Q(pk__in=by_point.values("bulletin")))
    )
