"""Writing a step of an order: its restrictions, its version, the audit entry and the notices."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from copy import copy
from datetime import date, datetime, timedelta
from decimal import Decimal

from transport.actors import Actor
from transport.audit.operations import Event, audit
from transport.changes.operations import mark_changed
from transport.curtailments.announcing import announce
from transport.curtailments.models import Order, OrderVersion, Restriction, Step, VersionLine
from transport.curtailments.planning import Line
from transport.curtailments.queries import not_over
from transport.curtailments.rules import Standing
from transport.gas_day import GasClock, Span
from transport.tariffs.queries import tariff_book

BATCH = 2000


def last_day(clock: GasClock, until_at: datetime | None) -> date | None:
    return until_at and clock.day_of(until_at - timedelta(microseconds=1))


def set_standing(row: Restriction, standing: Standing) -> Restriction:
    row.scheduled_dk = standing.flowing_dk + standing.cut_dk
    row.imbalance_dk = standing.imbalance_dk + standing.imbalance_cut_dk
    row.priority, row.rate_per_dk = standing.priority, standing.rate
    return row


def move_ends(at: datetime, rows: Sequence[Restriction], until_at: datetime | None) -> None:
    """Supersedes each with a copy that ends then, or with nothing if it has not begun by then."""
    book = tariff_book()
    Restriction.objects.filter(pk__in=[row.pk for row in rows]).update(superseded_at=at)
    copies = [copy(row) for row in rows if until_at is None or row.from_at < until_at]
    for row in copies:
        row.pk, row.recorded_at, row.until_at = None, at, until_at
        row.last_day = last_day(book.clock(row.agreement.tariff_id), until_at)
    Restriction.objects.bulk_create(copies, batch_size=BATCH)


def _split(at: datetime, rows: Iterable[Restriction], resumes_at: datetime) -> None:
    """Stores what each holds from that instant on as a restriction of its own."""
    book = tariff_book()
    tails = [copy(row) for row in rows if row.until_at is None or row.until_at > resumes_at]
    for row in tails:
        row.pk, row.recorded_at, row.from_at = None, at, resumes_at
        row.first_day = book.clock(row.agreement.tariff_id).day_of(resumes_at)
    Restriction.objects.bulk_create(tails, batch_size=BATCH)


def apply_lines(
    at: datetime, order: Order, from_at: datetime, lines: Collection[Line], resumes_at: datetime | None = None
) -> None:
    """From that instant on, these allowances replace whatever the order held for their agreements.

    What it held from `resumes_at` stays. That is a later step's plan, and to change it for some agreements
    only would cut the others out of turn.
    """
    book = tariff_book()
    ids = [line.candidate.agreement.pk for line in lines]
    held = order.restrictions.filter(not_over(from_at), agreement__in=ids).select_related("agreement")
    earlier = list((held.filter(from_at__lt=resumes_at) if resumes_at else held).order_by("until_at"))
    ends = {row.agreement_id: row.until_at for row in earlier}  # one may be due to end before the order
    if resumes_at:
        _split(at, earlier, resumes_at)
    move_ends(at, earlier, from_at)
    added = []
    for line in lines:
        if line.allowed_dk is None:
            continue
        agreement = line.candidate.agreement
        clock = book.clock(agreement.tariff_id)
        until_at = min(filter(None, [ends.get(agreement.pk, order.until_at), resumes_at]), default=None)
        row = Restriction(
            order=order,
            agreement=agreement,
            from_at=from_at,
            until_at=until_at,
            first_day=clock.day_of(from_at),
            last_day=last_day(clock, until_at),
            allowed_dk=line.allowed_dk,
            recorded_at=at,
        )
        added.append(set_standing(row, line.candidate.standing))
    Restriction.objects.bulk_create(added, batch_size=BATCH)


def version_lines(lines: Iterable[Line]) -> list[VersionLine]:
    return [
        VersionLine(
            agreement=line.candidate.agreement,
            priority=line.candidate.standing.priority,
            before_dk=line.candidate.standing.flowing_dk,
            planned_dk=line.planned_dk,
            allowed_dk=line.allowed_dk,
            why=line.why,
        )
        for line in lines
    ]


def record_version(
    actor: Actor,
    at: datetime,
    order: Order,
    step: Step,
    *,
    effective_at: datetime,
    lines: Sequence[VersionLine],
    told: Collection[int],
    shortfall_dk: Decimal | None,
    unmet_dk: Decimal | None = None,
    reason: str = "",
) -> OrderVersion:
    """Saves the order as it now stands, and queues notices for the agreements in `told`."""
    order.version += 1
    order.from_file = step == Step.LOADED
    order.save()
    version = OrderVersion.objects.create(
        order=order,
        number=order.version,
        step=step,
        at=at,
        by=actor.label,
        effective_at=effective_at,
        until_at=order.until_at,
        shortfall_dk=shortfall_dk,
        unmet_dk=unmet_dk,
        reason=reason.strip(),
    )
    for line in lines:
        line.version = version
    VersionLine.objects.bulk_create(lines, batch_size=BATCH)
    summary = f"{'Drill' if order.drill else 'Curtailment'} {order}: {step.label.lower()}"
    details = {"order": order.name, "version": order.version, "reason": version.reason}
    audit(actor, at, Event(f"curtailment.{step.value}", summary, details=details))
    announce(at, version, told)
    return version


def look_again(at: datetime, order: Order, spans: Mapping[int, Span]) -> None:
    if not order.drill:
        mark_changed(at, f"Curtailment order {order} changed", spans)
