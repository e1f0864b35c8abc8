"""Use by agreement, by day and by hour."""

from collections.abc import Sequence
from datetime import date, datetime
from decimal import Decimal
from typing import Any

from django import forms
from django.urls import reverse
from django.utils import dateformat

from portal.pages.kit import Block, Button, Card, Column, DayField, Link, ListPage, Stat, Stats, Table
from portal.pages.kit.charts import Chart, Series
from portal.pages.metering.shared import MeteringPage, days_label, sentence, status, url
from portal.templatetags import figures
from transport.actors import EVERYONE
from transport.agreements.access import visible_agreements
from transport.gas_day import CENTRAL, DAY, HOUR, Span, month_of
from transport.metering.viewing import (
    MOST_DAYS_AT_ONCE,
    SeenDay,
    days_seen,
    hours_seen,
    last_day_seen,
    periods_seen,
    recent_use,
)
from transport.metering.working import conversion, metered
from transport.quantities import ZERO, round_dk

MOST_HOURS_DRAWN = 32 * 24


class Overview(ListPage):
    roles = EVERYONE
    title = "Gas use"
    lead = "Each delivery point's latest gas day, and its month so far."
    empty = "No agreement is in service this month."
    search = ["number", "customer__name"]
    columns = [
        Column("Agreement", "number"),
        Column("Customer", "customer.name"),
        Column("Latest gas day", "latest_day", figures.gas_day),
        Column("Used that day", "latest.dk", figures.dk),
        Column("Status", lambda row: row.latest and status(row.latest)),
        Column("Month to date", "month_dk", figures.dk),
    ]

    def load(self) -> None:
        self.last = CENTRAL.last_completed(self.at)

    def get_rows(self) -> Any:
        return visible_agreements(self.actor, Span(month_of(self.last), self.last + DAY)).select_related(
            "customer"
        )

    def prepare(self, rows: list[Any]) -> Sequence[Any]:
        use = recent_use(self.actor, [row.pk for row in rows], self.last)
        for row in rows:
            days = use[row.pk]
            row.latest_day = max(days, default=None)
            row.latest = days.get(row.latest_day)
            month = [it.dk or ZERO for day, it in days.items() if day >= month_of(self.last)]
            row.month_dk = sum(month) if month else None
        return rows

    def row_url(self, row: Any) -> str:
        return url("use", row.pk)

    def get_actions(self) -> Sequence[Link]:
        if not self.actor.is_staff:
            return []
        return [Button("Upload reads", reverse("files:upload") + "?kind=reads", primary=True)]


class DaysForm(forms.Form):
    first = DayField(label="From gas day")
    last = DayField(label="Through")

    def clean(self) -> None:
        first, last = self.cleaned_data.get("first"), self.cleaned_data.get("last")
        if first and last and not 1 <= Span(first, last).days <= MOST_DAYS_AT_ONCE:
            self.add_error("last", "Choose a day on or after the first, and within a year of it.")


class UsePage(MeteringPage, ListPage):
    filter_form = DaysForm
    usual_days: int
    span: Span | None = None

    def get_initial(self) -> dict[str, Any]:
        last = last_day_seen(self.actor, self.agreement, self.today)
        return {"first": str(last - (self.usual_days - 1) * DAY), "last": str(last)}

    def choose(self) -> Span:
        self.span = Span(self.chosen["first"], self.chosen["last"])
        return self.span


