"""Reads what suggestions are made from, for a batch of agreements in a fixed number of queries."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from functools import cache

from transport.actors import Actor
from transport.agreements.access import visible_agreements, visible_spans
from transport.agreements.models import Agreement, Terms
from transport.agreements.queries import on_day, terms_by_agreement, terms_during
from transport.balancing.queries import facts_by_day
from transport.curtailments.queries import limits_by_day
from transport.gas_day import ALL_DAYS, DAY, EARLIEST_DAY, GasClock, Span
from transport.metering.queries import suspended_spans, use_by_meter
from transport.nominations.queries import calendar
from transport.options.queries import option_texts
from transport.suggestions.options import CORRECTION_PERCENT, LAST_DAYS, LAST_DAYS_PERCENT
from transport.suggestions.steering import Bounds, ServiceDay
from transport.tables import among
from transport.tariffs.queries import tariff_book

BATCH = 500

Uses = dict[int, dict[date, Decimal]]


@dataclass(slots=True)
class Point:
    """A transportation agreement as one actor may see it."""

    agreement: Agreement
    terms: Sequence[Terms]  # over its whole life
    served: Sequence[Span]
    history: Sequence[Span]  # the days whose use the actor may learn of
    days: list[ServiceDay] = field(default_factory=list)

    def terms_near(self, day: date) -> Terms:
        return next((terms for terms in reversed(self.terms) if terms.start <= day), self.terms[0])

    def community(self, day: date) -> str:
        return self.terms_near(day).community.lower()

    def may_learn(self, span: Span) -> bool:
        return any(days.covers(span) for days in self.history)


def points_by_clock(actor: Actor, agreement_ids: Collection[int]) -> Iterator[tuple[GasClock, list[Point]]]:
    """Sales service, and what the actor may not see, are left out."""
    book = tariff_book()
    codes = {version.code for version in book if version.nominations}
    agreements = list(visible_agreements(actor).filter(among("pk", agreement_ids), tariff__in=codes))
    ids = [agreement.pk for agreement in agreements]
    terms, served = terms_by_agreement(ids, places=False), visible_spans(actor, ids)
    history = visible_spans(actor, ids, use_history=True)
    clock, found = cache(book.clock), defaultdict(list)
    for agreement in agreements:
        pk = agreement.pk
        found[clock(agreement.tariff_id)].append(Point(agreement, terms[pk], served[pk], history[pk]))
    yield from found.items()


def add_days(points: Sequence[Point], span: Span) -> None:
    """Gives each point its days of service in `span` that the actor may see."""
    ids = [point.agreement.pk for point in points]
    facts, orders, stops = facts_by_day(ids, span), limits_by_day(ids, span), suspended_spans(ids, span)
    version = cache(tariff_book().nearest)
    for point in points:
        pk, code = point.agreement.pk, point.agreement.tariff_id
        own, ordered = facts.get(pk, []), orders.get(pk, {})
        stopped = {day for stop in stops.get(pk, ()) for day in stop}
        if point.served != [ALL_DAYS]:
            own = [it for it in own if any(it.day in days for days in point.served)]
        for it in own:
            terms = on_day(point.terms, it.day)
            most = terms.max_daily_dk if terms else None
            point.days.append(
                ServiceDay(it, version(code, it.day), most, ordered.get(it.day), it.day in stopped)
            )


def use_history(points: Sequence[Point], spans: Sequence[Span]) -> Uses:
    """The use that says something of each agreement's demand, and that the actor may learn of.

    That takes in its meter's days before the agreement began, unless they were another customer's.
    A curtailed day shows the order and not the demand, so it is left out.
    """
    meters = {terms.meter_id for point in points for terms in point.terms}
    whole = Span(min(span.first for span in spans), max(span.last for span in spans))
    reads: Uses = defaultdict(dict)
    for span in spans:
        # Flags are not asked for: they are for staff to clear, and a flagged day still counts.
        for meter, days in use_by_meter(meters, span, flags=False).items():
            reads[meter].update({day: use.dk for day, use in days.items()})
    owners = defaultdict(list)
    taken = terms_during(whole).filter(among("meter", meters))
    for meter, customer, start, end in taken.values_list("meter", "agreement__customer", "start", "end"):
        owners[meter].append((customer, Span.of(start, end)))
    curtailed = limits_by_day([point.agreement.pk for point in points], whole, judged=False)

    found: Uses = {}
    for point in points:
        first, customer = point.terms[0], point.agreement.customer_id
        theirs = [days.last + DAY for owner, days in owners[first.meter_id] if owner != customer]
        since = max((day for day in theirs if day <= first.start), default=EARLIEST_DAY)
        runs = [(first.meter_id, Span(since, first.start - DAY))]
        runs += [(terms.meter_id, terms.span) for terms in point.terms]
        own = found[point.agreement.pk] = {}
        for meter, run in runs:
            for seen in filter(None, (run.overlap(days) for days in point.history)):
                own.update(_within(reads[meter], seen))
        for day in curtailed.get(point.agreement.pk, ()):
            own.pop(day, None)
    return found


def holidays_during(span: Span) -> frozenset[date]:
    return frozenset(filter(calendar().holiday, span))


def correction_bounds() -> Bounds:
    texts = option_texts()
    wanted = (CORRECTION_PERCENT, LAST_DAYS, LAST_DAYS_PERCENT)
    return Bounds(*(option.parse(texts.get(option.key, "")) for option in wanted))


def _within(days: Mapping[date, Decimal], span: Span) -> dict[date, Decimal]:
    first, last = span.first, span.last
    return {day: dk for day, dk in days.items() if first <= day <= last}
