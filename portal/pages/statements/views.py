from collections.abc import Sequence
from typing import Any

from django.db.models import QuerySet
from django.db.models.functions import Coalesce
from django.http import HttpRequest, HttpResponseBase
from django.shortcuts import redirect
from django.urls import reverse
from django_filters import ChoiceFilter

from billing.issued.queries import documents_of
from billing.statements.contents import Contents
from billing.statements.models import Draft
from billing.statements.queries import LATEST_MONTH, causes_since, get_draft, is_behind, visible_drafts
from portal.pages.kit import (
    AgreementPage,
    Badge,
    Block,
    Button,
    Callout,
    Card,
    Column,
    Link,
    ListPage,
    Page,
    Row,
    Table,
)
from portal.pages.kit.blocks import Tone
from portal.pages.kit.charts import Gauge
from portal.pages.kit.lists import MonthFilter
from portal.pages.statements.addresses import MonthForm, statement_url
from portal.pages.statements.blocks import adjustment_buttons, statement_blocks
from portal.pages.statements.days import Day, day_chart, day_columns, day_rows, leaning
from portal.templatetags.figures import day, dk, dollars, month, percent, when
from transport.actors import EVERYONE
from transport.agreements.access import visible_spans
from transport.balancing.queries import month_to_date, visible_balances
from transport.gas_day import Span, month_of, month_span
from transport.tariffs.queries import tariff_book

TONES: dict[str, Tone] = {"ready": "neutral", "estimate": "info", "blocked": "bad", "failed": "bad"}


def status_badge(draft: Draft) -> Badge:
    if draft.out_of_date_at:
        return Badge("Issued, out of date", "warn")
    if draft.is_issued:
        return Badge("Issued", "good")
    return Badge(draft.get_status_display(), TONES[draft.status])


def _with_status(drafts: QuerySet[Draft], name: str, status: str) -> QuerySet[Draft]:
    if status == "out-of-date":
        return drafts.exclude(out_of_date_at=None)
    return (
        drafts.exclude(issued_total=None)
        if status == "issued"
        else drafts.filter(status=status, issued_total=None)
    )


def draft_url(draft: Draft) -> str:
    return statement_url(draft.agreement_id, draft.month)


class Statements(ListPage):
    roles = EVERYONE
    title = "Statements"
    runs = [LATEST_MONTH]
    stacked = True
    empty = "No statement yet. A month's draft appears once its first gas day is settled."
    search = ["agreement__number", "agreement__customer__name"]
    filters = {
        "month": MonthFilter("month", label="Month"),
        "status": ChoiceFilter(
            choices=[("issued", "Issued"), ("out-of-date", "Issued, out of date"), *Draft.Status.choices],
            method=_with_status,
            label="Status",
            empty_label="All",
        ),
    }
    columns = [
        Column("Agreement", "agreement.number"),
        Column("Customer", "agreement.customer.name"),
        Column("Month", "month", month),
        Column("Status", status_badge, sort="status"),
        Column("Used", "used", dk),
        Column("Imbalance", "imbalance", leaning, unit="dk", numeric=True),
        Column("Percent", "percent", percent),
        Column("Total", "billed", dollars, sort="owed"),
    ]

    def get_rows(self) -> QuerySet[Draft]:
        drafts = visible_drafts(self.actor).defer("explanation", "blockers", "causes")
        return drafts.alias(owed=Coalesce("issued_total", "total"))

    def row_url(self, draft: Draft) -> str:
        return draft_url(draft)

    def get_actions(self) -> list[Link]:
        return [Button("Settle a month", reverse("runs:start"))]


