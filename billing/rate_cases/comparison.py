"""Sales or transportation? One customer's past twelve months under each tariff that it qualifies for."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from itertools import groupby
from typing import NamedTuple

from billing.charges.engine import price_month
from billing.charges.inputs import MonthInputs
from billing.prices.queries import quotes_of_month
from billing.prices.rules import Quotes, series_rules
from billing.rate_cases.rules import as_if_always, offered, past_months, plain_month
from billing.statements.gathering import gather_inputs
from transport.actors import Actor, Role
from transport.agreements.access import get_agreement
from transport.balancing.queries import facts_by_day
from transport.balancing.rules import DayBalance
from transport.gas_day import DAYS_A_YEAR, Span, month_of, month_span
from transport.quantities import ZERO, round_cents, round_dk
from transport.refusals import NotFound
from transport.tariffs.queries import tariff_book
from transport.tariffs.rules import TariffBook
from transport.tariffs.schema import TariffVersion


@dataclass(frozen=True, slots=True)
class Alternative:
    version: TariffVersion
    charges: dict[str, Decimal]  # the utility's, by label
    own_gas_dk: Decimal  # what the customer would buy for itself
    own_gas: Decimal | None  # None until it names a price
    lacking: tuple[str, ...]  # why it cannot be priced

    @property
    def utility(self) -> Decimal | None:
        return None if self.lacking else sum(self.charges.values(), ZERO)

    @property
    def total(self) -> Decimal | None:
        return None if self.utility is None or self.own_gas is None else self.utility + self.own_gas


@dataclass(frozen=True, slots=True)
class Comparison:
    months: list[date]
    left_out: list[date]  # months of service with days unread
    used_dk: Decimal
    yearly_dk: Decimal  # the same use over 365 days, which decides what the customer qualifies for
    alternatives: list[Alternative]  # cheapest first

    def break_even(self, transport: Alternative) -> tuple[Alternative, Decimal] | None:
        """The cheapest sales tariff, and the commodity price at which this transportation costs the same."""
        sales = (row for row in self.alternatives if not row.version.is_transportation)
        rival = next((row for row in sales if row.total is not None), None)
        if rival is None or rival.total is None or transport.utility is None or not transport.own_gas_dk:
            return None
        return rival, (rival.total - transport.utility) / transport.own_gas_dk


class _Month(NamedTuple):
    inputs: MonthInputs
    balances: Sequence[DayBalance]
    quotes: Quotes


def compare_tariffs(
    actor: Actor, at: datetime, agreement_id: int, commodity_price: Decimal | None
) -> Comparison:
    """At today's rates, with each past month's own cost of gas and weather."""
    agreement = get_agreement(actor, agreement_id)
    if not (actor.is_staff or actor.role == Role.CUSTOMER):  # a marketer may not have served the whole year
        raise NotFound
    book = tariff_book()
    today = book.clock(agreement.tariff_id).day_of(at)
    series, months, left_out = series_rules(book), [], []
    pk, past = agreement.pk, past_months(today)
    facts = facts_by_day([pk], Span(min(past), month_span(max(past)).last)).get(pk, [])
    for month, days_in in groupby(facts, lambda it: month_of(it.day)):
        own, quotes = {pk: list(days_in)}, quotes_of_month(series, month)
        if inputs := gather_inputs([pk], month, at, with_shares=False, days=own, quotes=quotes).get(pk):
            balances = price_month(inputs).days
            if len(balances) == len(inputs.days):
                months.append(_Month(inputs, balances, quotes))
            else:
                left_out.append(month)
    if not months:
        return Comparison([], left_out, ZERO, ZERO, [])

    days = [day for month in months for day in month.balances]
    used = sum((day.used for day in days), ZERO)
    yearly = used if len(days) >= DAYS_A_YEAR else round_dk(used * DAYS_A_YEAR / len(days))
    terms, in_force = months[-1].inputs.terms[-1], book.in_force(today)
    versions = offered(
        book.nearest(agreement.tariff_id, today), in_force, yearly, terms.meter_cfh, terms.community
    )
    at_todays_rates = as_if_always(book, in_force)
    found = [_alternative(version, at_todays_rates, months, commodity_price) for version in versions]
    found.sort(key=lambda row: (row.total is None, bool(row.lacking), row.total or ZERO))
    return Comparison([month.inputs.month for month in months], left_out, used, yearly, found)


def _alternative(
    version: TariffVersion, book: TariffBook, months: Sequence[_Month], commodity_price: Decimal | None
) -> Alternative:
    charges: dict[str, Decimal] = defaultdict(Decimal)
    lacking: dict[tuple[str, str], str] = {}
    own_gas_dk = ZERO
    for inputs, balances, quotes in months:
        bill = price_month(plain_month(inputs, balances, version, book, quotes))
        own_gas_dk += sum(day.transported for day in bill.days)
        for line in bill.lines:
            charges[line.label] += line.amount
        for blocker in bill.blockers:
            lacking.setdefault((blocker.kind, blocker.subject), blocker.message)
    own_gas = (
        ZERO
        if not own_gas_dk
        else None
        if commodity_price is None
        else round_cents(own_gas_dk * commodity_price)
    )
    return Alternative(version, dict(charges), own_gas_dk, own_gas, tuple(lacking.values()))
