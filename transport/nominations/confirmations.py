"""The pipeline's confirmations for shippers, and limits on a whole receipt point."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal

from django.db import transaction
from django.db.models.functions import Lower

from transport.actors import Actor, Role
from transport.agreements.models import Terms
from transport.agreements.queries import points_named
from transport.audit.operations import Event, audit
from transport.batches import Outcome
from transport.gas_day import Span
from transport.nominations.cuts import confirmations_during, lock_points, share_again
from transport.nominations.models import Confirmation
from transport.nominations.points import services
from transport.nominations.rules import enclosing, in_dk, quantity_fault
from transport.parties.models import Organization
from transport.refusals import NotFound, Problem, refuse_if_any
from transport.tables import IN_FORCE
from transport.tariffs.queries import tariff_book

Key = tuple[int, date, int | None]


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
    wanted = _checked(rows, span)
    points = {point for point, _, _ in wanted}
    lock_points(points, span)
    stored = {
        (row.receipt_point_id, row.gas_day, row.shipper_id): row for row in confirmations_during(points, span)
    }
    fresh = {
        key: row
        for key, row in wanted.items()
        if key not in stored or (stored[key].dk, stored[key].reason) != (row.dk, row.reason)
    }
    replaced = [stored[key].pk for key in fresh if key in stored]
    Confirmation.objects.filter(pk__in=replaced).update(superseded_at=at)
    Confirmation.objects.bulk_create(
        Confirmation(
            receipt_point_id=point,
            gas_day=day,
            shipper_id=shipper,
            dk=row.dk,
            reason=row.reason,
            actor=actor.label,
            recorded_at=at,
        )
        for (point, day, shipper), row in fresh.items()
    )
    audit(actor, at, [_event(row, shipper) for (_, _, shipper), row in fresh.items()])
    share_again(at, {(point, day) for point, day, _ in wanted})
    return Outcome(len(fresh) - len(replaced), len(replaced), len(rows) - len(fresh))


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


def _checked(rows: Sequence[ConfirmationRow], span: Span) -> dict[Key, ConfirmationRow]:
    points = points_named(row.receipt_point for row in rows)
    named = Organization.objects.annotate(key=Lower("name")).filter(
        key__in={row.shipper.lower() for row in rows}
    )
    shippers = dict(named.values_list("key", "pk"))
    there = services(tariff_book(), Terms.objects.filter(receipt_point__in=points.values()), span)
    days = {row.gas_day for row in rows}
    shipping = {
        (service.point.id, day, service.shipper_on(day).id)
        for service in there
        for day in days
        if day in service.span
    }
    wanted: dict[Key, ConfirmationRow] = {}
    problems = []
    for index, row in enumerate(rows):
        point, shipper = points.get(row.receipt_point.lower()), shippers.get(row.shipper.lower())
        if point is None:
            message = f"There is no receipt point {row.receipt_point}."
            problems.append(Problem(message, "receipt_point", "not_found", index))
        elif row.shipper and (point.pk, row.gas_day, shipper) not in shipping:
            message = f"{row.shipper} ships for nobody at {point} on {row.gas_day}."
            problems.append(Problem(message, "shipper", "not_found", index))
        elif fault := quantity_fault(row.dk):
            problems.append(Problem(fault, "dk", index=index))
        elif (first := wanted.setdefault((point.pk, row.gas_day, shipper), row)).dk != row.dk:
            message = f"An earlier row gives {in_dk(first.dk)} for the same point, shipper and day."
            problems.append(Problem(message, "dk", index=index))
    refuse_if_any(problems)
    return wanted


def _event(row: ConfirmationRow, shipper: int | None) -> Event:
    what = f"Confirmed {in_dk(row.dk)} for {row.shipper}" if shipper else f"Set a limit of {in_dk(row.dk)}"
    summary = f"{what} at {row.receipt_point} on {row.gas_day}"
    return Event("confirmation.recorded", summary, organization_id=shipper)
