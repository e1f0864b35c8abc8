"""Switching automatic nomination on and off. `automatic` carries it out."""

from collections.abc import Sequence
from datetime import datetime
from decimal import Decimal

from django.db import transaction
from django.db.models import QuerySet

from transport.actors import CLIENTS, MARKETERS, Actor
from transport.agreements.access import get_agreement, visible_agreements, visible_spans
from transport.audit.operations import Event, audit
from transport.gas_day import CENTRAL, LATEST_DAY, Span
from transport.nominations.models import Mandate
from transport.nominations.rules import in_dk, quantity_fault
from transport.notices.operations import Message, notify
from transport.refusals import NotFound, Problem, Refusal, refuse_if_any
from transport.tables import lock
from transport.tariffs.queries import tariff_book

LOCK = "mandates"


def visible_mandates(actor: Actor, at: datetime) -> QuerySet[Mandate]:
    """Those in force. A marketer sees another's only where it serves the agreement today."""
    today = CENTRAL.day_of(at)
    rows = Mandate.objects.filter(stopped_at=None).select_related("agreement", "user", "organization")
    seen = rows.filter(agreement__in=visible_agreements(actor, Span(today, LATEST_DAY)))
    if actor.role in MARKETERS:
        serving = visible_agreements(actor, Span(today, today))
        seen = seen.filter(agreement__in=serving) | seen.filter(organization=actor.organization_id)
    return seen.order_by("agreement__number")


@transaction.atomic
def start_automatic(
    actor: Actor, at: datetime, agreement: str, least_dk: Decimal, most_dk: Decimal
) -> Mandate:
    """Nominations will be made in the actor's name. It replaces whatever was set before."""
    actor.require(*CLIENTS)
    found, book = get_agreement(actor, agreement), tariff_book()
    today = book.clock(found.tariff_id).day_of(at)
    if book.nearest(found.tariff_id, today).nominations is None:
        raise Refusal(f"{found.number} is sales service, which takes no nominations.")
    served = visible_spans(actor, [found.pk])[found.pk]
    if min(found.span.last, served[-1].last) <= today:
        raise Refusal(f"You have no days left to nominate for {found.number}.")
    limits = {"least_dk": least_dk, "most_dk": most_dk}
    refuse_if_any([Problem(fault, name) for name, dk in limits.items() if (fault := quantity_fault(dk))])
    if most_dk < least_dk or not most_dk:
        raise Refusal("The most must be above 0, and not below the least.", field="most_dk")
    lock(LOCK)
    earlier = list(Mandate.objects.filter(agreement=found, stopped_at=None).select_related("agreement"))
    if earlier and not visible_mandates(actor, at).filter(agreement=found).exists():
        raise Refusal("Another party nominates this agreement automatically. Try again once you serve it.")
    end_mandates(actor, at, earlier, f"{actor.label} set new limits")
    assert actor.user_id and actor.organization_id
    mandate = Mandate.objects.create(
        agreement=found, user_id=actor.user_id, organization_id=actor.organization_id, started_at=at, **limits
    )
    summary = (
        f"Switched on automatic nomination for {found.number}, {in_dk(least_dk)} to {in_dk(most_dk)} a day"
    )
    audit(actor, at, Event("nomination.automatic-started", summary, found.pk))
    return mandate


@transaction.atomic
def stop_automatic(actor: Actor, at: datetime, agreement: str) -> None:
    """Nominations that it has made already stand."""
    actor.require(*CLIENTS)
    found = get_agreement(actor, agreement)
    lock(LOCK)
    mandates = list(visible_mandates(actor, at).filter(agreement=found))
    if not mandates:
        raise NotFound(f"Automatic nomination is not on for {found.number}.")
    end_mandates(actor, at, mandates, f"{actor.label} switched it off")


def end_mandates(
    actor: Actor, at: datetime, mandates: Sequence[Mandate], why: str, *, alarm: bool = False
) -> None:
    """Tells whoever set each, unless that is the actor. With `alarm`, colleagues and the customer too."""
    Mandate.objects.filter(pk__in=[mandate.pk for mandate in mandates]).update(stopped_at=at)
    events, messages = [], []
    for mandate in mandates:
        agreement = mandate.agreement
        subject = f"Automatic nomination for {agreement.number} has stopped"
        events.append(Event("nomination.automatic-stopped", f"{subject}: {why}", agreement.pk))
        if mandate.user_id != actor.user_id:
            messages.append(
                Message(
                    "nomination.automatic-stopped",
                    subject,
                    f"It stopped because {why}. Nominations that it has made still stand. "
                    "Check the days ahead.",
                    f"/agreements/{agreement.pk}/outlook/",
                    user_ids=[] if alarm else [mandate.user_id],
                    organization_ids={mandate.organization_id, agreement.customer_id} if alarm else (),
                    agreement_id=agreement.pk,
                )
            )
    if mandates:
        audit(actor, at, events)
        notify(at, messages)
