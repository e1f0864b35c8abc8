"""Billing periods: converted once, rounded once, and shared by days among months."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from transport.gas_day import Span, month_of, month_span, months_in
from transport.metering.measuring import AMOUNT
from transport.metering.models import PeriodRead
from transport.metering.sites import Adjustments, Site
from transport.metering.units import (
    HAND_BILLED_DK,
    Amount,
    Factors,
    MissingFactor,
    corrected,
    lacks_supercompressibility,
    to_dk,
)
from transport.quantities import TENTH, ZERO, pro_rata, round_dk
from transport.tables import IN_FORCE, among

LONGEST_MONTH = 31


@dataclass(frozen=True, slots=True)
class PeriodUse:
    """The part of a billing period that falls in one month of one agreement."""

    agreement_id: int | None
    span: Span
    dk: Decimal | None  # None where it cannot be converted, and `fault` says why
    fault: str
    period: Span
    period_dk: Decimal | None
    amount: Amount
    factors: Factors
    estimated: bool


def measure_periods(sites: Mapping[int, Site], span: Span) -> dict[int, list[PeriodUse]]:
    """By meter, the parts that touch `span`, in order."""
    reads = PeriodRead.objects.filter(
        IN_FORCE, among("meter", sites), first__lte=span.last, last__gte=span.first
    )
    rows = list(reads.order_by("first").values_list("meter", "first", "last", "estimated", *AMOUNT))
    if not rows:
        return {}
    adjustments = Adjustments.of(sites, Span(rows[0][1], max(row[2] for row in rows)))
    found: dict[int, list[PeriodUse]] = defaultdict(list)
    for pk, first, last, estimated, *amount in rows:
        parts = _shared(sites[pk], Span(first, last), Amount._make(amount), estimated, adjustments)
        found[pk] += [part for part in parts if part.span.overlap(span)]
    return dict(found)


def _shared(
    site: Site, period: Span, amount: Amount, estimated: bool, adjustments: Adjustments
) -> list[PeriodUse]:
    factors = adjustments.factors(site, site.on(period.last), period.last)
    parts: dict[tuple[date, int | None], Span] = {}
    for service, days in site.during(period):
        for month in months_in(days):
            part = month_span(month).overlap(days) or days
            # An amendment splits an agreement's terms, but not its share.
            key = (month_of(part.first), service.agreement_id or -part.first.toordinal())
            parts[key] = Span(parts.get(key, part).first, part.last)
    total: Decimal | None
    try:
        total, fault = _period_dk(site, period, amount, factors, adjustments), ""
        shares = pro_rata(
            total, {part.first.toordinal(): Decimal(part.days) for part in parts.values()}, TENTH
        )
    except MissingFactor as missing:
        total, fault, shares = None, str(missing), {}
    return [
        PeriodUse(
            site.on(part.first).agreement_id,
            part,
            shares.get(part.first.toordinal()),
            fault,
            period,
            total,
            amount,
            factors,
            estimated,
        )
        for part in parts.values()
    ]


def _period_dk(
    site: Site, period: Span, amount: Amount, factors: Factors, adjustments: Adjustments
) -> Decimal:
    dk = to_dk([amount], factors, hand_billed=True)
    months = max(Decimal(1), Decimal(period.days) / LONGEST_MONTH)
    if lacks_supercompressibility(amount) and round_dk(dk) > HAND_BILLED_DK * months:
        raise MissingFactor(
            "it is above 250 dk a month at 20 psig or more, with no supercompressibility factor"
        )
    correction = ZERO
    for days, error in adjustments.errors.get(site.id, ()):
        if wrong := days.overlap(period):
            recorded = dk * wrong.days / period.days
            correction += corrected(recorded, error) - recorded
    return round_dk(dk + correction)
