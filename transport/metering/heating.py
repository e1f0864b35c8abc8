"""Recording the gas's heating value at each receipt point."""

from collections.abc import Iterable, Sequence
from datetime import date, datetime
from decimal import Decimal

from django.db import transaction
from django.db.models import Min

from transport.actors import Actor
from transport.agreements.queries import points_named, terms_during
from transport.audit.operations import Event, audit
from transport.batches import Outcome
from transport.changes.operations import mark_changed
from transport.gas_day import DAY, EARLIEST_DAY, LATEST_DAY, Span
from transport.metering.models import HeatingValue, PeriodRead
from transport.metering.operations import METER_STAFF
from transport.metering.rows import HeatingValueRow
from transport.metering.sites import widen
from transport.quantities import plain
from transport.refusals import Problem, refuse_if_any
from transport.tables import IN_FORCE, lock

# Wide enough for landfill gas and propane-air, narrow enough to catch a value in another unit.
LEAST_BTU, MOST_BTU = Decimal(400), Decimal(2600)


@transaction.atomic
def record_heating_values(actor: Actor, at: datetime, rows: Sequence[HeatingValueRow]) -> Outcome:
    actor.require(*METER_STAFF)
    lock("heating-values")
    sent, outcome = _checked_values(rows), Outcome()
    stored = HeatingValue.objects.filter(IN_FORCE, receipt_point__in={point for point, _ in sent})
    known = {(value.receipt_point_id, value.date): value for value in stored}
    new = {
        key: row for key, row in sent.items() if key not in known or known[key].btu_per_cf != row.btu_per_cf
    }
    replaced = [known[key].pk for key in new if key in known]
    outcome.corrected, outcome.added = len(replaced), len(new) - len(replaced)
    outcome.unchanged = len(rows) - len(new)
    if not new:
        return outcome
    HeatingValue.objects.filter(pk__in=replaced).update(superseded_at=at)
    HeatingValue.objects.bulk_create(
        (
            HeatingValue(receipt_point_id=point, date=day, btu_per_cf=row.btu_per_cf, recorded_at=at)
            for (point, day), row in new.items()
        ),
        batch_size=2000,
    )
    mark_changed(at, "The gas's heating value was updated", _converted_with(new, known))
    events = []
    for key, row in new.items():
        was = f", in place of {plain(known[key].btu_per_cf)}" if key in known else ""
        summary = (
            f"Set {row.receipt_point}'s heating value from {row.date} to {plain(row.btu_per_cf)} Btu{was}"
        )
        events.append(Event("heating_value.recorded", summary))
    audit(actor, at, events)
    return outcome


def _checked_values(rows: Sequence[HeatingValueRow]) -> dict[tuple[int, date], HeatingValueRow]:
    points = points_named(row.receipt_point.strip() for row in rows)
    sent: dict[tuple[int, date], HeatingValueRow] = {}
    problems = []
    for index, row in enumerate(rows):
        point = points.get(row.receipt_point.strip().lower())
        if point is None:
            message = f"There is no receipt point {row.receipt_point}. An agreement must name it first."
            problems.append(Problem(message, "receipt_point", "not_found", index))
        elif not EARLIEST_DAY <= row.date <= LATEST_DAY:
            problems.append(Problem(f"Check the year of {row.date}.", "date", index=index))
        elif not (row.btu_per_cf.is_finite() and LEAST_BTU <= row.btu_per_cf <= MOST_BTU):
            message = (
                f"Enter Btu per cubic foot, from {LEAST_BTU} to {MOST_BTU:,}. Natural gas is near 1,030."
            )
            problems.append(Problem(message, "btu_per_cf", index=index))
        else:
            clean = HeatingValueRow(point.name, row.date, round(row.btu_per_cf, 6))
            if sent.setdefault((point.pk, row.date), clean) != clean:
                message = f"An earlier row gives {point.name} another value for {row.date}."
                problems.append(Problem(message, "btu_per_cf", "conflict", index))
    refuse_if_any(problems)
    return sent


def _converted_with(new: Iterable[tuple[int, date]], known: Iterable[tuple[int, date]]) -> dict[int, Span]:
    """The agreements' days that use the new values: each stands until the point's next."""
    stands: dict[int, Span] = {}
    for point, day in new:
        widen(stands, point, day, day)
    ends = dict.fromkeys(stands, LATEST_DAY)
    for point, day in known:
        if point in stands and day > stands[point].last:
            ends[point] = min(ends[point], day - DAY)
    since = Span.of(min(span.first for span in stands.values()), None)
    terms = terms_during(since).filter(receipt_point__in=stands, meter__altitude_factor__isnull=False)
    # A billing period takes the value of its last day, so the change reaches back to its first.
    periods = PeriodRead.objects.filter(IN_FORCE, meter__in=terms.values("meter"), last__gte=since.first)
    begun = dict(periods.values_list("meter").annotate(Min("first")))
    spans: dict[int, Span] = {}
    for agreement, meter, point, start, end in terms.values_list(
        "agreement", "meter", "receipt_point", "start", "end"
    ):
        first = min(stands[point].first, begun.get(meter, LATEST_DAY))
        if days := Span(first, ends[point]).overlap(Span.of(start, end)):
            widen(spans, agreement, days.first, days.last)
    return spans
