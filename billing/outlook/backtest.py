"""Scores the suggestions against a baseline, on any meters' daily use. Pure."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal

from billing.charges.engine import price_month
from billing.charges.inputs import MonthInputs, ServiceTerms, versions_needed
from billing.prices.rules import Quote
from transport.balancing.rules import DayFacts
from transport.gas_day import DAY, LATEST_DAY, Span, month_span
from transport.quantities import ZERO
from transport.suggestions.forecast import Daily
from transport.suggestions.replay import Life, made_at, replay_lives
from transport.suggestions.steering import LEAST_DK, Bounds, ServiceDay
from transport.tariffs.rules import TariffBook


@dataclass(slots=True)
class Score:
    months: int = 0
    in_band: int = 0  # months that ended in the first tier
    tier_cost: Decimal = ZERO
    deviation: Decimal = ZERO  # the sum of each day's distance between nominated and used
    supplied: Decimal = ZERO  # burned on days with nothing nominated, so outside the imbalance

    def add(self, other: "Score") -> None:
        self.months += other.months
        self.in_band += other.in_band
        self.tier_cost += other.tier_cost
        self.deviation += other.deviation
        self.supplied += other.supplied


@dataclass(slots=True)
class Trial:
    suggested: Score = field(default_factory=Score)
    baseline: Score = field(default_factory=Score)
    left_out: int = 0  # months with a day unread, or no read for the baseline to start from


def backtest(
    meters: Mapping[str, Daily],
    months: Sequence[date],
    book: TariffBook,
    tariff: str,
    price: Decimal,
    bounds: Bounds,
    holidays: Collection[date],
) -> dict[str, Trial]:
    """The baseline nominates the last complete day's read. Both are priced as a statement would be."""
    clock, trials = book.clock(tariff), {name: Trial() for name in meters}
    for month in months:
        span, lives = month_span(month), {}
        latest = {day: clock.last_completed(made_at(clock, day)) for day in span}
        for name, uses in meters.items():
            if all(day in uses for day in Span(latest[span.first], span.last)):
                days = [
                    ServiceDay(DayFacts(day, uses[day], LEAST_DK), book.nearest(tariff, day)) for day in span
                ]
                lives[name] = Life(days, uses, LATEST_DAY)
            else:
                trials[name].left_out += 1
        replayed = replay_lives(list(lives.values()), month, clock, bounds, holidays)
        for name, taken in zip(lives, replayed, strict=True):
            repeated = [DayFacts(day, meters[name][day], meters[name][latest[day]]) for day in span]
            trials[name].baseline.add(_score(repeated, book, tariff, price))
            trials[name].suggested.add(_score([it.service.facts for it in taken], book, tariff, price))
    return trials


def overall(trials: Collection[Trial]) -> Trial:
    whole = Trial(left_out=sum(trial.left_out for trial in trials))
    for trial in trials:
        whole.suggested.add(trial.suggested)
        whole.baseline.add(trial.baseline)
    return whole


def _score(days: Sequence[DayFacts], book: TariffBook, tariff: str, price: Decimal) -> Score:
    span = Span(days[0].day, days[-1].day)
    versions = versions_needed(book, tariff, span)
    daily = tuple(Quote(day, price) for day in Span(span.first - DAY, span.last))
    inputs = MonthInputs(
        agreement="",
        tariff=tariff,
        month=span.first,
        days=tuple(days),
        terms=(ServiceTerms(span.first, span.last),),
        versions=versions,
        quotes={version.daily_cash_out.series: daily for version in versions if version.daily_cash_out},
    )
    bill = price_month(inputs.with_cash_out_price(price))
    assert bill.position is not None and bill.tier_cost is not None
    return Score(
        1,
        int(bill.position.tier == 1),
        bill.tier_cost,
        sum((abs(day.deviation) for day in bill.days), ZERO),
        sum((day.supplied for day in bill.days), ZERO),
    )
