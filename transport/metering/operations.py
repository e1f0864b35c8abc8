"""Recording reads."""

from collections.abc import Collection, Mapping, Sequence
from datetime import datetime, timedelta
from typing import Any

from django.db import transaction
from django.db.models import Min
from django.db.models.functions import Lower

from transport.actors import Actor, Role
from transport.agreements.models import Meter
from transport.audit.operations import Event, audit
from transport.batches import Outcome
from transport.changes.operations import mark_changed
from transport.gas_day import DAY, Span
from transport.metering.intake import Batch, Reads
from transport.metering.models import DialRead, Estimate
from transport.metering.rows import DayRow, DialRow, IntervalRow, PeriodRow, ReadRow
from transport.metering.rules import HISTORY
from transport.metering.sites import Site, agreement_spans, lock_meters, sites_of, widen
from transport.metering.storing import Difference, compare, write
from transport.refusals import refuse_if_any
from transport.tables import IN_FORCE, among

METER_STAFF = (Role.GAS_SUPPLY, Role.BILLING)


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
    estimates = Estimate.objects.filter(IN_FORCE, among("meter", difference.new), overrides=True)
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
