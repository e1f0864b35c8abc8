"""Which prices a month's agreements can need, and which of them it has."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from datetime import date

from django.db.models import Max, Min, Value
from django.db.models.functions import Coalesce

from billing.prices.queries import quotes_during
from billing.prices.rules import (
    Found,
    Lacking,
    Quotes,
    daily_price,
    index_price,
    series_rules,
    single_price,
    standing_price,
)
from transport.agreements.queries import terms_during
from transport.gas_day import LATEST_DAY, Span, month_span
from transport.tariffs.queries import tariff_book
from transport.tariffs.schema import Index, TariffVersion


@dataclass(frozen=True, slots=True)
class CashOutPrices:
    tariffs: list[str]
    wacog_series: str
    wacog: Found | Lacking
    rule: Index
    index: Found | Lacking


@dataclass(frozen=True, slots=True)
class MonthPrices:
    month: date
    cash_outs: list[CashOutPrices]
    others: dict[str, Found | Lacking]  # by series

    @property
    def lacking(self) -> list[Lacking]:
        prices = [price for pair in self.cash_outs for price in (pair.wacog, pair.index)]
        return list(
            dict.fromkeys(one for one in (*prices, *self.others.values()) if isinstance(one, Lacking))
        )


def prices_of_months(months: Collection[date], today: date) -> list[MonthPrices]:
    """For the tariffs that have agreements in each month, and those tariffs' firm gas."""
    span, book = Span(min(months), month_span(max(months)).last), tariff_book()
    in_use = list(
        terms_during(span)
        .order_by()
        .values_list("agreement__tariff", "firm_tariff")
        .annotate(first=Min("start"), last=Max(Coalesce("end", Value(LATEST_DAY))))
    )
    quotes = quotes_during(series_rules(book), span)
    found = []
    for month in months:
        days, versions = month_span(month), []
        for code, firm, first, last in in_use:
            for version in book.during(code, days) if days.overlap(Span(first, last)) else ():
                versions += [
                    version,
                    *(book.during(firm or version.firm.tariff, days) if version.firm else ()),
                ]
        versions = sorted(set(versions), key=lambda version: version.code)
        found.append(
            MonthPrices(month, _cash_outs(versions, quotes, month), _others(versions, quotes, month, today))
        )
    return found


def _cash_outs(versions: Sequence[TariffVersion], quotes: Quotes, month: date) -> list[CashOutPrices]:
    found: dict[object, CashOutPrices] = {}
    for version in versions:
        if terms := version.cash_out:
            key = (terms.wacog, terms.index.model_copy(update={"cite": ""}))
            if key not in found:
                wacog, index = (
                    single_price(quotes, terms.wacog, month),
                    index_price(quotes, terms.index, month),
                )
                found[key] = CashOutPrices([], terms.wacog, wacog, terms.index, index)
            if version.code not in found[key].tariffs:
                found[key].tariffs.append(version.code)
    return list(found.values())


def _others(
    versions: Sequence[TariffVersion], quotes: Quotes, month: date, today: date
) -> dict[str, Found | Lacking]:
    found = {
        series: standing_price(quotes, series, month)
        for series, rule in series_rules(versions).items()
        if rule == "standing"
    }
    for version in versions:
        if version.gas and version.gas.seasons:
            applies = next(
                (one.series for one in version.gas.seasons if month.month in one.months), version.gas.series
            )
            for series in {version.gas.series, *(one.series for one in version.gas.seasons)} - {applies}:
                found.pop(series or "", None)
        if daily := version.daily_cash_out:
            prices = [
                daily_price(quotes, daily.series, day, daily.most_days_old)
                for day in month_span(month)
                if day < today
            ]
            if prices:
                found[daily.series] = next((one for one in prices if isinstance(one, Lacking)), prices[-1])
    return dict(sorted(found.items()))
