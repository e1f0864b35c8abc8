"""One gas day's totals, over the delivery points that the actor may see on it."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal

from transport.actors import Actor
from transport.gas_day import Span
from transport.nominations.points import Party, services, visible_terms
from transport.nominations.queries import NO_SCHEDULE, nominations_on, scheduled_by_day, timetables
from transport.quantities import ZERO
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
    span = Span(day, day)
    serving = services(tariff_book(), visible_terms(actor, span), span)
    schedules = scheduled_by_day([service.agreement_id for service in serving], span)
    totals: dict[tuple[Party, Party], Total] = {}
    for service in serving:
        key = service.point, service.shipper_on(day)
        total = totals.get(key) or totals.setdefault(key, Total(*key))
        schedule = schedules[service.agreement_id].get(day, NO_SCHEDULE)
        total.delivery_points += 1
        total.missing += schedule.nomination_id is None
        total.nominated_dk += schedule.nominated
        total.confirmed_dk += schedule.confirmed
    return [totals[key] for key in sorted(totals, key=lambda key: (key[0].name, key[1].name))]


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
    tables, span = timetables(at), Span(day, day)
    serving = services(tables.book, visible_terms(actor, span), span)
    nominations = nominations_on([service.agreement_id for service in serving], day)
    kinds = {(service.tariff, service.other_arrangements) for service in serving}
    deadlines = {kind: list(tables.of(*kind).deadlines(day)) for kind in kinds}
    changes: dict[tuple[str, str], dict[str, Decimal]] = defaultdict(lambda: defaultdict(Decimal))
    for service in serving:
        dues, was = deadlines[service.tariff, service.other_arrangements], ZERO
        for row in nominations[service.agreement_id]:
            arrived_at = row.arrived_at.replace(microsecond=0)
            cycle = next((due.cycle.name for due in dues if arrived_at <= due.closes_at), AFTER_DEADLINE)
            changes[service.point.name, service.shipper_on(day).name][cycle] += row.dk - was
            was = row.dk
    in_order = sorted((due for dues in deadlines.values() for due in dues), key=lambda due: due.closes_at)
    order = [*(due.cycle.name for due in in_order), AFTER_DEADLINE]
    totals = []
    for (point, shipper), by_cycle in sorted(changes.items()):
        standing = ZERO
        for cycle in sorted(by_cycle, key=order.index):
            standing += by_cycle[cycle]
            totals.append(CycleTotal(day, point, shipper, cycle, by_cycle[cycle], standing))
    return totals
