"""The one restriction on what an actor sees. Pages, the API and exports all go through it."""

from collections import defaultdict
from collections.abc import Collection, Iterable
from datetime import date
from typing import Any, TypeVar

from django.db.models import Exists, Model, OuterRef, Q, QuerySet

from transport.actors import MARKETERS, Actor
from transport.agreements.models import Agreement, Appointment, Terms
from transport.agreements.queries import Dated, terms_by_agreement
from transport.gas_day import ALL_DAYS, DAY, EARLIEST_DAY, Span
from transport.prepared import built_once
from transport.refusals import NotFound
from transport.tables import IN_FORCE, among

Row = TypeVar("Row", bound=Model)


def _appointments(actor: Actor) -> QuerySet[Appointment]:
    return Appointment.objects.filter(IN_FORCE, organization=actor.organization_id)


def visible_agreements(actor: Actor, during: Span | None = None) -> QuerySet[Agreement]:
    """The agreements that the actor may see on some day, or on some day of service in `during`."""
    agreements = Agreement.objects.order_by("number")
    overlaps = Q(start__lte=during.last) & (Q(end=None) | Q(end__gte=during.first)) if during else Q()
    agreements = agreements.filter(overlaps)
    if actor.is_staff:
        return agreements
    if actor.role in MARKETERS:
        return agreements.filter(pk__in=_appointments(actor).filter(overlaps).values("agreement"))
    return agreements.filter(customer=actor.organization_id)


def get_agreement(actor: Actor, key: str | int) -> Agreement:
    """By number, in any letter case, or by id."""
    wanted = Q(pk=key) if isinstance(key, int) else Q(number__iexact=key.strip())
    agreement = visible_agreements(actor).select_related("customer").filter(wanted).first()
    if agreement is None:
        raise NotFound(f"There is no agreement {key}.", field="agreement")
    return agreement


def restrict(
    rows: QuerySet[Row],
    actor: Actor,
    first: str,
    last: str | None = None,
    *,
    agreement: str = "agreement",
    use_history: bool = False,
) -> QuerySet[Row]:
    """Keeps the rows that the actor may see. `first` and `last` name the fields with a row's days.

    An agent or shipper must have served every one of those days, since a row that spans a change of
    agent holds the other's business too. `use_history` marks rows of metered use, which a customer can
    share from before an appointment.
    """
    if actor.is_staff:
        return rows
    if actor.role not in MARKETERS:
        return rows.filter(**{f"{agreement}__customer": actor.organization_id})
    begun = Q(start__lte=OuterRef(first)) | (Q(shares_history=True) if use_history else Q())
    not_ended = Q(end=None) | Q(end__gte=OuterRef(last or first))
    served = _appointments(actor).filter(begun, not_ended, agreement=OuterRef(agreement))
    own: dict[str, Any] = {f"{agreement}__in": _appointments(actor).values("agreement")}
    return rows.filter(Exists(served), **own)


def visible_spans(
    actor: Actor, agreement_ids: Collection[int], *, use_history: bool = False
) -> dict[int, list[Span]]:
    """The days that the actor may see of each agreement, in order. One that it never sees is left out."""
    if actor.is_staff:
        return {pk: [ALL_DAYS] for pk in agreement_ids}
    if actor.role not in MARKETERS:
        return {pk: [ALL_DAYS] for (pk,) in _owned(agreement_ids, actor.organization_id)}
    found = defaultdict(list)
    for pk, start, end, shared in _appointed(agreement_ids, actor.organization_id):
        found[pk].append(Span.of(EARLIEST_DAY if use_history and shared else start, end))
    return {pk: _joined(spans) for pk, spans in found.items()}


def visible_days(
    actor: Actor, agreement_ids: Collection[int], span: Span, *, use_history: bool = False
) -> dict[int, list[date]]:
    """The same day by day, within `span`."""
    days, seen = list(span), visible_spans(actor, agreement_ids, use_history=use_history)
    return {
        pk: days if runs[0].covers(span) else [day for run in runs for day in run.overlap(span) or ()]
        for pk, runs in seen.items()
    }


@built_once
def _owned(ids: Collection[int], customer: int | None) -> QuerySet[Any, Any]:
    return Agreement.objects.filter(among("pk", ids), customer=customer).order_by("number").values_list("pk")


@built_once
def _appointed(ids: Collection[int], organization: int | None) -> QuerySet[Any, Any]:
    appointments = Appointment.objects.filter(IN_FORCE, among("agreement", ids), organization=organization)
    return appointments.values_list("agreement", "start", "end", "shares_history")


def _joined(spans: list[Span]) -> list[Span]:
    joined: list[Span] = []
    for span in sorted(spans):
        if joined and span.first <= joined[-1].last + DAY:
            joined[-1] = Span(joined[-1].first, max(joined[-1].last, span.last))
        else:
            joined.append(span)
    return joined


def visible_runs(actor: Actor, agreement: Agreement, rows: Iterable[Dated]) -> list[tuple[Span, Dated]]:
    """Dated facts, each cut to the days of service that the actor may see."""
    allowed = [
        span.overlap(agreement.span) for span in visible_spans(actor, [agreement.pk]).get(agreement.pk, [])
    ]
    return [(days, row) for row in rows for span in allowed if span and (days := row.span.overlap(span))]


def latest_visible_terms(actor: Actor, agreement_ids: Collection[int], day: date) -> dict[int, Terms]:
    """Each agreement's terms on `day`, or on the nearest day to it that the actor may see."""
    spans, found = visible_spans(actor, agreement_ids), {}
    for pk, rows in terms_by_agreement(spans).items():
        seen = [(days.first, row) for row in rows for span in spans[pk] if (days := row.span.overlap(span))]
        if seen:
            found[pk] = next((row for first, row in reversed(seen) if first <= day), seen[0][1])
    return found
