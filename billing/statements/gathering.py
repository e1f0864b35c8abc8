"""Reads everything that a month is priced from, for a batch of agreements in a fixed number of queries."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from datetime import date, datetime
from decimal import Decimal
from functools import cache
from typing import Any, TypeVar

from django.db.models import Min, QuerySet

from billing.adjustments.models import ChargeWaiver
from billing.adjustments.queries import charges_during, shares_of, taxes_during
from billing.charges.inputs import (
    MonthInputs,
    MonthWeather,
    Negotiated,
    PeriodUse,
    ServiceTerms,
    Waiver,
    quotes_needed,
    versions_needed,
)
from billing.charges.sharing import PipelineShare
from billing.prices.queries import quotes_of_month
from billing.prices.rules import Quote, Quotes, series_rules
from billing.statements.options import BALANCING_TOLERANCE
from transport.agreements.models import Agreement, NegotiatedRate
from transport.agreements.queries import overlapping, terms_during
from transport.balancing.queries import facts_by_day
from transport.balancing.rules import DayFacts, excess_by_order
from transport.curtailments.models import Restriction
from transport.curtailments.queries import restricted_among, restrictions_during
from transport.gas_day import DAY, Span, month_span
from transport.metering.queries import period_use_by_month
from transport.options.queries import option
from transport.prepared import built_once
from transport.tables import IN_FORCE, among
from transport.tariffs.queries import tariff_book
from transport.tariffs.schema import TariffVersion
from transport.weather.queries import weather_of_month

Days = Mapping[int, Sequence[DayFacts]]
Run = TypeVar("Run")


def gather_inputs(
    agreement_ids: Collection[int],
    month: date,
    at: datetime,
    *,
    with_shares: bool = True,
    days: Days | None = None,
    quotes: Quotes | None = None,
) -> dict[int, MonthInputs]:
    """Each agreement's gas days of `month` that had ended by `at`. One with none is left out.

    It holds all of the batch's days in memory, so pass a few thousand agreements at most.
    Shares of pipeline charges need the days of everyone at the receipt point. `days` stand in for the
    stored ones, as in a projection. `quotes` are the month's, where the caller has read them.
    """
    span, book = month_span(month), tariff_book()
    named = {pk: (number, code) for pk, number, code in _served(agreement_ids, span)}
    ended = {code: book.clock(code).last_completed(at) for code in {code for _, code in named.values()}}
    if not named or max(ended.values()) < span.first:
        return {}
    if days is None:
        days = facts_by_day(named, Span(span.first, min(span.last, max(ended.values()))))
    sales = {code for code in ended if not book.nearest(code, month).is_transportation}
    periods = _periods([pk for pk, (_, code) in named.items() if code in sales], month)
    terms, waivers = _runs(_terms(named, span), span, ServiceTerms), _waivers(named, month)
    negotiated = _runs(_negotiated(named, span), span, Negotiated)
    communities = {row.community for rows in terms.values() for row in rows if row.community}
    weather, taxes = (_weather(communities, month), taxes_during(span)) if communities else ({}, {})
    shares, earlier = _shares(days, span) if with_shares else {}, _earlier_excess(days, span)
    prices = quotes_of_month(series_rules(book), month) if quotes is None else quotes
    tolerance = option(BALANCING_TOLERANCE)

    @cache
    def priced_by(
        code: str, covered: Span, firm_tariffs: frozenset[str | None]
    ) -> tuple[tuple[TariffVersion, ...], dict[str, tuple[Quote, ...]]]:
        versions = versions_needed(book, code, covered, firm_tariffs)
        return versions, quotes_needed(versions, prices)

    found = {}
    for pk, (number, code) in named.items():
        last, running = ended[code], ended[code] < span.last
        own = days.get(pk, ())
        if running and code in sales and not book.nearest(code, month).interruptible:
            last = min(last, _billable_through(own, periods.get(pk, ()), last))
        if own and own[-1].day > last:
            own = [facts for facts in own if facts.day <= last]
        if not own:
            continue
        places = sorted({row.community.lower() for row in terms[pk]})
        firm_tariffs = frozenset(row.firm_tariff for row in terms[pk])
        versions, own_quotes = priced_by(code, Span(own[0].day, own[-1].day), firm_tariffs)
        found[pk] = MonthInputs(
            agreement=number,
            tariff=code,
            month=month,
            days=tuple(own),
            terms=tuple(terms[pk]),
            negotiated=tuple(negotiated.get(pk, ())),
            periods=tuple(periods.get(pk, ())),
            versions=versions,
            quotes=own_quotes,
            weather=tuple(weather[place] for place in places if place in weather),
            running=running,
            balancing_tolerance=tolerance,
            earlier_excess=earlier.get(pk, {}),
            shares=tuple(shares.get(pk, ())),
            waivers=tuple(waivers.get(pk, ())),
            taxes=tuple(tax for place in places for tax in taxes.get(place, ())),
        )
    return found


def _billable_through(days: Sequence[DayFacts], periods: Sequence[PeriodUse], otherwise: date) -> date:
    """A firm meter with no daily reads is read once a billing period, so its running month waits for that."""
    if any(facts.used is not None for facts in days):
        return otherwise
    return periods[-1].last if periods else date.min


@built_once
def _served(ids: Collection[int], span: Span) -> QuerySet[Any, Any]:
    served = Agreement.objects.filter(overlapping(span), among("pk", ids))
    return served.order_by("pk").values_list("pk", "number", "tariff")


@built_once
def _terms(ids: Collection[int], span: Span) -> QuerySet[Any, Any]:
    return terms_during(span).filter(among("agreement", ids)).values_list(
        "agreement", "start", "end", "firm_tariff", "meter__cfh", "transmission_level",
        "also_interruptible_sales", "employee", "community",
    )  # fmt: skip


@built_once
def _negotiated(ids: Collection[int], span: Span) -> QuerySet[Any, Any]:
    rates = NegotiatedRate.objects.filter(IN_FORCE, overlapping(span), among("agreement", ids))
    return rates.order_by("start").values_list("agreement", "start", "end", "rate_per_dk")


def _runs(rows: Iterable[tuple[Any, ...]], span: Span, kind: Callable[..., Run]) -> dict[int, list[Run]]:
    """By agreement, each cut to the span."""
    found = defaultdict(list)
    for pk, start, end, *rest in rows:
        found[pk].append(kind(max(start, span.first), min(end or span.last, span.last), *rest))
    return found


@built_once
def _waived(ids: Collection[int], month: date) -> QuerySet[Any, Any]:
    waivers = ChargeWaiver.objects.filter(IN_FORCE, among("agreement", ids), month=month)
    return waivers.order_by("pk").values_list("agreement", "charge", "reason", "amount")


def _waivers(agreement_ids: Collection[int], month: date) -> dict[int, list[Waiver]]:
    found = defaultdict(list)
    for pk, charge, reason, amount in _waived(agreement_ids, month):
        found[pk].append(Waiver(charge, reason, amount))
    return found


def _periods(agreement_ids: Collection[int], month: date) -> dict[int, list[PeriodUse]]:
    return {
        pk: [PeriodUse(part.span.first, part.span.last, part.dk) for part in parts if part.dk is not None]
        for pk, parts in (period_use_by_month(agreement_ids, month) if agreement_ids else {}).items()
    }


def _weather(communities: Collection[str], month: date) -> dict[str, MonthWeather]:
    return {
        key: MonthWeather(known.community, known.normal, known.actual)
        for key, known in weather_of_month(sorted(communities), month).items()
        if known.normal is not None and known.actual is not None
    }


def _shares(days: Days, span: Span) -> dict[int, list[PipelineShare]]:
    points = terms_during(span).filter(among("agreement", days)).values("receipt_point")
    charges = list(charges_during(span).filter(receipt_point__in=points))
    found = defaultdict(list)
    for shares in shares_of(charges, days).values():
        for pk, share in shares.items():
            found[pk].append(share)
    return found


def _earlier_excess(days: Days, span: Span) -> dict[int, dict[str, Decimal]]:
    """For orders that began in an earlier month: by how much each was exceeded before this one."""
    if not (restricted := restricted_among(days, span)):
        return {}
    current = restrictions_during(span).filter(among("agreement", restricted))
    begun = Restriction.objects.filter(
        IN_FORCE, among("agreement", restricted), order__in=current.values("order"), first_day__lt=span.first
    )
    firsts = dict(begun.values_list("agreement").annotate(Min("first_day")))
    if not firsts:
        return {}
    found = {}
    for pk, before in facts_by_day(firsts, Span(min(firsts.values()), span.first - DAY)).items():
        orders = {facts.limit.order for facts in days[pk] if facts.limit}
        found[pk] = {order: dk for order, dk in excess_by_order(before).items() if order in orders}
    return found
