from collections.abc import Sequence
from datetime import date
from typing import Any

from django import forms
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.urls import reverse

from billing.charges.summary import RateLine, rate_summary
from billing.prices.queries import quotes_of_month
from billing.prices.rules import series_rules
from portal.pages.kit import (
    Badge,
    Block,
    Button,
    Callout,
    Card,
    Column,
    DayField,
    Link,
    ListPage,
    Page,
    Table,
)
from portal.pages.tariffs import terms
from portal.pages.tariffs.terms import tariff_url
from portal.templatetags import figures
from transport.gas_day import CENTRAL, LATEST_DAY, Span, month_of
from transport.refusals import NotFound, Refusal
from transport.tariffs.models import StoredVersion
from transport.tariffs.queries import stored_versions, tariff_book
from transport.tariffs.schema import TariffVersion


class DayForm(forms.Form):
    day = DayField(label="In force on")


def service_of(version: TariffVersion) -> str:
    return f"{'Interruptible' if version.interruptible else 'Firm'} {version.service}"


def dates_of(span: Span) -> str:
    if span.last == LATEST_DAY:
        return f"From {figures.day(span.first)}"
    return f"{figures.day(span.first)} to {figures.day(span.last)}"


def status_of(version: TariffVersion, span: Span, today: date) -> Badge:
    if today in span:
        return Badge("Example", "warn") if version.example else Badge("In force", "good")
    return Badge("To come", "info") if today < span.first else Badge("Ended")


class Tariffs(ListPage):
    public = True
    title = "Tariffs"
    lead = "The rates and terms that statements are worked out from. The filed sheets are the authority."
    empty = "No tariff is loaded yet."
    columns = [
        Column("Code", "version.code"),
        Column("Name", "version.name"),
        Column("State", "version.state"),
        Column("Service", lambda row: service_of(row["version"])),
        Column("Since", "version.effective_from", figures.day),
        Column("Status", "status"),
    ]

    def get_rows(self) -> list[dict[str, Any]]:
        book, rows = tariff_book(), []
        for code in book.codes:
            today = book.clock(code).day_of(self.at)
            version = book.nearest(code, today)
            status = status_of(version, version.span, today)
            place = (version.example, today not in version.span, not version.is_transportation)
            rows.append((place, {"version": version, "status": status}))
        return [row for _, row in sorted(rows, key=lambda pair: pair[0])]

    def row_url(self, row: dict[str, Any]) -> str:
        return tariff_url(row["version"].code)

    def get_actions(self) -> Sequence[Link]:
        return [Button("Propose a version", reverse("rate_cases:new"))]


class TariffDetail(Page):
    public = True

    def load(self) -> None:
        book, code = tariff_book(), self.kwargs["code"].upper()
        if code not in book:
            raise NotFound
        self.today = self.day = book.clock(code).day_of(self.at)
        if self.request.GET.get("day"):
            form = DayForm(self.request.GET)
            if not form.is_valid():
                raise Refusal("Write the day as YYYY-MM-DD, such as 2025-01-31.")
            self.day = form.cleaned_data["day"]
        self.version = book.nearest(code, self.day)
        self.spans = {version.effective_from: span for span, version in book.runs(code)}
        self.span = self.spans[self.version.effective_from]

    def get_title(self) -> str:
        return f"{self.version.code} · {self.version.name}"

    def get_lead(self) -> str:
        version = self.version
        return f"{version.utility} ({version.state}). {dates_of(self.span)}. {version.sheet}."

    def get_badges(self) -> Sequence[Block]:
        return [status_of(self.version, self.span, self.today)]

    def get_blocks(self) -> Sequence[Block]:
        day = min(max(self.day, self.span.first), self.span.last)
        blocks = [*terms.blocks(self.version, day), self._versions()]
        if self.version.example:
            blocks.insert(0, Callout("This is an example", "No commission has approved these rates.", "warn"))
        return blocks

    def get_actions(self) -> Sequence[Link]:
        day = min(max(self.day, self.span.first), self.span.last)
        return [Button("Rate summary", f"{reverse('tariffs:summary')}?day={day}")]

    def _versions(self) -> Card:
        def dates(row: StoredVersion) -> str | Link:
            if row.superseded_at:
                return (
                    f"From {figures.day(row.effective_from)}, replaced on {figures.when(row.superseded_at)}"
                )
            return Link(
                dates_of(self.spans[row.effective_from]), tariff_url(row.tariff_id, row.effective_from)
            )

        columns = [
            Column("In force", dates),
            Column("Source", lambda row: "Shipped with Citygate" if row.shipped else "Loaded by the utility"),
            Column("Recorded", "recorded_at", figures.when),
            Column("File", lambda row: Link("Download TOML", reverse("tariffs:source", args=[row.pk]))),
        ]
        return Card(
            "Versions", Table("Versions", columns, list(stored_versions(self.version.code).defer("source")))
        )


class SourceFile(Page):
    public = True

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
        row = StoredVersion.objects.filter(pk=self.kwargs["pk"]).first()
        if row is None:
            raise NotFound
        disposition = f'attachment; filename="tariffs-{row.tariff_id}-{row.effective_from}.toml"'
        return HttpResponse(
            row.source, "application/toml; charset=utf-8", headers={"Content-Disposition": disposition}
        )


def _basic(line: RateLine) -> str | None:
    if line.basic is None:
        return None
    small = line.version.basic.small_meter_rate
    amounts = [*([] if small is None else [small]), line.basic]
    return f"{' or '.join(map(figures.dollars, amounts))} a {line.version.basic.per}"


class RateSummary(ListPage):
    public = True
    title = "Rate summary"
    lead = (
        "Dollars a dk, before the weather adjustment and local taxes. Of two basic charges, the lower is for "
        "small meters. A dash is a price that is not entered or does not apply."
    )
    empty = "No tariff is in force on that day."
    filter_form = DayForm
    columns = [
        Column("Tariff", "version.code"),
        Column("Service", lambda line: service_of(line.version)),
        Column("Basic charge", _basic, numeric=True),
        Column("Delivery", "delivery", figures.price),
        Column("Negotiable to", "version.min_rate", figures.price),
        Column("Cost of gas", "gas", figures.price),
        Column("Fuel and riders", "riders", figures.price),
        Column("Total", "total", figures.price),
    ]

    def get_initial(self) -> dict[str, Any]:
        return {"day": CENTRAL.day_of(self.at).isoformat()}

    def get_rows(self) -> list[RateLine]:
        day = self.chosen["day"]
        versions = [version for version in tariff_book().in_force(day) if not version.example]
        return rate_summary(versions, quotes_of_month(series_rules(versions), month_of(day)), day)

    def row_url(self, line: RateLine) -> str:
        return tariff_url(line.version.code, self.chosen["day"])
