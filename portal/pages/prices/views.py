from typing import Any

from django import forms
from django.contrib import messages
from django.db.models import QuerySet
from django.urls import reverse
from django_filters import ChoiceFilter

from billing.prices.coverage import CashOutPrices, MonthPrices, prices_of_months
from billing.prices.models import Price
from billing.prices.operations import KEEPERS, PriceRow, record_prices, withdraw_price
from billing.prices.queries import known_series, prices_in_force
from billing.prices.rules import Found, Lacking
from billing.statements.models import OpenMonth
from portal.pages.kit import (
    ActionView,
    Badge,
    Block,
    Button,
    Callout,
    Card,
    Column,
    DayField,
    Empty,
    Facts,
    FormPage,
    Link,
    ListPage,
    Page,
    PriceField,
    Row,
    Table,
)
from portal.pages.kit.lists import DayFilter
from portal.templatetags.figures import day, month, price, when
from transport.actors import STAFF
from transport.batches import Outcome
from transport.gas_day import CENTRAL, month_of, month_span
from transport.tables import IN_FORCE


def series_choices() -> list[tuple[str, str]]:
    return [(series, series) for series in known_series()]


def entry_actions() -> list[Link]:
    return [
        Button("Upload a file", reverse("files:upload", query={"kind": "prices"})),
        Button("Enter a price", reverse("prices:enter"), primary=True),
    ]


def flag_badge(row: Price) -> Badge | str:
    return Badge("Negative" if row.price < 0 else "Outlying", "warn") if row.flag else ""


class Months(ListPage):
    roles = STAFF
    title = "Prices by month"
    lead = "A missing price blocks only the statements that need it. It is never taken as zero."

    def get_rows(self) -> list[MonthPrices]:
        today = CENTRAL.day_of(self.at)
        months = {month_of(today), *OpenMonth.objects.values_list("month", flat=True)}
        return prices_of_months(sorted(months, reverse=True), today)

    def get_columns(self) -> list[Column]:
        return [
            Column("Month", "month", month),
            Column("Status", self._status),
            Column(
                "Lacks",
                lambda row: ", ".join(dict.fromkeys(name for one in row.lacking for name in one.series)),
            ),
        ]

    def row_url(self, row: MonthPrices) -> str:
        return reverse("prices:month", args=[row.month])

    def get_actions(self) -> list[Link]:
        return entry_actions()

    def _status(self, row: MonthPrices) -> Badge:
        if CENTRAL.day_of(self.at) in month_span(row.month):
            return Badge("Still running", "info")
        return Badge("Incomplete", "warn") if row.lacking else Badge("Complete", "good")


class Month(Page):
    roles = STAFF

    def get_title(self) -> str:
        return f"Prices for {month(self.kwargs['month'])}"

    def get_actions(self) -> list[Link]:
        return entry_actions()

    def get_blocks(self) -> list[Block]:
        span = month_span(self.kwargs["month"])
        (prices,) = prices_of_months([span.first], CENTRAL.day_of(self.at))
        if not prices.cash_outs and not prices.others:
            return [Empty("No agreement has service in this month, so it needs no prices.")]
        dated = list(
            Price.objects.filter(IN_FORCE, date__range=(span.first, span.last)).order_by("series", "date")
        )
        blocks: list[Block] = [
            Callout(f"Check {row.series} of {price(row.price)} on {day(row.date)}", row.flag, "warn")
            for row in dated
            if row.flag
        ]
        blocks += [self._cash_out(pair, dated) for pair in prices.cash_outs]
        columns = [
            Column("Series", lambda row: row[0]),
            Column("Price", lambda row: row[1].price if isinstance(row[1], Found) else None, price),
            Column("From", lambda row: row[1].source if isinstance(row[1], Found) else self._lacking(row[1])),
        ]
        others = Table("Other series", columns, list(prices.others.items()), empty="None is needed.")
        return [
            *blocks,
            Card("Other series", others, note="Each stands until it is changed, except a daily index."),
        ]

    def _cash_out(self, pair: CashOutPrices, dated: list[Price]) -> Row:
        facts = [("WACOG", self._worked(pair.wacog)), ("Index", self._worked(pair.index))]
        if isinstance(pair.wacog, Found) and isinstance(pair.index, Found):
            lesser, greater = sorted([pair.wacog.price, pair.index.price])
            facts += [("Undertake, the lesser", price(lesser)), ("Overtake, the greater", price(greater))]
        columns = [
            Column("Series", "series"),
            Column("Date", "date", day),
            Column("Price", "price", price),
            Column("Flag", flag_badge),
        ]
        own = [row for row in dated if row.series in (pair.wacog_series, *pair.rule.series)]
        table = Table(f"Prices behind {pair.tariffs[0]}", columns, own, empty="None is dated in this month.")
        title = f"Cash-out on {', '.join(pair.tariffs)}"
        return Row([Card(title, Facts(facts)), Card("Dated in the month", table)])

    def _worked(self, found: Found | Lacking) -> Any:
        return f"{price(found.price)}: {found.source}" if isinstance(found, Found) else self._lacking(found)

    def _lacking(self, lacking: Lacking) -> list[Any]:
        query = {"series": lacking.series[0], "date": self.kwargs["month"]}
        return [
            Badge("Missing", "warn"),
            lacking.message,
            Link("Enter it", reverse("prices:enter", query=query)),
        ]


