"""What is nominated, confirmed and received on each gas day, for many agreements in a few queries."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from datetime import date, datetime
from decimal import Decimal
from typing import Any, NamedTuple

from django.db.models import OuterRef, Q, QuerySet, Subquery

from transport.agreements.models import Agreement, Appointment
from transport.gas_day import Span
from transport.metering.queries import suspended_spans
from transport.nominations.deadlines import Calendar, Timetables
from transport.nominations.models import Cut, HolidayEdit, Nomination, Receipt
from transport.prepared import Prepared, built_once
from transport.quantities import ZERO
from transport.tables import IN_FORCE, among
from transport.tariffs.queries import tariff_book


class DaySchedule(NamedTuple):
    nominated: Decimal  # 0 with no nomination, which `nomination_id` tells from a nomination of 0
    confirmed: Decimal  # after confirmation cuts, before any curtailment
    imbalance_dk: Decimal  # the part of `confirmed` that is to clear an imbalance
    automatic: bool
    receipt: Decimal | None  # the pipeline's report
    nomination_id: int | None
    nominated_imbalance_dk: Decimal  # the part of `nominated`, before any cut


NO_SCHEDULE = DaySchedule(ZERO, ZERO, ZERO, False, None, None, ZERO)
_HOLIDAY_EDITS = Prepared(HolidayEdit.objects.values_list("day", "name"))

Schedules = dict[int, dict[date, DaySchedule]]


def scheduled_by_day(agreement_ids: Collection[int], span: Span) -> Schedules:
    """Every agreement asked for is a key. A day with no nomination and no receipt is absent."""
    found = confirmed_by_day(agreement_ids, span)
    for pk, receipts in receipts_by_day(agreement_ids, span).items():
        for day, dk in receipts.items():
            nominated, confirmed, part, automatic, _, source, asked = found[pk].get(day, NO_SCHEDULE)
            found[pk][day] = DaySchedule(nominated, confirmed, part, automatic, dk, source, asked)
    return found


def confirmed_by_day(agreement_ids: Collection[int], span: Span) -> Schedules:
    """The same without receipts."""
    found = in_service_by_day(agreement_ids, span)
    for pk, day, dk, _ in cuts_during(agreement_ids, span):
        if (was := found[pk].get(day)) and dk < was.confirmed:
            # Gas to clear an imbalance has the lowest priority, so a cut takes it first.
            left = max(ZERO, was.imbalance_dk - (was.nominated - dk))
            found[pk][day] = was._replace(confirmed=dk, imbalance_dk=left)
    return found


def receipts_by_day(agreement_ids: Collection[int], span: Span) -> dict[int, dict[date, Decimal]]:
    found: dict[int, dict[date, Decimal]] = {pk: {} for pk in agreement_ids}
    for pk, day, dk in _receipts(agreement_ids, span):
        found[pk][day] = dk
    return found


@built_once
def cuts_during(ids: Collection[int], span: Span) -> QuerySet[Any, Any]:
    cuts = Cut.objects.filter(_in_force_for(ids, span))
    return cuts.values_list("agreement", "gas_day", "confirmed_dk", "reason")


@built_once
def _receipts(ids: Collection[int], span: Span) -> QuerySet[Any, Any]:
    return Receipt.objects.filter(_in_force_for(ids, span)).values_list("agreement", "gas_day", "dk")


def _in_force_for(agreement_ids: Collection[int], span: Span) -> Q:
    return Q(IN_FORCE, among("agreement", agreement_ids), gas_day__range=(span.first, span.last))


def in_service_by_day(agreement_ids: Collection[int], span: Span) -> Schedules:
    """The nominations in force, with nothing confirmed on days when service is suspended."""
    found = nominated_by_day(agreement_ids, span)
    for pk, stops in suspended_spans(agreement_ids, span).items():
        for day in found[pk].keys() & {day for stop in stops for day in stop}:
            found[pk][day] = found[pk][day]._replace(confirmed=ZERO, imbalance_dk=ZERO)
    return found


def nominations_during(agreement_ids: Collection[int], span: Span) -> QuerySet[Nomination]:
    """In order of arrival, whatever order they were stored in."""
    rows = Nomination.objects.filter(
        among("agreement", agreement_ids), end__gte=span.first, begin__lte=span.last
    )
    return rows.order_by("arrived_at", "pk")


@built_once
def _nominations(ids: Collection[int], span: Span) -> QuerySet[Any, Any]:
    fields = ("agreement", "marketer", "begin", "end", "dk", "imbalance_dk", "automatic", "pk")
    return nominations_during(ids, span).values_list(*fields)


def nominated_by_day(
    agreement_ids: Collection[int], span: Span, *, up_to: Mapping[int, int] | None = None
) -> Schedules:
    """The nomination in force on each day, before cuts and without receipts.

    The latest arrival is in force, except that an automatic one never outranks a person's. An agent's or
    shipper's lapses on days that it no longer serves, and leaves a gap for its successor to fill.
    With `up_to`, it is as it stood when those were the `newest_nomination_ids`.
    """
    rows = _nominations(agreement_ids, span)
    if up_to is not None:
        rows = [row for row in rows if row[-1] <= up_to[row[0]]]
    served = served_spans({row[0] for row in rows if row[1]})
    throughout = {key for key, runs in served.items() if any(run.covers(span) for run in runs)}
    days = list(span) if rows else []
    by_people: Schedules = {pk: {} for pk in agreement_ids}
    by_product: Schedules = defaultdict(dict)
    for agreement, marketer, begin, end, dk, part, automatic, pk in rows:
        layer = (by_product if automatic else by_people)[agreement]
        named = days[bisect_left(days, begin) : bisect_right(days, end)]
        schedule = DaySchedule(dk, dk, part, automatic, None, pk, part)
        for day in named:
            layer[day] = schedule
        if marketer and (agreement, marketer) not in throughout:
            for day in _outside(named, served[agreement, marketer]):
                del layer[day]
    for agreement, layer in by_product.items():
        by_people[agreement] = layer | by_people[agreement]
    return by_people


def served_spans(agreement_ids: Collection[int]) -> dict[tuple[int, int], list[Span]]:
    """The days on which a marketer's nominations stand, by agreement and organization.

    An appointment that was amended still counts for the days that had begun by then, so that a
    back-dated change never unschedules gas that has flowed.
    """
    spans = defaultdict(list)
    book = None
    for agreement, organization, start, end, superseded_at, code in _appointments(agreement_ids):
        span = Span.of(start, end)
        if superseded_at:
            book = book or tariff_book()
            span = Span(start, min(span.last, book.clock(code).day_of(superseded_at)))
        spans[agreement, organization].append(span)
    return spans


@built_once
def _appointments(ids: Collection[int]) -> QuerySet[Any, Any]:
    fields = ("agreement", "organization", "start", "end", "superseded_at", "agreement__tariff")
    return Appointment.objects.filter(among("agreement", ids)).values_list(*fields)


def nominations_on(agreement_ids: Collection[int], day: date) -> dict[int, list[Nomination]]:
    """Each nomination that has stood for the day, in the order that they replaced one another."""
    rows = list(nominations_during(agreement_ids, Span(day, day)).order_by("-automatic", "arrived_at", "pk"))
    served = served_spans({row.agreement_id for row in rows if row.marketer_id})
    found: dict[int, list[Nomination]] = {pk: [] for pk in agreement_ids}
    for row in rows:
        earlier = found[row.agreement_id]
        if row.marketer_id and _outside([day], served[row.agreement_id, row.marketer_id]):
            earlier[:] = [other for other in earlier if other.automatic and not row.automatic]
        else:
            earlier.append(row)
    return found


def newest_nomination_ids(agreement_ids: Collection[int]) -> dict[int, int]:
    """For `Request.last_seen`. Ask for these before the quantities that will be shown with them."""
    return dict.fromkeys(agreement_ids, 0) | {pk: newest for pk, newest in _newest(agreement_ids) if newest}


@built_once
def _newest(ids: Collection[int]) -> QuerySet[Any, Any]:
    newest = Nomination.objects.filter(agreement=OuterRef("pk")).order_by("-pk").values("pk")[:1]
    return Agreement.objects.filter(among("pk", ids)).values_list("pk", Subquery(newest))


def calendar() -> Calendar:
    return Calendar(dict(_HOLIDAY_EDITS()))


def timetables(at: datetime) -> Timetables:
    return Timetables(tariff_book(), calendar(), at)


def _outside(days: Sequence[date], spans: Sequence[Span]) -> list[date]:
    for span in spans:
        if span.first <= days[0] and days[-1] <= span.last:
            return []
    return [day for day in days if not any(day in span for span in spans)]
