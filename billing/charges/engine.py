"""The one billing engine: an agreement's month in, explained lines or named blockers out. Pure."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date
from functools import lru_cache

from billing.charges import totals
from billing.charges.bill import Bill
from billing.charges.cash_out import daily_cash_outs, monthly_cash_out
from billing.charges.inputs import MonthInputs
from billing.charges.penalties import curtailment_penalties, pipeline_shares
from billing.charges.service import ServiceCharges
from billing.charges.sheet import Sheet
from billing.charges.stretches import Stretch, days_with_periods, stretches
from billing.charges.wording import dates_text, days_text
from transport.balancing.rules import DayFacts, DayTreatment, balance_days, position
from transport.quantities import ZERO
from transport.tariffs.charges import CHARGES
from transport.tariffs.rules import TariffBook
from transport.tariffs.schema import TariffVersion

_PLACES = {charge: place for place, charge in enumerate(CHARGES)}
_RIDERS_PLACE = _PLACES["weather"] - 0.5


class _Same:
    """Compares by identity, since a batch's bills share their versions and equality would read them whole."""

    def __init__(self, versions: Sequence[TariffVersion]):
        self.versions = versions

    def __hash__(self) -> int:
        return id(self.versions)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Same) and other.versions is self.versions


@lru_cache(maxsize=64)
def _book_of(same: _Same) -> TariffBook:
    return TariffBook(same.versions)


def price_month(inputs: MonthInputs) -> Bill:
    if not inputs.days:
        return Bill((), (), (), inputs.running)
    sheet, book = Sheet(inputs), _book_of(_Same(inputs.versions))
    days = days_with_periods(inputs)
    balances = balance_days(days, book.runs(inputs.tariff))
    runs = stretches(inputs, book, days, balances)
    if len(balances) < len(days):
        _name_missing_days(sheet, days, runs)
    if not runs:
        return Bill((), (), tuple(sheet.blockers.values()), inputs.running)
    _note_treatments(sheet, days)

    ServiceCharges(sheet, book).add(runs)
    totals.minimum_bill(sheet, runs)
    curtailment_penalties(sheet, runs)
    pipeline_shares(sheet, runs)
    blocked_before = len(sheet.blockers)
    daily, daily_tier_cost = daily_cash_outs(sheet, runs)
    daily_is_priced = len(sheet.blockers) == blocked_before
    version = runs[-1].version
    standing = position(balances, version.cash_out) if version.cash_out else None
    price, cash_out, tier_cost = (
        monthly_cash_out(sheet, version, standing, balances) if standing else (None, ZERO, ZERO)
    )
    tier_cost = tier_cost + daily_tier_cost if tier_cost is not None and daily_is_priced else None

    sheet.lines.sort(key=lambda line: _PLACES.get(line.charge, _RIDERS_PLACE))
    totals.waivers(sheet, tier_cost or ZERO)
    totals.employee_discount(sheet, runs)
    totals.taxes(sheet, runs)
    return Bill(
        days=tuple(balances),
        lines=() if sheet.blockers else tuple(sheet.lines),
        blockers=tuple(sheet.blockers.values()),
        estimate=inputs.running,
        notes=tuple(sheet.notes),
        warnings=tuple(sheet.warnings),
        position=standing,
        cash_out_price=price,
        cash_out=cash_out,
        tier_cost=tier_cost,
        daily_cash_outs=tuple(daily),
    )


def _name_missing_days(sheet: Sheet, days: Sequence[DayFacts], runs: Sequence[Stretch]) -> None:
    tariff = sheet.inputs.tariff
    covered = {day for run in runs for day in run.days}
    if outside := [facts.day for facts in days if facts.day not in covered]:
        sheet.block(
            "tariff", f"No version of {tariff} is in force on {dates_text(outside)}.", tariff, outside
        )
    if unread := [facts.day for facts in days if facts.used is None]:
        sheet.block("read", f"There is no read for {dates_text(unread)}.", days=unread)


def _note_treatments(sheet: Sheet, days: Sequence[DayFacts]) -> None:
    treated: dict[DayTreatment, list[date]] = defaultdict(list)
    for facts in days:
        if facts.treatment:
            treated[facts.treatment].append(facts.day)
    for (kind, reason), dates in treated.items():
        sheet.notes.append(f"{kind.label}, {days_text(dates)}: {reason}")