def _withdraw(row: Price) -> Badge | Button:
    if row.superseded_at:
        return Badge("Replaced or withdrawn")
    confirm = "Withdraw this price? Statements that need it are settled again."
    return Button("Withdraw", reverse("prices:withdraw", args=[row.pk]), confirm=confirm)


class ShownForm(forms.Form):
    show = forms.ChoiceField(
        choices=[("", "In force"), ("flagged", "Flagged"), ("history", "With earlier values")], required=False
    )


class Prices(ListPage):
    roles = STAFF
    title = "All prices"
    empty = "No price yet. Enter one, or upload a file of them."
    search = ["series"]
    filter_form = ShownForm
    filters = {
        "series": ChoiceFilter(choices=series_choices, label="Series", empty_label="All"),
        "since": DayFilter("date", "gte", label="From"),
        "until": DayFilter("date", "lte", label="To"),
    }
    columns = [
        Column("Series", "series"),
        Column("Date", "date", day),
        Column("Price", "price", price),
        Column("Flag", lambda row: [flag_badge(row), row.flag] if row.flag else "", sort="flag"),
        Column("Recorded", "recorded_at", when),
        Column("Superseded", "superseded_at", when, page=False),
        Column("", _withdraw, csv=False),
    ]

    def get_rows(self) -> QuerySet[Price]:
        if self.chosen["show"] == "history":
            return Price.objects.order_by("-date", "series", "-pk")
        return prices_in_force().exclude(flag="") if self.chosen["show"] else prices_in_force()

    def get_actions(self) -> list[Link]:
        return entry_actions()


class PriceForm(forms.Form):
    series = forms.ChoiceField(choices=lambda: [("", "Choose a series"), *series_choices()])
    date = DayField(help_text="A price for a date that has one corrects it. Date a monthly price on the 1st.")
    price = PriceField()


class EnterPrice(FormPage):
    roles = KEEPERS
    title = "Enter a price"
    form_class = PriceForm
    submit_label = "Record price"
    success_message = "The price is recorded. Statements follow within a minute."

    def perform(self, data: dict[str, Any]) -> Outcome:
        outcome = record_prices(self.actor, self.at, [PriceRow(**data)])
        for warning in outcome.warnings:
            messages.warning(self.request, warning.message)
        return outcome

    def get_success_url(self, result: Outcome) -> str:
        return reverse("prices:month", args=[self.form.cleaned_data["date"]])


class WithdrawPrice(ActionView):
    roles = KEEPERS
    success_message = "The price is withdrawn."

    def perform(self) -> Price:
        return withdraw_price(self.actor, self.at, self.kwargs["pk"])
