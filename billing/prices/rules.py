"""Which price of a series a month or a day takes. Pure. A missing price is never zero."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from decimal import ROUND_HALF_UP, Decimal
from functools import lru_cache
from typing import Literal, NamedTuple

from transport.gas_day import month_of
from transport.quantities import ZERO, plain
from transport.tariffs.schema import Index, TariffVersion

# standing: until changed. single: one a month. mean: several a month. daily: one for each gas day.
SeriesRule = Literal["standing", "single", "mean", "daily"]


class Quote(NamedTuple):
    date: date
    price: Decimal


Quotes = Mapping[str, Sequence[Quote]]  # by series, oldest first


class Found(NamedTuple):
    price: Decimal
    source: str  # where it came from, in words
    estimated: bool = False


class Lacking(NamedTuple):
    series: tuple[str, ...]
    message: str


def series_rules(versions: Iterable[TariffVersion]) -> dict[str, SeriesRule]:
    """Every series that these versions name, and how each is read."""
    rules: dict[str, SeriesRule] = {}
    for version in versions:
        prices = [version.basic, version.delivery, version.fuel, version.gas, *version.riders.values()]
        for price in (*prices, *(version.gas.seasons if version.gas else ())):
            if price and price.series:
                rules.setdefault(price.series, "standing")
        if version.daily_cash_out:
            rules[version.daily_cash_out.series] = "daily"
        if cash_out := version.cash_out:
            rules[cash_out.wacog] = "single"
            rules.update(dict.fromkeys(cash_out.index.series, cash_out.index.rule))
    return rules


def standing_price(quotes: Quotes, series: str, month: date) -> Found | Lacking:
    for quote in reversed(quotes.get(series, ())):
        if quote.date <= month:
            return Found(quote.price, f"{series} of {quote.date}")
    return Lacking((series,), f"{series} has no price dated on or before {month}.")


def daily_price(
    quotes: Quotes, series: str, day: date, most_days_old: int, estimate: bool = False
) -> Found | Lacking:
    for quote in reversed(quotes.get(series, ())):
        if quote.date <= day:
            stale = (day - quote.date).days > most_days_old
            if stale and not estimate:
                break
            return Found(quote.price, f"{series} of {quote.date}", stale)
    return Lacking((series,), f"{series} has no price for {day} or the {most_days_old} days before it.")


def single_price(quotes: Quotes, series: str, month: date, estimate: bool = False) -> Found | Lacking:
    """The one price dated in the month. An estimate takes the latest known instead of lacking one."""
    own = _in_month(quotes.get(series, ()), month)
    if len(own) == 1:
        return Found(own[0].price, f"{series} of {own[0].date}")
    if estimate and (latest := _latest_month(quotes.get(series, ()), month)):
        return Found(latest[-1].price, f"{series} of {latest[-1].date}, the latest known", True)
    if own:
        dates = ", ".join(str(quote.date) for quote in own)
        return Lacking(
            (series,), f"{series} takes one price a month, and {month:%Y-%m} has {len(own)}: {dates}."
        )
    return Lacking((series,), f"{series} has no price dated in {month:%Y-%m}.")


def index_price(quotes: Quotes, index: Index, month: date, estimate: bool = False) -> Found | Lacking:
    """Until a month ends more prices may come, so a mean is then an estimate however many it has."""
    if index.rule == "single":
        return single_price(quotes, index.series[0], month, estimate)
    pick, least = (_latest_month, 1) if estimate else (_in_month, index.least_prices)
    own = {series: pick(quotes.get(series, ()), month) for series in index.series}
    if short := {series: len(found) for series, found in own.items() if len(found) < least}:
        counts = " and ".join(f"{series} has {count or 'none'}" for series, count in short.items())
        need = f"The index needs {index.least_prices} or more prices of each series dated in {month:%Y-%m}"
        return Lacking(tuple(short), f"{need}: {counts}.")
    return _mean(tuple((name, tuple(found)) for name, found in own.items()), index.decimals, estimate)


@lru_cache(maxsize=64)  # every bill of a month asks for the same one
def _mean(own: tuple[tuple[str, tuple[Quote, ...]], ...], decimals: int, estimate: bool) -> Found:
    prices = [quote.price for _, found in own for quote in found]
    total = sum(prices, ZERO)
    mean = (total / len(prices)).quantize(Decimal(1).scaleb(-decimals), ROUND_HALF_UP) + ZERO
    listed = "; ".join(f"{name} {', '.join(plain(quote.price) for quote in found)}" for name, found in own)
    which = "latest known prices" if estimate else "prices"
    working = f"{plain(total)} ÷ {len(prices)}, to {decimals} decimals"
    return Found(mean, f"the mean of the {which} {listed}: {working}", estimate)


def _in_month(quotes: Sequence[Quote], month: date) -> list[Quote]:
    return [quote for quote in quotes if quote.date.month == month.month and quote.date.year == month.year]


def _latest_month(quotes: Sequence[Quote], month: date) -> list[Quote]:
    """The prices of the last month, up to this one, that has any."""
    latest = next((quote.date for quote in reversed(quotes) if month_of(quote.date) <= month), None)
    return _in_month(quotes, latest) if latest else []
