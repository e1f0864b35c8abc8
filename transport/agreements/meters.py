"""A meter's own facts, and receipt points. Neither is dated: a change corrects every day."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from datetime import datetime
from decimal import Decimal
from typing import Any

from django.db import transaction

from transport.actors import STAFF, Actor
from transport.agreements.contracts import ensure_meters
from transport.agreements.models import Meter, ReceiptPoint
from transport.agreements.queries import meters_named, points_named, terms_by_meter
from transport.agreements.rules import METER_COLUMNS, AgreementRow, meter_problems
from transport.audit.operations import Event, audit
from transport.batches import said
from transport.changes.operations import mark_changed
from transport.parties.rules import name_problems
from transport.refusals import NotFound, Problem, Refusal, refuse_if_any
from transport.tables import lock

MeterFacts = dict[str, dict[str, Any]]  # by meter number, then by field


def meter_facts_of(
    rows: Sequence[AgreementRow], later_rows: Collection[int]
) -> tuple[MeterFacts, list[Problem]]:
    """What the rows say of their meters. A row that starts new days may not alter earlier ones."""
    stored = meters_named(row.meter for row in rows)
    facts: MeterFacts = defaultdict(dict)
    problems = []
    for index, row in sorted(enumerate(rows), key=lambda item: item[0] in later_rows):
        for column, value in said(row, METER_COLUMNS).items():
            name, given = METER_COLUMNS[column], facts[row.meter]
            held = getattr(stored.get(row.meter.lower()), name, None) if index in later_rows else None
            held = given.get(name, held)
            if value is not None and held is not None and value != held:
                message = (
                    f"Meter {row.meter} has {held} here, for all of its days. "
                    "Correct that on the meter's page, or give a changed meter a new number."
                )
                problems.append(Problem(message, column, "conflict", index))
            elif held is None:
                given[name] = value
    return facts, problems


def store_meter_facts(actor: Actor, at: datetime, facts: Mapping[str, Mapping[str, Any]]) -> set[str]:
    """Returns the numbers of the meters that changed."""
    meters, changed, events = ensure_meters(facts), {}, []
    for number, values in facts.items():
        meter = meters[number.lower()]
        if was := {name: getattr(meter, name) for name in values if getattr(meter, name) != values[name]}:
            for name, value in values.items():
                setattr(meter, name, value)
            changed[meter.pk] = meter
            said_as = ", ".join(
                f"{name.replace('_', ' ')} {was[name] or 'none'} → {values[name] or 'none'}" for name in was
            )
            events.append(Event("meter.changed", f"Changed meter {meter.number}: {said_as}"))
    Meter.objects.bulk_update(changed.values(), list(METER_COLUMNS.values()), batch_size=500)
    served = {
        row.agreement_id: row.agreement.span for rows in terms_by_meter(changed).values() for row in rows
    }
    mark_changed(at, "The meter's rating, dials or altitude factor changed", served)
    audit(actor, at, events)
    return {meter.number for meter in changed.values()}


@transaction.atomic
def save_meter(
    actor: Actor,
    at: datetime,
    pk: int | None,
    *,
    number: str,
    meter_cfh: int | None,
    altitude_factor: Decimal | None,
    register_dials: int | None,
) -> Meter:
    actor.require(*STAFF)
    refuse_if_any(
        [*name_problems(number, "number"), *meter_problems(meter_cfh, altitude_factor, register_dials)]
    )
    lock("agreements")
    meter = Meter.objects.filter(pk=pk).first() if pk else Meter()
    if meter is None:
        raise NotFound
    if meters_named([number]).get(number.lower(), meter) != meter:
        raise Refusal("Another meter has that number.", field="number")
    if meter.number != number:
        summary = f"Renumbered meter {meter.number} to {number}" if pk else f"Added meter {number}"
        meter.number = number
        meter.save()
        audit(actor, at, Event("meter.saved", summary))
    store_meter_facts(
        actor,
        at,
        {number: {"cfh": meter_cfh, "altitude_factor": altitude_factor, "register_dials": register_dials}},
    )
    return meter


@transaction.atomic
def save_point(actor: Actor, at: datetime, pk: int | None, *, name: str, pipeline: str) -> ReceiptPoint:
    actor.require(*STAFF)
    refuse_if_any([*name_problems(name, "name"), *name_problems(pipeline, "pipeline")])
    lock("agreements")
    point = ReceiptPoint.objects.filter(pk=pk).first() if pk else ReceiptPoint()
    if point is None:
        raise NotFound
    if points_named([name]).get(name.lower(), point) != point:
        raise Refusal("Another receipt point has that name.", field="name")
    details = {"was": [point.name, point.pipeline], "now": [name, pipeline]}
    point.name, point.pipeline = name, pipeline
    point.save()
    audit(
        actor,
        at,
        Event("point.saved", f"{'Changed' if pk else 'Added'} receipt point {name}", details=details),
    )
    return point


def meter_ids_named(numbers: Collection[str]) -> set[int]:
    meters = meters_named(numbers)
    if unknown := [number for number in numbers if number.lower() not in meters]:
        raise Refusal(f"There is no meter {', '.join(unknown[:10])}.", field="meters")
    return {meter.pk for meter in meters.values()}
