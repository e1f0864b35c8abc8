"""What still needs nominating: gaps before the next deadline, and standing nominations that run out."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from itertools import product

from django.db.models import F, QuerySet

from transport.actors import Actor
from transport.agreements.access import visible_agreements, visible_spans
from transport.agreements.models import Agreement
from transport.gas_day import CENTRAL, DAY, GasClock, Span
from transport.metering.queries import suspended_spans
from transport.nominations.deadlines import Deadline, Timetables
from transport.nominations.history import visible_nominations
from transport.nominations.mandated import Mandated
from transport.nominations.models import Nomination
from transport.nominations.options import STANDING_WARNING_DAYS
from transport.nominations.points import Service, services, services_of, visible_terms
from transport.nominations.queries import (
    NO_SCHEDULE,
    newest_nomination_ids,
    nominated_by_day,
    served_spans,
    timetables,
)
from transport.nominations.rules import enclosing
from transport.nominations.summing import may_lack_nominations
from transport.options.queries import option
from transport.tables import among
from transport.tariffs.queries import tariff_book

# One for a week or less is a scheduler's ordinary work, and the daily reminder covers its end.
STANDING_AFTER = timedelta(days=7)
LOOK_AHEAD = timedelta(days=400)


@dataclass(frozen=True, slots=True)
class Gap:
    service: Service
    days: Sequence[date]
    due: Deadline
    closed: bool
    clock: GasClock


def missing_nominations(
    actor: Actor,
    at: datetime,
    *,
    within: timedelta | None = None,
    overdue: bool = False,
    only: Collection[int] | None = None,
) -> list[Gap]:
    """Days with no nomination that each tariff's next main deadline is for, if that comes `within`.

    `overdue` adds the days to come whose main deadline has passed. Days left to automatic
    nomination are not missing.
    """
    tables = timetables(at)
    expected = _expected(tables, at, within, overdue)
    if not expected:
        return []
    span = enclosing(days for periods in expected.values() for _, days in periods)
    by_kind = {kind: enclosing(days for _, days in periods) for kind, periods in expected.items()}
    doubtful = may_lack_nominations(actor, span, by_kind) if only is None else only
    seen = visible_spans(actor, doubtful)
    serving = services_of(tables.book, seen, span)
    ids = {service.agreement_id for service in serving}
    nominated, suspended = nominated_by_day(ids, span), suspended_spans(ids, span)
    gaps, mandated = [], Mandated(at, ids)
    for service in serving:
        pk, table = service.agreement_id, tables.of(service.tariff, service.other_arrangements)
        for due, days in expected.get((service.tariff, service.other_arrangements), ()):
            missing = [
                day
                for day in days.overlap(service.span) or ()
                if day not in nominated[pk]
                and any(day in served for served in seen[pk])
                and not any(day in stopped for stopped in suspended.get(pk, ()))
                and not mandated.will_fill(pk, table, day)
            ]
            if missing:
                closed = due.closes_at < at.replace(microsecond=0)
                gaps.append(Gap(service, missing, due, closed, tables.book.clock(service.tariff)))
    return sorted(gaps, key=lambda gap: gap.due.closes_at)


def _expected(
    tables: Timetables, at: datetime, within: timedelta | None, overdue: bool
) -> dict[tuple[str, bool], list[tuple[Deadline, Span]]]:
    expected = defaultdict(list)
    for kind in product(tables.nominating_codes, (False, True)):
        table = tables.of(*kind)
        due, tomorrow = table.next_main_deadline(), table.clock.day_of(at) + DAY
        if overdue and tomorrow < due.days.first:
            *_, last = table.deadlines(tomorrow)
            expected[kind].append((table.open_cycle(tomorrow) or last, Span(tomorrow, due.days.first - DAY)))
        if within is None or due.closes_at - at <= within:
            expected[kind].append((due, table.days_expected(due)))
    return expected


@dataclass(frozen=True, slots=True)
class Point:
    """A delivery point as it stands for its next deadline."""

    service: Service
    first_open_day: date
    next_deadline: Deadline
    missing_days: Sequence[date]
    last_seen: int


def nominating_agreements(actor: Actor, at: datetime) -> QuerySet[Agreement]:
    """Those that the actor serves today or later."""
    codes = {version.code for version in tariff_book() if version.nominations}
    return visible_agreements(actor, Span.of(CENTRAL.day_of(at), None)).filter(tariff__in=codes)


def delivery_points(actor: Actor, at: datetime, only: Collection[int] | None = None) -> list[Point]:
    """Those that the actor serves today or later, each with the first terms that it has from today."""
    tables = timetables(at)
    onward = Span.of(CENTRAL.day_of(at), None)
    first: dict[int, Service] = {}
    terms = visible_terms(actor, onward)
    serving = services(tables.book, terms if only is None else terms.filter(among("agreement", only)), onward)
    seen = visible_spans(actor, {service.agreement_id for service in serving})
    for service in serving:
        if any(service.span.overlap(span) for span in seen[service.agreement_id]):
            first.setdefault(service.agreement_id, service)
    newest, missing = newest_nomination_ids(list(first)), defaultdict[int, list[date]](list)
    for gap in missing_nominations(actor, at, only=only):
        missing[gap.service.agreement_id] += gap.days
    return [
        Point(service, table.first_open(), table.next_deadline(), missing[pk], newest[pk])
        for pk, service in first.items()
        for table in [tables.of(service.tariff, service.other_arrangements)]
    ]


@dataclass(frozen=True, slots=True)
class Standing:
    nomination: Nomination
    last_day: date  # before its end where the sender's appointment ends first
    runs_out: bool  # soon, with nothing nominated for the day after


def standing_nominations(actor: Actor, at: datetime, *, ending_soon: bool = False) -> list[Standing]:
    """Nominations for more than a week that are still in force on a day to come, soonest to end first."""
    book, warning = tariff_book(), option(STANDING_WARNING_DAYS) * DAY
    horizon = Span(at.date() - 2 * DAY, at.date() + warning + 2 * DAY)
    long = (
        visible_nominations(actor).filter(end__gte=horizon.first).filter(end__gte=F("begin") + STANDING_AFTER)
    )
    rows = list(long.filter(end__lte=horizon.last) if ending_soon else long)
    if not rows:
        return []
    ids = {row.agreement_id for row in rows}
    reach = min(max(row.end for row in rows) + DAY, at.date() + LOOK_AHEAD)
    nominated = nominated_by_day(ids, Span(horizon.first, reach))
    served, seen = served_spans(ids), visible_spans(actor, ids)
    found = []
    for row in rows:
        today, days = book.clock(row.agreement.tariff_id).day_of(at), nominated[row.agreement_id]
        last = min(row.end, row.agreement.span.last)
        if row.marketer_id:
            last = min(
                last, max((run.last for run in served[row.agreement_id, row.marketer_id]), default=last)
            )
        coming = Span(max(today, row.begin), min(last, reach))
        if row.begin > reach or any(days.get(day, NO_SCHEDULE).nomination_id == row.pk for day in coming):
            following = last + DAY
            gap = following not in days and following in row.agreement.span
            ours = any(following in run for run in seen.get(row.agreement_id, ()))
            found.append(Standing(row, last, last <= today + warning and gap and ours))
    return sorted(found, key=lambda standing: (standing.last_day, standing.nomination.agreement.number))
