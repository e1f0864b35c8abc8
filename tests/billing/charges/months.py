"""Builds a month's inputs with no database."""

from datetime import date
from decimal import Decimal

from billing.charges.engine import price_month
from billing.charges.inputs import MonthInputs, ServiceTerms, quotes_needed, versions_needed
from billing.prices.rules import Quote
from transport.balancing.rules import DayFacts
from transport.gas_day import month_span
from transport.tariffs.operations import shipped_sources
from transport.tariffs.parsing import parse_tariffs
from transport.tariffs.rules import TariffBook
from transport.tariffs.schema import TariffVersion

D = Decimal
BOOK = TariffBook(version for source in shipped_sources() for version in parse_tariffs(source))
JANUARY = date(2025, 1, 1)

# WACOG and index are both $3.00, and firm gas $5.00, so that expected amounts can be worked by hand.
PRICES = {
    "nd-wacog": "3",
    "sd-wacog": "3",
    "ventura-monthly": "3",
    "ventura-weekly": "3 3 3 3",
    "cig-weekly": "3 3 3 3",
    "sd-fuel": "0.02",
    "sd-conservation": "0.01",
    "nd-70-basic": "2",
    "nd-70-delivery": "1",
    "nd-71-delivery": "0.7",
    "nd-71-cost-of-gas": "4",
    "sd-71-cost-of-gas": "4",
    "sd-72-winter-cost-of-gas": "5",
    "sd-72-summer-cost-of-gas": "2",
    **{f"{code}-cost-of-gas": "5" for code in ("nd-70", "sd-60", "sd-70", "sd-76")},
}


def jan(number):
    return date(2025, 1, number)


def quotes(month=JANUARY, changes=None):
    """A series' prices fall on the 1st, 8th, 15th and 22nd. None takes the series away."""
    return {
        series: tuple(Quote(month.replace(day=1 + 7 * n), D(text)) for n, text in enumerate(prices.split()))
        for series, prices in (PRICES | (changes or {})).items()
        if prices
    }


def gas_day(number, used, nominated=0, *, receipt=None, firm=0, **facts):
    return DayFacts(
        number if isinstance(number, date) else jan(number),
        None if used is None else D(used),
        D(nominated),
        receipt=None if receipt is None else D(receipt),
        firm_daily_dk=D(firm),
        **facts,
    )


def every_day(used, nominated=0, month=JANUARY, **facts):
    return [gas_day(day, used, nominated, **facts) for day in month_span(month)]


def varied(code, **tables):
    """A shipped version with some keys changed."""
    values = BOOK.nearest(code, JANUARY).model_dump()
    for key, value in tables.items():
        values[key] = (values[key] or {}) | value if isinstance(value, dict) else value
    return TariffVersion.model_validate(values)


def inputs(tariff, days, *, prices=None, versions=(), terms=None, **fields):
    month = days[0].day.replace(day=1)
    span = month_span(month)
    if not isinstance(terms, tuple):
        terms = (ServiceTerms(span.first, span.last, **(terms or {})),)
    needed = versions_needed(BOOK.with_versions(versions), tariff, span, [row.firm_tariff for row in terms])
    fields.setdefault("quotes", quotes_needed(needed, quotes(month, prices)))
    return MonthInputs(
        agreement="A1", tariff=tariff, month=month, days=tuple(days), terms=terms, versions=needed, **fields
    )


def bill(*args, **fields):
    return price_month(inputs(*args, **fields))


def amounts(*args, **fields):
    priced = bill(*args, **fields)
    assert priced.blockers == ()
    return {charge: str(amount) for charge, amount in priced.amounts().items()}


def lines(priced, charge):
    return [(line.dk, line.price) for line in priced.lines if line.charge == charge]
