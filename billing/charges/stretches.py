"""Cuts a month into runs of days on which nothing that sets a price changes."""

from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from itertools import pairwise
from operator import attrgetter

from billing.charges.inputs import MonthInputs, Negotiated, ServiceTerms
from transport.balancing.rules import DayBalance, DayFacts, spread
from transport.gas_day import DAY, Span
from transport.quantities import ZERO
from transport.tariffs.rules import TariffBook
from transport.tariffs.schema import TariffVersion

_DAY = attrgetter("day")


@dataclass(frozen=True, slots=True)
class Stretch:
    version: TariffVersion
    terms: ServiceTerms
    negotiated: Decimal | None
    facts: Sequence[DayFacts]
    days: list[date]
    balances: Sequence[DayBalance]

    def quantity(self, figure: str) -> tuple[Decimal, list[date]]:
        """The sum of one of the balances' figures, and the days that have any."""
        values = list(map(attrgetter(figure), self.balances))
        if not any(values):
            return ZERO, []
        return sum(values, ZERO), [row.day for row, dk in zip(self.balances, values, strict=True) if dk]


def days_with_periods(inputs: MonthInputs) -> Sequence[DayFacts]:
    """Gives the unread days of each billing period an even share of its use."""
    if not inputs.periods:
        return inputs.days
    days = {facts.day: facts for facts in inputs.days}
    for first, last, dk in inputs.periods:
        dates = [first + n * DAY for n in range((last - first).days + 1)]
        read = {day: used for day in dates if day in days and (used := days[day].used) is not None}
        unread = [day for day in dates if day not in read]
        if not unread:
            continue
        for day, used in zip(unread, spread(max(ZERO, dk - sum(read.values())), len(unread)), strict=True):
            if facts := days.get(day):
                # An even share says nothing of what was burned under an order, so staff must decide.
                limit = facts.limit and facts.limit._replace(part_day=True)
                days[day] = facts._replace(used=used, limit=limit)
    return list(days.values())


def stretches(
    inputs: MonthInputs, book: TariffBook, days: Sequence[DayFacts], balances: Sequence[DayBalance]
) -> list[Stretch]:
    """Days on which the tariff is not in force are left out."""
    first, last = days[0].day, days[-1].day
    edges = {first, last + DAY}
    runs: list[ServiceTerms | Negotiated | Span] = [*inputs.terms, *inputs.negotiated, *book.spans]
    for run in runs:
        if first < run.first <= last:
            edges.add(run.first)
        if first <= run.last < last:
            edges.add(run.last + DAY)
    found = []
    for start, stop in pairwise(sorted(edges)):
        version = book.version(inputs.tariff, start)
        facts = days[bisect_left(days, start, key=_DAY) : bisect_left(days, stop, key=_DAY)]
        if version is None or not facts:
            continue
        # Past the last terms, as in a projection, those terms go on.
        terms = next((row for row in reversed(inputs.terms) if row.first <= start), ServiceTerms(start, last))
        rate = next((row.rate_per_dk for row in inputs.negotiated if row.first <= start <= row.last), None)
        own = balances[bisect_left(balances, start, key=_DAY) : bisect_left(balances, stop, key=_DAY)]
        found.append(Stretch(version, terms, rate, facts, list(map(_DAY, facts)), own))
    return found
