"""What a proposed version changes, and what a customer's past months would cost under other tariffs. Pure."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from datetime import date
from decimal import Decimal
from typing import Any, NamedTuple

from billing.charges.inputs import MonthInputs
from billing.prices.rules import Quotes
from transport.balancing.rules import DayBalance, DayFacts
from transport.gas_day import EARLIEST_DAY, add_months, month_of
from transport.quantities import ZERO, plain
from transport.tariffs.rules import TariffBook, eligibility_warnings
from transport.tariffs.schema import TariffVersion

MONTHS = 12
BTU_PER_CUBIC_FOOT = 1000  # near enough to tell whether a meter can pass a tariff's input rating


class Difference(NamedTuple):
    key: str  # as in the file, with a list's items counted from 1
    was: str | None
    now: str | None


def differences(old: TariffVersion | None, new: TariffVersion) -> list[Difference]:
    was, now = dict(_values(old.model_dump())) if old else {}, dict(_values(new.model_dump()))
    return [Difference(key, was.get(key), now.get(key)) for key in now | was if was.get(key) != now.get(key)]


def _values(value: Any, key: str = "") -> Iterator[tuple[str, str]]:
    if isinstance(value, tuple) and value and isinstance(value[0], dict):
        value = dict(enumerate(value, 1))
    if isinstance(value, dict):
        for name, item in value.items():
            yield from _values(item, f"{key}.{name}" if key else name)
    elif isinstance(value, tuple):
        if value:
            yield key, ", ".join(map(str, value))
    elif isinstance(value, bool):
        yield key, "yes" if value else "no"
    elif value is not None:
        yield key, plain(value) if isinstance(value, Decimal) else str(value)


def past_months(today: date) -> list[date]:
    """The twelve whole months before today's, oldest first."""
    return [add_months(month_of(today), -back) for back in range(MONTHS, 0, -1)]


def as_if_always(book: TariffBook, versions: Iterable[TariffVersion]) -> TariffBook:
    """The book as if these versions were their tariffs' only ones, and in force on every day."""
    always = {"effective_from": EARLIEST_DAY, "effective_to": None}
    stretched = {version.code: version.model_copy(update=always) for version in versions}
    return TariffBook([*(version for version in book if version.code not in stretched), *stretched.values()])


def offered(
    own: TariffVersion, in_force: Iterable[TariffVersion], yearly_dk: Decimal, cfh: int | None, community: str
) -> list[TariffVersion]:
    """The customer's own tariff, and the others of its utility, state and class that it qualifies for."""
    most_input = None if cfh is None else cfh * BTU_PER_CUBIC_FOOT
    customer_class = own.eligibility.customer_class.replace("named", "general")
    return [
        version
        for version in in_force
        if version.code == own.code
        or (
            version.state == own.state
            and (version.utility == own.utility or own.example)
            and not version.example
            and version.eligibility.customer_class == customer_class
            and (community or not version.eligibility.communities)
            and not eligibility_warnings(
                version, yearly_dk=yearly_dk, input_btu_per_hour=most_input, community=community
            )
        )
    ]


def plain_month(
    inputs: MonthInputs,
    balances: Sequence[DayBalance],
    version: TariffVersion,
    book: TariffBook,
    quotes: Quotes,
) -> MonthInputs:
    """The month's use under `version`, with gas delivered exactly as used and no curtailment."""
    days = []
    for facts, balance in zip(inputs.days, balances, strict=True):
        firm = facts.firm_daily_dk if version.firm else ZERO
        days.append(DayFacts(facts.day, balance.used, max(ZERO, balance.used - firm), firm_daily_dk=firm))
    # Sales service beside transportation is a second contract, which a comparison of one leaves out.
    terms = tuple(row._replace(also_interruptible_sales=False) for row in inputs.terms)
    bare = replace(inputs, days=tuple(days), periods=(), shares=(), waivers=(), earlier_excess={})
    return (bare if version.code == inputs.tariff else replace(bare, terms=terms)).under(
        version.code, book, quotes
    )
