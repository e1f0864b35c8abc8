"""Everything that one agreement's month is priced from.

An issued statement keeps this as its snapshot, and every later release must read it and reach the same
amounts. So a new field needs a default that changes nothing, and goes last in a named tuple.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from decimal import Decimal
from functools import cache
from typing import Any, Literal, NamedTuple

from pydantic import TypeAdapter

from billing.charges.sharing import PipelineShare
from billing.prices.rules import Quote, Quotes, series_rules
from transport.balancing.rules import DayFacts
from transport.gas_day import Span
from transport.tariffs.rules import TariffBook
from transport.tariffs.schema import Index, TariffVersion

TIERS = "tiers"  # as a waiver's charge: what the tiers cost against the 100% price


class ServiceTerms(NamedTuple):
    """The agreement's terms for a run of days. The firm quantity is in each day's facts."""

    first: date
    last: date
    firm_tariff: str | None = None  # None: the tariff's own
    meter_cfh: int | None = None
    transmission_level: bool = False
    also_interruptible_sales: bool = False
    employee: bool = False
    community: str = ""


class Negotiated(NamedTuple):
    first: date
    last: date
    rate_per_dk: Decimal


class PeriodUse(NamedTuple):
    """The part of a billing period that lies in this month. Days with a read of their own count toward it."""

    first: date
    last: date
    dk: Decimal


class MonthWeather(NamedTuple):
    community: str
    normal: Decimal
    actual: Decimal


class Waiver(NamedTuple):
    charge: str  # a line's charge, or TIERS
    reason: str
    amount: Decimal | None = None  # None: all of it


class Tax(NamedTuple):
    first: date
    last: date
    community: str
    name: str
    percent: Decimal


@dataclass(frozen=True, slots=True, kw_only=True)
class MonthInputs:
    format: Literal[1] = 1
    agreement: str
    tariff: str
    month: date
    days: tuple[DayFacts, ...]  # every day of service that the bill covers, in order, read or not
    terms: tuple[ServiceTerms, ...] = ()
    negotiated: tuple[Negotiated, ...] = ()
    periods: tuple[PeriodUse, ...] = ()
    versions: tuple[TariffVersion, ...]  # see `versions_needed`
    quotes: Mapping[str, tuple[Quote, ...]] = field(default_factory=dict)  # see `quotes_needed`
    weather: tuple[MonthWeather, ...] = ()
    running: bool = False  # the month has not ended, so the bill is an estimate
    balancing_tolerance: Decimal | None = None  # percent
    earlier_excess: Mapping[str, Decimal] = field(default_factory=dict)  # by order, in earlier months
    shares: tuple[PipelineShare, ...] = ()
    waivers: tuple[Waiver, ...] = ()
    taxes: tuple[Tax, ...] = ()

    @property
    def span(self) -> Span:
        return Span(self.days[0].day, self.days[-1].day)

    def to_json(self) -> dict[str, Any]:
        """Plain lists, dicts and strings, for a JSON column."""
        return dict(_adapter().dump_python(self, mode="json"))

    @staticmethod
    def from_json(snapshot: Mapping[str, Any]) -> "MonthInputs":
        return _adapter().validate_python(snapshot)

    def with_days(self, changed: Iterable[DayFacts]) -> "MonthInputs":
        """These days replace or follow its own, as in a what-if. Vary one with `facts._replace(...)`."""
        days = {facts.day: facts for facts in (*self.days, *changed)}
        return replace(self, days=tuple(days[day] for day in sorted(days)))

    def with_cash_out_price(self, price: Decimal) -> "MonthInputs":
        """WACOG and index both at this price, as in a what-if."""
        quotes = dict(self.quotes)
        for cash_out in filter(None, (version.cash_out for version in self.versions)):
            quote = (Quote(self.month, price),)
            quotes |= dict.fromkeys(cash_out.index.series, quote * _least_prices(cash_out.index))
            quotes[cash_out.wacog] = quote
        return replace(self, quotes=quotes)

    def under(self, tariff: str, book: TariffBook, quotes: Quotes) -> "MonthInputs":
        """The same days under another tariff, or another book. `quotes` holds the month's series."""
        other = self
        if tariff != self.tariff:
            terms = tuple(terms._replace(firm_tariff=None) for terms in self.terms)
            other = replace(self, tariff=tariff, terms=terms, negotiated=())
        versions = versions_needed(book, tariff, self.span, (terms.firm_tariff for terms in other.terms))
        return replace(other, versions=versions, quotes=quotes_needed(versions, quotes))


def _least_prices(index: Index) -> int:
    return index.least_prices if index.rule == "mean" else 1


@cache
def _adapter() -> TypeAdapter[MonthInputs]:
    return TypeAdapter(MonthInputs)


def versions_needed(
    book: TariffBook, tariff: str, span: Span, firm_tariffs: Iterable[str | None] = ()
) -> tuple[TariffVersion, ...]:
    """The tariff's versions on these days, and those that price its firm and replacement gas."""
    own = book.during(tariff, span)
    named = {part.tariff for version in own for part in (version.firm, version.replacement) if part}
    codes = sorted(named.union(code for code in firm_tariffs if code) - {tariff})
    return (*own, *(version for code in codes for version in book.during(code, span)))


def quotes_needed(versions: Sequence[TariffVersion], quotes: Quotes) -> dict[str, tuple[Quote, ...]]:
    """The series that these versions name, out of the month's quotes of every series."""
    return {series: tuple(quotes[series]) for series in series_rules(versions) if series in quotes}
