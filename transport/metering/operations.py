"""Recording reads and heating values."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from datetime import date, datetime, timedelta
from decimal import Decimal
from typing import Any

from django.db import transaction
from django.db.models import Min
from django.db.models.functions import Lower

from transport.actors import Actor, Role
from transport.agreements.models import Meter
from transport.agreements.queries import points_named, terms_during
from transport.audit.operations import Event, audit
from transport.batches import Outcome
from transport.changes.operations import mark_changed
from transport.gas_day import DAY, EARLIEST_DAY, LATEST_DAY, Span
from transport.metering.intake import Batch, Reads
from transport.metering.models import DialRead, Estimate, HeatingValue, PeriodRead
from transport.metering.rows import DayRow, DialRow, HeatingValueRow, IntervalRow, PeriodRow, ReadRow
from transport.metering.rules import HISTORY
from transport.metering.sites import Site, agreement_spans, lock_meters, sites_of, widen
from transport.metering.storing import Difference, compare, write
from transport.quantities import plain
from transport.refusals import Problem, refuse_if_any
from transport.tables import IN_FORCE, lock

METER_STAFF = (Role.GAS_SUPPLY, Role.BILLING)

# Wide enough for landfill gas and propane-air, narrow enough to catch a value in another unit.
LEAST_BTU, MOST_BTU = Decimal(400), Decimal(2600)


@transaction.atomic
def record_reads(actor: Actor, at: datetime, rows: Sequence[ReadRow]) -> Outcome:
    """Any mix of kinds, in any order. All are stored or none."""
    actor.require(*METER_STAFF)
    named = _locked_sites(actor, {row.meter for row in rows})
    sites = {site.id: site for site in named.values()}
    batch = Batch(actor, at, rows, named)
    differences = [compare(batch, kind) for kind, reads in batch.reads.items() if reads]
    refuse_if_any([problem for difference in differences for problem in difference.problems])

    outcome = Outcome(unchanged=batch.repeats, warnings=list(batch.unbillable.values()))
    for difference in differences:
        corrected = sum(map(len, difference.corrections.values()))
        outcome.corrected += corrected
        outcome.added += sum(map(len, difference.new.values())) - corrected
        outcome.unchanged += difference.unchanged
        if difference.new:
            write(difference, at, actor.label)
            _displace_estimates(difference, sites)
            _mark_and_audit(actor, at, difference, sites)
    if outcome.added or outcome.corrected:
        meters = {pk for difference in differences for pk in difference.new}
        summary = f"Recorded reads: {outcome.added:,} new, {outcome.corrected:,} corrected"
        audit(actor, at, Event("reads.recorded", summary, details={"meters": len(meters)}))
    return outcome


def _locked_sites(actor: Actor, names: Collection[str]) -> dict[str, Site]:
    keys = {name: name.strip().lower() for name in names if "\0" not in name}
    meters = Meter.objects.annotate(key=Lower("number")).filter(key__in=set(keys.values()))
    if actor.meter_ids is not None:
        meters = meters.filter(pk__in=actor.meter_ids)
    ids = dict(meters.values_list("key", "pk"))
    lock_meters(ids.values())
    sites = sites_of(ids.values())
    return {name: sites[ids[key]] for name, key in keys.items() if key in ids}


def _days_of(kind: type, site: Site, key: Any, values: Sequence[Any]) -> Span:
    """The gas days that one read is part of. A dial's reading can end one day and start the next."""
    if kind is DayRow:
        return Span(key, key)
    if kind is PeriodRow:
        return Span(key, values[-1])
    return Span(site.day_of(key if kind is IntervalRow else key - timedelta.resolution), site.day_of(key))


def _spans(kind: type, sites: Mapping[int, Site], *all_reads: Reads) -> dict[int, Span]:
    spans: dict[int, Span] = {}
    for reads in all_reads:
        for pk, own in reads.items():
            for key in (min(own), max(own)) if own else ():
                days = _days_of(kind, sites[pk], key, own[key])
                widen(spans, pk, days.first, days.last)
    return spans


def _displace_estimates(difference: Difference, sites: Mapping[int, Site]) -> None:
    """An estimate made over a doubtful read gives way to a later read of that day."""
    estimates = Estimate.objects.filter(IN_FORCE, overrides=True, meter__in=difference.new)
    rows = list(estimates.values_list("pk", "meter", "gas_day"))
    read_again = {
        (meter, day)
        for meter in {row[1] for row in rows}
        for key, values in difference.new[meter].items()
        for day in _days_of(difference.kind, sites[meter], key, values)
    }
    Estimate.objects.filter(pk__in=[row[0] for row in rows if row[1:] in read_again]).update(overrides=False)


def _mark_and_audit(actor: Actor, at: datetime, difference: Difference, sites: Mapping[int, Site]) -> None:
    kind, corrections = difference.kind, difference.corrections
    added, corrected = dict(difference.new), {}
    for pk, keys in corrections.items():
        corrected[pk] = {key: added[pk][key] for key in keys}
        added[pk] = {key: values for key, values in added[pk].items() if key not in keys}
    changed = _spans(kind, sites, corrected, difference.replaced)
    for cause, spans in (
        ("A meter read arrived", _spans(kind, sites, added)),
        ("A meter read was corrected", changed),
    ):
        mark_changed(at, cause, agreement_spans(sites, _dial_reach(spans) if kind is DialRow else spans))

    events = [
        Event("reads.corrected", f"Corrected meter reads for {days_text(days)}", agreement)
        for agreement, days in agreement_spans(sites, changed).items()
    ]
    if kind is DayRow:
        for pk, reads in difference.new.items():
            if days := [day for day, values in reads.items() if values[-1]]:
                span = Span(min(days), max(days))
                summary = (
                    f"Accepted days that start at midnight as gas days: {sites[pk].number}, {days_text(span)}"
                )
                events.append(Event("reads.midnight_accepted", summary, sites[pk].on(span.last).agreement_id))
    audit(actor, at, events)


def _dial_reach(spans: Mapping[int, Span]) -> dict[int, Span]:
    """A reading also decides whether drops after it are rollovers, and zeros before it real."""
    zeros = DialRead.objects.filter(IN_FORCE, meter__in=spans, quantity=0)
    earliest = dict(zeros.values_list("meter").annotate(Min("read_at")))
    reach = {}
    for pk, span in spans.items():
        first = span.first
        if pk in earliest:
            first = max(min(first, earliest[pk].date() - 2 * DAY), first - 4 * HISTORY)
        reach[pk] = Span(first, span.last + HISTORY)
    return reach


def days_text(span: Span) -> str:
    return str(span.first) if span.days == 1 else f"{span.first} to {span.last}"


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
