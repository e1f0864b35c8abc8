"""Who nominated what and when, as far as the actor may see."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal

from django.db.models import Exists, OuterRef, Q, QuerySet

from transport.actors import MARKETERS, Actor
from transport.agreements.access import restrict, visible_spans
from transport.agreements.models import Agreement, Appointment
from transport.gas_day import Span
from transport.metering.queries import suspended_spans
from transport.nominations.models import Cut, Nomination, Submission
from transport.nominations.queries import cuts_during, nominations_during, nominations_on, served_spans
from transport.refusals import NotFound
from transport.tables import IN_FORCE

SUSPENDED = "Service is suspended until the telemetry is repaired."


def visible_nominations(actor: Actor) -> QuerySet[Nomination]:
    """Newest first. A marketer keeps what it sent, and never sees what a predecessor sent for its days."""
    rows = Nomination.objects.all()
    seen = restrict(rows, actor, "begin", "end")
    if actor.role in MARKETERS:
        sender_serves = Appointment.objects.filter(
            IN_FORCE,
            Q(end=None) | Q(end__gte=OuterRef("end")),
            start__lte=OuterRef("begin"),
            agreement=OuterRef("agreement"),
            organization=OuterRef("marketer"),
        )
        ever_served = Appointment.objects.filter(organization=actor.organization_id).values("agreement")
        own = rows.filter(marketer=actor.organization_id)  # first, since it is usual and cheap to test
        seen = own | seen.filter(Q(marketer=None) | Exists(sender_serves))
        seen = seen.filter(agreement__in=ever_served)
    return seen.select_related("agreement__customer", "submission__organization").order_by(
        "-arrived_at", "-pk"
    )


def get_nomination(actor: Actor, nomination_id: int) -> Nomination:
    if row := visible_nominations(actor).filter(pk=nomination_id).first():
        return row
    raise NotFound


def get_submission(actor: Actor, number: int) -> tuple[Submission, QuerySet[Nomination]]:
    """The receipt with this number, and those of its nominations that the actor may see."""
    rows = visible_nominations(actor).filter(submission=number).order_by("pk")
    if first := rows.first():
        return first.submission, rows
    raise NotFound


@dataclass(frozen=True, slots=True)
class Step:
    """One change to a gas day."""

    at: datetime
    kind: str  # nominated, cut
    dk: Decimal
    status: str  # in force, replaced, lapsed
    by: str
    note: str
    receipt: int | None = None


def day_history(actor: Actor, agreement: Agreement, day: date) -> list[Step]:
    """Newest first."""
    spans = visible_spans(actor, [agreement.pk]).get(agreement.pk, [])
    if day not in agreement.span or not any(day in span for span in spans):
        raise NotFound
    served = served_spans([agreement.pk])
    in_force = nominations_on([agreement.pk], day)[agreement.pk][-1:]
    steps = []
    for row in nominations_during([agreement.pk], Span(day, day)).select_related("submission__organization"):
        lapsed = row.marketer_id and not any(day in span for span in served[agreement.pk, row.marketer_id])
        if not (lapsed and actor.role in MARKETERS):
            status = "lapsed" if lapsed else "in force" if row in in_force else "replaced"
            sent = row.submission
            steps.append(Step(row.arrived_at, "nominated", row.dk, status, sender(row), sent.reason, sent.pk))
    for cut in Cut.objects.filter(agreement=agreement, gas_day=day).order_by("pk"):
        status = "replaced" if cut.superseded_at else "in force"
        steps.append(Step(cut.recorded_at, "cut", cut.confirmed_dk, status, "Gas supply", cut.reason))
    return sorted(steps, key=lambda step: step.at)[::-1]


def sender(nomination: Nomination) -> str:
    sent = nomination.submission
    if nomination.automatic:
        return "Automatic"
    if sent.on_behalf:
        return f"{sent.actor}, on the customer's behalf"
    return f"{sent.actor} ({sent.organization})"


def cut_reasons(agreement_ids: Sequence[int], span: Span) -> dict[tuple[int, date], str]:
    reasons = {(pk, day): reason for pk, day, _, reason in cuts_during(agreement_ids, span)}
    for pk, stops in suspended_spans(agreement_ids, span).items():
        reasons |= {(pk, day): SUSPENDED for stop in stops for day in stop}
    return reasons


def visible_cuts(actor: Actor) -> QuerySet[Cut]:
    cuts = Cut.objects.filter(IN_FORCE).select_related("agreement").order_by("-gas_day", "agreement__number")
    return restrict(cuts, actor, "gas_day")
