"""Staff's treatments of a range of days."""

from collections.abc import Iterator
from datetime import date, datetime

from django.db import transaction

from transport.actors import Actor, Role
from transport.agreements.access import get_agreement
from transport.agreements.models import Agreement
from transport.agreements.queries import overlapping
from transport.audit.operations import Event, audit
from transport.balancing.models import Treatment
from transport.balancing.rules import EXCUSING, TreatmentKind
from transport.changes.operations import mark_changed
from transport.facts import MOST_REASON, check_text
from transport.gas_day import Span
from transport.refusals import NotFound, Problem, refuse_if_any
from transport.tables import IN_FORCE, lock
from transport.tariffs.queries import tariff_book

DECIDERS = (Role.BILLING, Role.GAS_SUPPLY)


@transaction.atomic
def treat_days(
    actor: Actor, at: datetime, agreement: str, kind: TreatmentKind, start: date, end: date, reason: str
) -> Treatment:
    actor.require(*DECIDERS)
    found, span = get_agreement(actor, agreement), Span(start, end)
    lock(f"treatments {found.pk}")
    refuse_if_any([*_check(found, kind, span), *check_text(reason, "reason", None, most=MOST_REASON)])
    treatment = found.treatments.create(
        kind=kind, start=start, end=end, reason=reason.strip(), recorded_at=at
    )
    audit(actor, at, Event("days.treated", f"{kind.label}, {start} to {end}: {treatment.reason}", found.pk))
    mark_changed(at, f"{kind.label} was recorded for {start} to {end}", {found.pk: span})
    return treatment


@transaction.atomic
def withdraw_treatment(actor: Actor, at: datetime, treatment_id: int) -> None:
    actor.require(*DECIDERS)
    treatment = Treatment.objects.select_for_update().filter(IN_FORCE, pk=treatment_id).first()
    if treatment is None:
        raise NotFound("That treatment is no longer in force.")
    treatment.superseded_at = at
    treatment.save(update_fields=["superseded_at"])
    what = f"{TreatmentKind(treatment.kind).label} was withdrawn for {treatment.start} to {treatment.end}"
    audit(actor, at, Event("days.treatment-withdrawn", what, treatment.agreement_id))
    mark_changed(at, what, {treatment.agreement_id: treatment.span})


def _check(agreement: Agreement, kind: TreatmentKind, span: Span) -> Iterator[Problem]:
    if span.last < span.first:
        yield Problem("The last day is before the first.", "end")
        return
    if not agreement.span.covers(span):
        term = f"from {agreement.start}" + (f" to {agreement.end}" if agreement.end else "")
        yield Problem(f"{agreement.number} runs {term}.", "start" if span.first < agreement.start else "end")
        return
    version = tariff_book().nearest(agreement.tariff_id, span.first)
    if not version.is_transportation and kind not in EXCUSING:
        yield Problem(
            f"{agreement.number} takes sales service, so it has no gas of its own to deliver.", "kind"
        )
    elif kind == TreatmentKind.REPLACEMENT and version.replacement is None:
        yield Problem(f"{version.code} offers no replacement sales.", "kind")
    if other := agreement.treatments.filter(IN_FORCE, overlapping(span)).order_by("start").first():
        message = (
            f"{other.start} to {other.end} has a treatment already. A day takes one, so withdraw that first."
        )
        yield Problem(message, "start")