class Statement(Page):
    roles = EVERYONE

    def load(self) -> None:
        self.draft = get_draft(self.actor, self.kwargs["pk"], self.kwargs["month"])

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
        """Once the month is issued, its address leads to the latest document."""
        if documents := documents_of(self.actor, self.draft.agreement_id, self.draft.month):
            return redirect("closing:statement", documents[-1].number)
        return self.render()

    def get_title(self) -> str:
        return f"{self.draft.agreement.number} · {month(self.draft.month)}"

    def get_lead(self) -> str:
        draft = self.draft
        days = f"gas days {day(draft.first_day)} to {day(draft.last_day)}"
        whose = f"{draft.agreement.customer} on {draft.agreement.tariff_id}"
        return f"{whose}, {days}. Settled {when(draft.settled_at)}."

    def get_badges(self) -> list[Block]:
        return [status_badge(self.draft)]

    def get_actions(self) -> list[Link]:
        draft = self.draft
        actions: list[Link] = [
            Button("Agreement", reverse("agreements:detail", args=[draft.agreement_id])),
            *adjustment_buttons(draft.agreement, draft.month),
        ]
        if draft.state == Draft.Status.READY:
            url = reverse("closing:issue-one", args=[draft.month, draft.agreement_id])
            confirm = "Issue this statement? The customer is told, and only a correction can change it."
            actions.append(Button("Issue", url, primary=True, confirm=confirm))
        return actions

    def get_blocks(self) -> list[Block]:
        draft = self.draft
        version = tariff_book().nearest(draft.agreement.tariff_id, draft.last_day)
        blocks = statement_blocks(Contents.of_draft(draft), self.actor, version.cash_out)
        if is_behind(draft):
            blocks.insert(0, Callout("A fact has changed", "This draft follows it within a minute."))
        if self.actor.is_staff and (causes := causes_since(draft)):
            columns = [Column("Settled", lambda row: row[0], when), Column("Because", lambda row: row[1])]
            blocks.append(Card("What changed", Table("Why it was settled again", columns, causes)))
        return blocks


class Balance(AgreementPage, ListPage):
    """A month of one agreement, over the days that the visitor may see."""

    filter_form = MonthForm
    empty = "No gas day of this month has been settled."

    def load(self) -> None:
        super().load()
        pk, self.book = self.agreement.pk, tariff_book()
        seen = visible_spans(self.actor, [pk])[pk]
        ended = self.book.clock(self.agreement.tariff_id).last_completed(self.at)
        self.month = month_of(min(ended, self.agreement.span.last, seen[-1].last))
        if (asked := MonthForm(self.request.GET)).is_valid():
            self.month = asked.cleaned_data["month"]
        drafts = Draft.objects.filter(agreement=pk, month=self.month)
        self.days: list[Day] = []
        self.whole = False
        if settled := drafts.values_list("first_day", "last_day").first():
            span = Span(*settled)
            self.whole = any(days.covers(span) for days in seen)
            balances = list(visible_balances(self.actor, span).filter(agreement=pk))
            self.days = day_rows((one for one in span if any(one in days for days in seen)), balances)

    def get_initial(self) -> dict[str, Any]:
        return {"month": f"{self.month:%Y-%m}"}

    def get_rows(self) -> list[Day]:
        return self.days

    def get_columns(self) -> Sequence[Column]:
        transportation = self.book.nearest(self.agreement.tariff_id, self.month).is_transportation
        return day_columns(self.days, transportation=transportation, to_date=self.whole)

    def get_actions(self) -> list[Link]:
        return [Button("Statement", statement_url(self.agreement.pk, self.month))] if self.whole else []

    def get_blocks(self) -> list[Block]:
        pk = self.agreement.pk
        standing = month_to_date(self.actor, [pk], self.month).get(pk) if self.days else None
        tiers = standing and self.book.nearest(self.agreement.tariff_id, standing.through).cash_out
        if not standing or not standing.position or not tiers:
            return []
        note = f"Through {day(standing.through)}{'' if self.whole else ', over the days that you served'}."
        label = "Month end" if standing.through == month_span(self.month).last else "Now"
        gauge = Gauge(tiers, standing.position.imbalance, standing.position.base, label=label)
        return [
            Row(
                [
                    Card(month(standing.through), gauge, note=note),
                    Card("Received against used", day_chart(self.days)),
                ]
            )
        ]