class DailyUse(UsePage):
    empty = "This agreement has no gas day in these dates."
    usual_days = 31
    per_page = 62
    days: Sequence[SeenDay] = ()

    def get_rows(self) -> Sequence[SeenDay]:
        span = self.choose()
        self.periods = periods_seen(self.actor, self.agreement, Span(span.first - 365 * DAY, span.last))
        billed = {day for part in self.periods for day in part.span}
        days = days_seen(self.actor, self.at, self.agreement, span)
        by_period = bool(billed) and not any(day.use.measured or day.use.method for day in days)
        if by_period:
            self.empty = "This meter is read by billing period, not by day."
        self.days = (
            [] if by_period else [it for it in days if it.use.dk is not None or it.gas_day < self.today]
        )
        return self.days[::-1]

    def get_columns(self) -> Sequence[Column]:
        return [
            Column("Gas day", "gas_day", figures.gas_day),
            Column("Used", "use.dk", figures.dk),
            Column("Status", lambda day: status(day.use)),
            Column("Meter", "site.number", page=False),
            Column(
                "Metered", lambda day: day.use.measured and metered(day.use.measured.amounts), numeric=True
            ),
            *self._factor_columns(),
            Column("Note", lambda day: sentence(day.use.fault) if day.use.dk is None else ""),
        ]

    def _factor_columns(self) -> list[Column]:
        if not self.agreement.terms.filter(meter__altitude_factor__isnull=False).exists():
            return []
        return [
            Column("Altitude factor", "use.factors.altitude", figures.number),
            Column("Btu per cf", "use.factors.btu_per_cf", figures.number),
        ]

    def row_url(self, row: SeenDay) -> str:
        return url("day", self.agreement.pk, row.gas_day)

    def get_actions(self) -> Sequence[Link]:
        return [Button("By hour", url("hours", self.agreement.pk))]

    def get_blocks(self) -> Sequence[Block]:
        if self.span is None:
            return []
        blocks: list[Block] = []
        if counted := {day.gas_day: day.use.dk for day in self.days if day.use.dk is not None}:
            blocks += [self._totals(counted), self._chart()]
        if self.periods:
            blocks.append(
                Card("Billing periods", Table("Billing periods", PERIOD_COLUMNS, self.periods[::-1]))
            )
        return blocks

    def _totals(self, counted: dict[date, Decimal]) -> Stats:
        total, peak = sum(counted.values(), ZERO), max(counted, key=counted.__getitem__)
        lacking = len(self.days) - len(counted)
        return Stats(
            [
                Stat(
                    "Used",
                    figures.dk(total),
                    f"On {len(counted)} of {len(self.days)} gas days",
                    unit="dk",
                    tone="warn" if lacking else "neutral",
                ),
                Stat("Average day", figures.dk(round_dk(total / len(counted))), unit="dk"),
                Stat("Highest day", figures.dk(counted[peak]), figures.gas_day(peak), unit="dk"),
            ]
        )

    def _chart(self) -> Block:
        labels = [f"{day.gas_day:%b} {day.gas_day.day}" for day in self.days]
        estimated = {at for at, day in enumerate(self.days) if day.use.estimated}
        used = Series("Used", [day.use.dk for day in self.days], estimated=estimated)
        return Card("Use by gas day", Chart("Gas used, by gas day", labels, [used]))


PERIOD_COLUMNS = [
    Column("Days", lambda part: days_label(part.span.first, part.span.last)),
    Column("Used", "dk", figures.dk),
    Column(
        "Period",
        lambda part: (
            days_label(part.period.first, part.period.last) + (", estimated" if part.estimated else "")
        ),
    ),
    Column("Whole period", "period_dk", figures.dk),
    Column("Conversion", lambda part: sentence(part.fault) or conversion(part.amount, part.factors)),
]


class HourlyUse(UsePage):
    empty = "There are no hourly reads in these days. The meter may report only whole days."
    usual_days = 3
    per_page = 100
    hours: dict[datetime, Decimal] = {}

    def get_rows(self) -> Sequence[tuple[datetime, Decimal]]:
        self.hours = hours_seen(self.actor, self.agreement, self.choose())
        return list(self.hours.items())[::-1]

    def get_columns(self) -> Sequence[Column]:
        return [
            Column("Hour starting", lambda row: row[0], lambda at: figures.when(at, self.clock)),
            Column("Gas day", lambda row: self.clock.day_of(row[0]), figures.gas_day, link=self._day_url),
            Column("Used", lambda row: round(row[1], 6), _thousandths, unit="dk", numeric=True),
        ]

    def _day_url(self, row: tuple[datetime, Decimal]) -> str:
        return url("day", self.agreement.pk, self.clock.day_of(row[0]))

    def get_actions(self) -> Sequence[Link]:
        return [Button("By day", url("use", self.agreement.pk))]

    def get_blocks(self) -> Sequence[Block]:
        if not self.hours:
            return []
        count = (max(self.hours) - min(self.hours)) // HOUR + 1
        hours = [max(self.hours) - back * HOUR for back in reversed(range(min(count, MOST_HOURS_DRAWN)))]
        chart = Chart(
            "Gas used, by hour",
            [dateformat.format(hour.astimezone(self.clock.zone), "M j, g a") for hour in hours],
            [Series("Used", [self.hours.get(hour) for hour in hours])],
            heading=f"Hour starting ({self.clock.label})",
            format=_thousandths,
        )
        note = "The chart shows the last month. The table and its CSV have every hour."
        return [Card("Use by hour", chart, note=note if count > MOST_HOURS_DRAWN else "")]


def _thousandths(dk: Decimal | None) -> str:
    return figures.MISSING if dk is None else f"{dk:,.3f}"
