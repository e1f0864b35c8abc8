"""Predetermined allocations: how a shipper has agreed that its customers at a point share a cut."""

from collections.abc import Mapping
from datetime import date, datetime
from decimal import Decimal

from django.db import transaction
from django.db.models import QuerySet

from transport.actors import MARKETERS, Actor, Role
from transport.agreements.models import ReceiptPoint, Terms
from transport.agreements.queries import overlapping
from transport.audit.operations import Event, audit
from transport.gas_day import DAY, Span
from transport.nominations.cuts import confirmations_during, lock_points, share_again
from transport.nominations.models import Allocation, AllocationShare
from transport.nominations.points import Service, services
from transport.nominations.shares import HUNDRED, Method
from transport.parties.models import Organization
from transport.quantities import CENT, plain
from transport.refusals import Problem, refuse_if_any
from transport.tables import IN_FORCE
from transport.tariffs.queries import tariff_book

LAST_RANK = 999


def visible_allocations(actor: Actor) -> QuerySet[Allocation]:
    rows = Allocation.objects.filter(IN_FORCE).select_related("receipt_point", "shipper")
    rows = rows.prefetch_related("shares__agreement").order_by(
        "receipt_point__name", "shipper__name", "-start"
    )
    if actor.is_staff:
        return rows
    return rows.filter(shipper=actor.organization_id) if actor.role in MARKETERS else rows.none()


def shipped_at(point_id: int, shipper_id: int, day: date) -> list[Service]:
    there = services(tariff_book(), Terms.objects.filter(receipt_point=point_id), Span(day, day))
    return [service for service in there if service.shipper_on(day).id == shipper_id]


@transaction.atomic
def file_allocation(
    actor: Actor,
    at: datetime,
    point: ReceiptPoint,
    shipper: Organization,
    start: date,
    method: Method,
    values: Mapping[str, Decimal],
) -> None:
    """In force from `start` until another is filed. Filing pro rata ends it.

    `values` holds, by agreement number, each rank or percentage, or 1 for a swing point.
    """
    actor.require(Role.GAS_SUPPLY)
    onward = Span.of(start, None)
    ids = {service.number: service.agreement_id for service in shipped_at(point.pk, shipper.pk, start)}
    values = {} if method == Method.PRO_RATA else values
    refuse_if_any(
        [
            Problem(f"{shipper} does not ship for {number} at {point} on {start}.", number, "not_found")
            for number in values
            if number not in ids
        ]
        or _problems(method, values)
    )
    lock_points([point.pk], onward)
    pair = {"receipt_point": point, "shipper": shipper}
    for earlier in Allocation.objects.filter(IN_FORCE, overlapping(onward), **pair):
        if earlier.start < start:
            earlier.end = start - DAY
        else:
            earlier.superseded_at = at
        earlier.save()
    if values:
        filed = Allocation.objects.create(start=start, method=method, recorded_at=at, **pair)
        AllocationShare.objects.bulk_create(
            AllocationShare(allocation=filed, agreement_id=ids[number], value=value)
            for number, value in values.items()
        )
    summary = f"Filed a {method} allocation for {shipper} at {point} from {start}"
    audit(actor, at, Event("allocation.filed", summary, organization_id=shipper.pk, details=values))
    confirmed = confirmations_during([point.pk], onward)
    share_again(at, {(point.pk, row.gas_day) for row in confirmed if row.shipper_id == shipper.pk})


def _problems(method: Method, values: Mapping[str, Decimal]) -> list[Problem]:
    if method == Method.PRO_RATA:
        return []
    if not values:
        return [Problem(f"A {method} allocation needs a figure for at least one agreement.")]
    if method == Method.RANKED:
        message = f"A rank is a whole number from 1 to {LAST_RANK}."
        return [Problem(message, key) for key, rank in values.items() if rank not in range(1, LAST_RANK + 1)]
    if method == Method.SWING:
        message = "Enter 1 for a swing point, and leave the others blank."
        return [Problem(message, key) for key, value in values.items() if value != 1]
    message = "A percentage is from 0 to 100, with two decimals at most."
    if odd := [key for key, value in values.items() if not 0 <= value <= HUNDRED or value % CENT]:
        return [Problem(message, key) for key in odd]
    whole = sum(values.values(), Decimal(0))
    return [] if whole == HUNDRED else [Problem(f"The percentages add up to {plain(whole)}, not 100.")]
