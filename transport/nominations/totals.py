"""One gas day's totals, over the delivery points that the actor may see on it."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from itertools import product

from transport.actors import Actor
from transport.agreements.models import ReceiptPoint
from transport.gas_day import Span
from transport.nominations.points import Party
from transport.nominations.queries import NO_SCHEDULE, confirmed_by_day, nominations_on, timetables
from transport.nominations.summing import CycleSum, ShipperSum, sums_by_cycle, sums_by_shipper
from transport.parties.models import Organization
from transport.quantities import ZERO
from transport.tables import among
from transport.tariffs.queries import tariff_book

AFTER_DEADLINE = "After the deadline"


@dataclass(slots=True)
class Total:
    point: Party
    shipper: Party | None  # None: the whole point
    delivery_points: int = 0
    missing: int = 0
    nominated_dk: Decimal = ZERO
    confirmed_dk: Decimal = ZERO


def totals_by_shipper(actor: Actor, day: date) -> list[Total]:
    sums = sums_by_shipper(actor, {version.code for version in tariff_book() if version.nominations}, day)
    unusual = [row.unusual for row in sums if row.unusual]
    schedules = confirmed_by_day(unusual, Span(day, day)) if unusual else {}
    points, shippers = _parties(sums)
    totals: dict[tuple[Party, Party], Total] = {}
    for point, shipper, agreement, count, missing, nominated, confirmed in sums:
        if agreement:
            gas = schedules[agreement].get(day, NO_SCHEDULE)
            missing, nominated, confirmed = gas.nomination_id is None, gas.nominated, gas.confirmed
        key = points[point], shippers[shipper]
        total = totals.setdefault(key, Total(*key))
        total.delivery_points += count
        total.missing += missing
        total.nominated_dk += nominated
        total.confirmed_dk += confirmed
    return [totals[key] for key in sorted(totals, key=lambda key: (key[0].name, key[1].name))]


def _parties(sums: Sequence[ShipperSum | CycleSum]) -> tuple[dict[int, Party], dict[int, Party]]:
    points = ReceiptPoint.objects.filter(among("pk", {row.point for row in sums}))
    shippers = Organization.objects.filter(among("pk", {row.shipper for row in sums}))
    return (
        {pk: Party(pk, name) for pk, name in points.values_list("pk", "name")},
        {pk: Party(pk, name) for pk, name in shippers.values_list("pk", "name")},
    )


def totals_by_point(by_shipper: Iterable[Total]) -> list[Total]:
    totals: dict[Party, Total] = {}
    for part in by_shipper:
        total = totals.setdefault(part.point, Total(part.point, None))
        total.delivery_points += part.delivery_points
        total.missing += part.missing
        total.nominated_dk += part.nominated_dk
        total.confirmed_dk += part.confirmed_dk
    return list(totals.values())


@dataclass(frozen=True, slots=True)
class CycleTotal:
    gas_day: date
    receipt_point: str
    shipper: str
    cycle: str
    change_dk: Decimal  # these add up to what is nominated now
    nominated_dk: Decimal  # as it stood when the cycle closed


def totals_by_cycle(actor: Actor, at: datetime, day: date) -> list[CycleTotal]:
    """A row for each cycle in which something was nominated."""
    tables = timetables(at)
    kinds = product(tables.nominating_codes, (False, True))
    deadlines = {kind: list(tables.of(*kind).deadlines(day)) for kind in kinds}
    closings = sorted({due.closes_at for dues in deadlines.values() for due in dues})
    # For each kind, the cycle that is open once none, one, two or more of the closings have passed.
    cycles = {
        kind: [
            next((due.cycle.name for due in dues if due.closes_at >= it), AFTER_DEADLINE) for it in closings
        ]
        + [AFTER_DEADLINE]
        for kind, dues in deadlines.items()
    }
    sums = sums_by_cycle(actor, tables.nominating_codes, day, closings)
    points, shippers = _parties(sums)
    changes: dict[tuple[str, str], dict[str, Decimal]] = defaultdict(lambda: defaultdict(Decimal))
    for row in _with_unusual_worked_out(sums, day, closings):
        cycle = cycles[row.tariff, row.other_arrangements][row.passed]
        changes[points[row.point].name, shippers[row.shipper].name][cycle] += row.change_dk
    used = {(row.tariff, row.other_arrangements) for row in sums}
    in_order = sorted((due for kind in used for due in deadlines[kind]), key=lambda due: due.closes_at)
    order = [*(due.cycle.name for due in in_order), AFTER_DEADLINE]
    totals = []
    for (point, shipper), by_cycle in sorted(changes.items()):
        standing = ZERO
        for cycle in sorted(by_cycle, key=order.index):
            standing += by_cycle[cycle]
            totals.append(CycleTotal(day, point, shipper, cycle, by_cycle[cycle], standing))
    return totals


def _with_unusual_worked_out(
    sums: Sequence[CycleSum], day: date, closings: Sequence[datetime]
) -> Iterator[CycleSum]:
    yield from (row for row in sums if not row.unusual)
    unusual = {row.unusual: row for row in sums if row.unusual}
    for pk, nominations in nominations_on(unusual, day).items():
        was = ZERO
        for nomination in nominations:
            passed = bisect_left(closings, nomination.arrived_at.replace(microsecond=0))
            yield unusual[pk]._replace(passed=passed, change_dk=nomination.dk - was)
            was = nomination.dk
