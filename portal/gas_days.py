"""A delivery point's gas days with every figure side by side, for pages and the API alike."""

from datetime import date, datetime
from decimal import Decimal
from typing import NamedTuple

from transport.actors import Actor
from transport.agreements.access import visible_spans
from transport.curtailments.limits import DayLimit
from transport.curtailments.queries import limits_by_day
from transport.gas_day import GasClock, Span
from transport.metering.queries import DayUse, use_by_day
from transport.nominations.deadlines import Deadline
from transport.nominations.history import cut_reasons
from transport.nominations.points import Service, services_of
from transport.nominations.queries import NO_SCHEDULE, DaySchedule, scheduled_by_day, timetables


class GasDay(NamedTuple):
    service: Service
    day: date
    clock: GasClock
    due: Deadline | None  # the cycle that a nomination would enter now; None once the day has closed
    holiday: str
    schedule: DaySchedule
    cut_reason: str
    limit: DayLimit | None
    use: DayUse | None

    @property
    def nominated_dk(self) -> Decimal | None:
        return self.schedule.nominated if self.schedule.nomination_id else None

    @property
    def confirmed_dk(self) -> Decimal | None:
        return self.schedule.confirmed if self.schedule.nomination_id else None

    @property
    def scheduled_dk(self) -> Decimal:
        return self.limit.scheduled(self.schedule.confirmed) if self.limit else self.schedule.confirmed


def gas_days(
    actor: Actor, at: datetime, agreement_ids: list[int], span: Span, *, use: bool = True
) -> list[GasDay]:
    """The days of transportation service that the actor may see, by agreement and day."""
    tables, seen = timetables(at), visible_spans(actor, agreement_ids)
    serving = services_of(tables.book, seen, span)
    ids = list({service.agreement_id for service in serving})
    schedules, reasons = scheduled_by_day(ids, span), cut_reasons(ids, span)
    limits = limits_by_day(ids, span, judged=False)
    used = use_by_day(ids, span, flags=False) if use else {}
    found, holidays = [], {day: tables.calendar.holiday(day) for day in span}
    for service in serving:
        pk, table = service.agreement_id, tables.of(service.tariff, service.other_arrangements)
        schedule, limit, read = schedules[pk], limits.get(pk, {}), used.get(pk, {})
        found += [
            GasDay(
                service,
                day,
                table.clock,
                table.open_cycle(day),
                holidays[day],
                schedule.get(day, NO_SCHEDULE),
                reasons.get((pk, day), ""),
                limit.get(day),
                read.get(day),
            )
            for served in seen[pk]
            for day in service.span.overlap(served) or ()
        ]
    return found
