"""The daily table and chart, for a statement and for an agreement's balance."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from billing.statements.contents import Contents
from portal.pages.kit import Badge, Column, Table
from portal.pages.kit.charts import Chart, received_and_used
from portal.templatetags.figures import dk, dollars, short_day
from transport.balancing.models import DailyBalance
from transport.balancing.rules import TreatmentKind
from transport.gas_day import Span
from transport.quantities import ZERO

# Shown only in a month that has any.
OCCASIONAL = (("Firm", "firm"), ("Company-supplied", "supplied"), ("Replacement", "replacement"))


@dataclass(frozen=True, slots=True)
class Day:
    gas_day: date
    balance: DailyBalance | None  # None without a read
    from_period: bool = False


def day_rows(
    days: Iterable[date], balances: Sequence[DailyBalance], periods: Collection[Span] = ()
) -> list[Day]:
    known = {balance.gas_day: balance for balance in balances}
    return [Day(day, known.get(day), any(day in period for period in periods)) for day in days]


def day_columns(days: Sequence[Day], *, transportation: bool, to_date: bool = True) -> list[Column]:
    balances = [day.balance for day in days if day.balance]
    columns = [Column("Gas day", "gas_day", short_day), Column("Used", "balance.used", dk)]
    for label, figure in OCCASIONAL:
        if any(getattr(balance, figure) for balance in balances):
            columns.append(Column(label, f"balance.{figure}", dk))
    if not transportation:
        return [
            *columns,
            *([Column("Sold", "balance.sold", dk)] if len(columns) > 2 else []),
            Column("Notes", _marks),
        ]
    if len(columns) > 2:
        columns.append(Column("Transported", "balance.transported", dk))
    columns.append(Column("Nominated", "balance.nominated", dk))
    if any(balance.scheduled != balance.nominated for balance in balances):
        columns.append(Column("Scheduled", "balance.scheduled", dk))
    columns += [
        Column("Received", "balance.received", dk),
        Column("Delivered more", lambda day: day.balance and max(ZERO, day.balance.imbalance), dk),
        Column("Used more", lambda day: day.balance and max(ZERO, -day.balance.imbalance), dk),
    ]
    if any(balance.carried != balance.imbalance for balance in balances):
        columns.append(Column("Cashed out apart", _not_carried, leaning, unit="dk", numeric=True))
    if any(balance.cash_out for balance in balances):
        columns.append(Column("Daily cash-out", "balance.cash_out", dollars))
    if to_date:
        columns.append(Column("Month to date", "balance.to_date", leaning, unit="dk", numeric=True))
    return [*columns, Column("Notes", _marks)]


def day_table(days: Sequence[Day], *, transportation: bool) -> Table:
    columns = day_columns(days, transportation=transportation)
    total = ["Total", *(_total(column, days) for column in columns[1:])]
    return Table("Gas by day", columns, days, total=total, empty="No gas day has ended yet.")


def contents_table(contents: Contents, *, transportation: bool) -> Table:
    periods = [Span(period.first, period.last) for period in contents.explanation.periods]
    return day_table(day_rows(contents.span, contents.days, periods), transportation=transportation)


def day_chart(days: Sequence[Day]) -> Chart:
    """Firm gas is left out: it is sold already, so no delivery has to match it."""
    return received_and_used(
        [day.gas_day for day in days],
        [day.balance.received if day.balance else None for day in days],
        [day.balance.burn if day.balance else None for day in days],
        {day.gas_day for day in days if day.balance and day.balance.estimated},
    )


def leaning(imbalance: Decimal | None) -> str:
    """An imbalance in few words, under a heading that gives the unit."""
    if not imbalance:
        return dk(imbalance)
    return f"{'delivered' if imbalance > 0 else 'used'} {dk(abs(imbalance))} more"


def _not_carried(day: Day) -> Decimal | None:
    return day.balance.imbalance - day.balance.carried if day.balance else None


def _total(column: Column, days: Sequence[Day]) -> str:
    if column.format is None:
        return ""
    values = [value for day in days if (value := column.read(day)) is not None]
    if not values:
        return column.format(None)
    return column.format(values[-1] if column.value == "balance.to_date" else sum(values, ZERO))


def _marks(day: Day) -> list[Badge]:
    balance = day.balance
    if balance is None:
        return [Badge("No read", "bad")]
    marks = [Badge("Estimated", "warn")] if balance.estimated else []
    if day.from_period:
        marks.append(Badge("Share of a billing period"))
    if balance.as_scheduled:
        marks.append(Badge("As scheduled"))
    if balance.excess:
        marks.append(Badge(f"{dk(balance.excess)} dk above the curtailment allowance", "bad"))
    elif balance.allowed is not None:
        marks.append(Badge(f"Curtailed to {dk(balance.allowed)} dk", "info"))
    elif balance.supplied:
        marks.append(Badge("Undelivered gas", "warn"))
    if balance.treatment:
        marks.append(Badge(TreatmentKind(balance.treatment).label, "info"))
    return marks
