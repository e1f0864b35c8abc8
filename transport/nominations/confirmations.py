"""The pipeline's confirmations for shippers, and limits on a whole receipt point."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from operator import attrgetter

from django.db import transaction
from django.db.models.functions import Lower

from transport.actors import Actor, Role
from transport.agreements.models import Terms
from transport.agreements.queries import points_named
from transport.audit.operations import Event, audit
from transport.batches import Outcome
from transport.facts import store_facts
from transport.gas_day import Span
from transport.nominations.cuts import confirmations_during, lock_points, share_again
from transport.nominations.models import Confirmation
from transport.nominations.points import services
from transport.nominations.rules import enclosing, in_dk, quantity_fault
from transport.parties.models import Organization
from transport.refusals import NotFound, Problem, refuse_if_any
from transport.tables import IN_FORCE
from transport.tariffs.queries import tariff_book


@dataclass(frozen=True, slots=True)
class ConfirmationRow:
    receipt_point: str
    gas_day: date
    dk: Decimal
    shipper: str = ""  # blank: a limit on the whole point
    reason: str = ""  # added to each cut's reason


@transaction.atomic
def record_confirmations(actor: Actor, at: datetime, rows: Sequence[ConfirmationRow]) -> Outcome:
    actor.require(Role.GAS_SUPPLY)
    if not rows:
        return Outcome()
    span = enclosing(Span(row.gas_day, row.gas_day) for row in rows)
    wanted = _checked(actor, rows, span)
    points = {row.receipt_point_id for row in wanted}
    lock_points(points, span)
    key = attrgetter("receipt_point_id", "gas_day", "shipper_id")
    outcome, fresh = store_facts(at, wanted, confirmations_during(points, span), key, ["dk", "reason"])
    audit(actor, at, map(_event, fresh))
    share_again(at, {(row.receipt_point_id, row.gas_day) for row in wanted})
    return outcome


@transaction.atomic
def withdraw_confirmation(actor: Actor, at: datetime, confirmation_id: int) -> None:
    """The nominations that it covered are scheduled in full again."""
    actor.require(Role.GAS_SUPPLY)
    rows = Confirmation.objects.filter(IN_FORCE, pk=confirmation_id)
    row = rows.select_related("receipt_point", "shipper").first()
    if row is None:
        raise NotFound
    lock_points([row.receipt_point_id], Span(row.gas_day, row.gas_day))
    if rows.update(superseded_at=at):
        what = f"the confirmation for {row.shipper}" if row.shipper else "the limit"
        summary = f"Withdrew {what} at {row.receipt_point} on {row.gas_day}"
        audit(actor, at, Event("confirmation.withdrawn", summary, organization_id=row.shipper_id))
        share_again(at, {(row.receipt_point_id, row.gas_day)})


def _checked(actor: Actor, rows: Sequence[ConfirmationRow], span: Span) -> list[Confirmation]:
    points = points_named(row.receipt_point for row in rows)
    named = Organization.objects.annotate(key=Lower("name")).filter(
        key__in={row.shipper.lower() for row in rows}
    )
    shippers = {organization.key: organization for organization in named}
    there = services(tariff_book(), Terms.objects.filter(receipt_point__in=points.values()), span)
    days = {row.gas_day for row in rows}
    shipping = {
        (service.point.id, day, service.shipper_on(day).id)
        for service in there
        for day in days
        if day in service.span
    }
    wanted, problems = [], []
    for index, row in enumerate(rows):
        point, shipper = points.get(row.receipt_point.lower()), shippers.get(row.shipper.lower())
        if point is None:
            message = f"There is no receipt point {row.receipt_point}."
            problems.append(Problem(message, "receipt_point", "not_found", index))
        elif row.shipper and (point.pk, row.gas_day, shipper.pk if shipper else 0) not in shipping:
            message = f"{row.shipper} ships for nobody at {point} on {row.gas_day}."
            problems.append(Problem(message, "shipper", "not_found", index))
        elif fault := quantity_fault(row.dk):
            problems.append(Problem(fault, "dk", index=index))
        else:
            values = {"gas_day": row.gas_day, "dk": row.dk, "reason": row.reason, "actor": actor.label}
            wanted.append(Confirmation(receipt_point=point, shipper=shipper, **values))
    refuse_if_any(problems)
    return wanted


def _event(row: Confirmation) -> Event:
    what = (
        f"Confirmed {in_dk(row.dk)} for {row.shipper}" if row.shipper else f"Set a limit of {in_dk(row.dk)}"
    )
    summary = f"{what} at {row.receipt_point} on {row.gas_day}"
    return Event("confirmation.recorded", summary, organization_id=row.shipper_id)
