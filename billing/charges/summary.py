"""The rate summary sheet: what each tariff charges on a day. It shows no licensed index price."""

from collections.abc import Iterable
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from billing.prices.rules import Found, Quotes, standing_price
from transport.gas_day import month_of
from transport.quantities import ZERO, plain
from transport.tariffs.schema import Price, TariffVersion


class RateLine(NamedTuple):
    """A figure is None where the tariff has no such charge, or its price is not entered."""

    version: TariffVersion
    basic: Decimal | None
    delivery: Decimal | None
    gas: Decimal | None
    riders: Decimal | None  # with the fuel charge
    total: Decimal | None  # for each dk, at the maximum rate


def rate_summary(versions: Iterable[TariffVersion], quotes: Quotes, day: date) -> list[RateLine]:
    def value(price: Price, series: str | None = None) -> Decimal | None:
        if not (series := series or price.series):
            return price.rate
        found = standing_price(quotes, series, month_of(day))
        return Decimal(plain(found.price)) if isinstance(found, Found) else None

    lines = []
    for version in versions:
        delivery = value(version.delivery)
        gas = [value(version.gas, version.gas.seasonal_series(day))] if version.gas else []
        riders = [value(price) for price in (version.fuel, *version.riders.values()) if price]
        total = _sum([delivery, *gas, *riders])
        lines.append(RateLine(version, value(version.basic), delivery, _sum(gas), _sum(riders), total))
    return lines


def _sum(prices: list[Decimal | None]) -> Decimal | None:
    return sum(filter(None, prices), ZERO) if prices and None not in prices else None
