"""A customer appoints, changes or ends its agent or shipper."""

from collections.abc import Collection, Iterator
from datetime import date, datetime

from django.db import transaction

from transport.actors import MARKETERS, STAFF, Actor, Role
from transport.agreements.access import visible_agreements
from transport.agreements.contracts import read_contracts, write_contracts
from transport.agreements.models import Agreement
from transport.agreements.rules import Appointee
from transport.agreements.timeline import joined, overwritten
from transport.audit.operations import Event, audit
from transport.gas_day import DAY, Span
from transport.notices.operations import Message, notify
from transport.parties.models import Organization
from transport.parties.queries import organizations_named
from transport.refusals import NotFound, Problem, Refusal, refuse_if_any
from transport.tables import lock
from transport.tariffs.queries import tariff_book
from transport.tariffs.rules import TariffBook


def first_day_to_appoint(book: TariffBook, agreement: Agreement, at: datetime) -> date:
    """A gas day that has not begun, so gas supply hears of the change before it takes effect."""
    return max(agreement.start, book.clock(agreement.tariff_id).day_of(at) + DAY)


@transaction.atomic
def appoint(
    actor: Actor,
    at: datetime,
    agreement_ids: Collection[int],
    role: Role,
    organization_id: int | None,
    start: date,
    *,
    shares_history: bool = False,
) -> None:
    """From `start` on, the organization acts in that role, or nobody does. Earlier days keep who they had."""
    actor.require(Role.CUSTOMER, *STAFF)
    if role not in MARKETERS:
        raise Refusal("Choose agent or shipper.", field="role")
    lock("agreements")
    agreements = list(visible_agreements(actor).filter(pk__in=agreement_ids).select_related("customer"))
    if not agreements or len(agreements) != len(set(agreement_ids)):
        raise NotFound
    organization = Organization.objects.filter(pk=organization_id or 0, **{f"is_{role}": True}).first()
    if organization_id and organization is None:
        raise Refusal(f"Choose a {role} that the utility knows.", field="organization")
    refuse_if_any(list(_problems(actor, at, agreements, start)))

    appointee = Appointee(organization.name, shares_history) if organization else None
    contracts, changed, former = read_contracts(agreement_ids), {}, {}
    for agreement in agreements:
        before = getattr(contracts[agreement.pk], role)
        after = joined(overwritten(before, Span.of(start, None), appointee))
        if after != before:
            changed[agreement] = contracts[agreement.pk].with_appointees(role, after)
            former[agreement] = {who.organization for span, who in before.items() if span.last >= start}
    if not changed:
        raise Refusal(f"That changes nothing from {start}.", field="organization")
    write_contracts(
        at, {row.number: after for row, after in changed.items()}, {row.number: row for row in changed}
    )
    _tell(actor, at, former, role, organization, start)


def _problems(actor: Actor, at: datetime, agreements: list[Agreement], start: date) -> Iterator[Problem]:
    book = tariff_book()
    for agreement in agreements:
        earliest = agreement.start if actor.is_staff else first_day_to_appoint(book, agreement, at)
        if not book.nearest(agreement.tariff_id, start).is_transportation:
            yield Problem(f"{agreement.number} is sales service, which has no agent or shipper.")
        elif start < earliest:
            yield Problem(
                f"A change on {agreement.number} can take effect on {earliest} at the earliest.", "start"
            )
        elif start not in agreement.span:
            yield Problem(f"{agreement.number} ends on {agreement.end}.", "start")


def _tell(
    actor: Actor,
    at: datetime,
    former: dict[Agreement, set[str]],
    role: Role,
    new: Organization | None,
    start: date,
) -> None:
    leaving = organizations_named(name for names in former.values() for name in names)
    events, messages = [], []
    for agreement, names in former.items():
        place = f"{agreement.number} ({agreement.customer.name})"
        summary = (
            f"{new.name} is the {role} for {place} from {start}"
            if new
            else f"{place} has no {role} from {start}"
        )
        events.append(Event("appointment.changed", summary, agreement.pk))
        messages.append(
            Message(
                "appointment.changed",
                summary,
                f"{summary}. Check that the gas days from then on are nominated.",
                link=f"/agreements/{agreement.pk}/",
                organization_ids=[agreement.customer_id, *([new.pk] if new else [])],
                roles=[Role.GAS_SUPPLY, Role.CUSTOMER, *MARKETERS],
                agreement_id=agreement.pk,
            )
        )
        # The one who leaves is not told who follows it.
        if gone := [leaving[name.lower()].pk for name in names if not new or name != new.name]:
            subject = f"You are no longer the {role} for {place} from {start}"
            body = f"{subject}. You keep your own records of earlier days."
            messages.append(Message("appointment.ended", subject, body, organization_ids=gone))
    audit(actor, at, events)
    notify(at, messages)
