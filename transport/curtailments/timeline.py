"""Everything that happened under an order, in order of time."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime

from django.db.models import Q

from transport.actors import Actor
from transport.curtailments.models import Order, OrderNotice
from transport.curtailments.wording import instant
from transport.gas_day import CENTRAL
from transport.notices.models import Acknowledgement, Attempt, Delivery, DeliveryState, PhoneCall
from transport.refusals import Forbidden

VIA = {"link": "from the signed link", "page": "in the portal", "api": "through the API", "phone": "by phone"}


@dataclass(frozen=True, slots=True)
class Entry:
    at: datetime
    party: str
    what: str
    detail: str = ""


def timeline(
    actor: Actor, order: Order, agreement_id: int | None = None, *, brief: bool = False
) -> list[Entry]:
    """`brief` keeps only the first of a delivery's failed attempts, with their count."""
    if not actor.is_staff:
        raise Forbidden
    own = Q() if agreement_id is None else Q(agreement=agreement_id)
    entries = [*_steps(order, agreement_id), *_notices(order, own, brief), *_findings(order, own)]
    return sorted(entries, key=lambda entry: entry.at)


def _steps(order: Order, agreement_id: int | None) -> Iterator[Entry]:
    versions = order.versions.order_by("number")
    for version in (
        versions if agreement_id is None else versions.filter(lines__agreement=agreement_id).distinct()
    ):
        detail = f"By {version.by}, from {instant(version.effective_at, CENTRAL)}."
        detail += f" Reason: {version.reason}" if version.reason else ""
        yield Entry(
            version.at,
            "Gas supply",
            f"Version {version.number}: {version.get_step_display().lower()}",
            detail,
        )


def _notices(order: Order, own: Q, brief: bool) -> Iterator[Entry]:
    rows = OrderNotice.objects.filter(own, version__order=order).order_by("pk")
    parties = {}
    for row in rows.select_related("agreement", "organization", "notice"):
        notice = row.notice
        party = parties[notice.pk] = (
            f"{row.agreement}, {row.organization}" if row.agreement else str(row.organization)
        )
        yield Entry(notice.created_at, party, "Notice posted in the portal", notice.subject)
        if notice.call_list_at:
            yield Entry(notice.call_list_at, party, "Put on the call list", "No contact was left to try.")
    deliveries = Delivery.objects.filter(notice__in=parties).select_related("notice", "contact").in_bulk()
    for delivery in deliveries.values():
        party = parties[delivery.notice_id]
        if delivery.contact and delivery.queued_at > delivery.notice.created_at:
            yield Entry(delivery.queued_at, party, "Escalated", f"To {delivery.recipient}.")
        if delivery.state == DeliveryState.OUTBOX:
            detail = f"To {delivery.recipient}. No mail server is configured."
            yield Entry(delivery.queued_at, party, "Not mailed", detail)
    attempts = Attempt.objects.filter(delivery__notice__in=parties).order_by("pk")
    if brief:
        attempts = attempts.order_by("delivery", "succeeded", "pk").distinct("delivery", "succeeded")
    for attempt in attempts:
        delivery = deliveries[attempt.delivery_id]
        what = "Delivered" if attempt.succeeded else "Delivery failed"
        if brief and not attempt.succeeded and delivery.failures > 1:
            what += f", the first of {delivery.failures} times"
        yield Entry(
            attempt.at, parties[delivery.notice_id], what, f"To {delivery.recipient}. {attempt.detail}"
        )
    for call in PhoneCall.objects.filter(notice__in=parties):
        detail = f"{call.by} called {call.person}. {call.get_outcome_display()}. {call.note}"
        yield Entry(call.at, parties[call.notice_id], "Phone call", detail.strip())
    for answer in Acknowledgement.objects.filter(notice__in=parties):
        detail = f"By {answer.by}, {VIA.get(answer.via, answer.via)}."
        yield Entry(answer.at, parties[answer.notice_id], "Acknowledged", detail)


def _findings(order: Order, own: Q) -> Iterator[Entry]:
    for valve in order.shut_offs.filter(own).select_related("agreement"):
        what = "Turned on again" if valve.reopened else "Shut off"
        yield Entry(valve.at, str(valve.agreement), what, f"Recorded by {valve.by}. {valve.note}".strip())
    for ruling in order.rulings.filter(own).select_related("agreement"):
        detail = f"{ruling.by} found {ruling.excess_dk:,.1f} dk over on {ruling.gas_day}: {ruling.reason}"
        yield Entry(ruling.recorded_at, str(ruling.agreement), "Part day decided", detail)
    for penalty in order.pipeline_penalties.filter(own).select_related("agreement"):
        detail = f"${penalty.amount:,.2f}{', since replaced' if penalty.superseded_at else ''}."
        yield Entry(penalty.recorded_at, str(penalty.agreement), "Pipeline's penalty entered", detail)
