"""An agreement's gas days, and one of them in full."""

from typing import Any

from django import forms
from django.urls import reverse

from portal.gas_days import GasDay, gas_days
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
    MonthField,
    Page,
    Stat,
    Stats,
    Table,
)
from portal.pages.kit.lists import Rows
from portal.pages.nominations.links import address, day_address, day_in_address, receipt_address
from portal.templatetags.figures import dk, gas_day, when, when_exactly
from transport.actors import EVERYONE
from transport.agreements.access import get_agreement
from transport.gas_day import CENTRAL, DAY, Span, month_span
from transport.nominations.history import day_history, visible_nominations
from transport.refusals import NotFound


def _notes(row: GasDay) -> list[Badge]:
    notes = [
        (row.nominated_dk is None, "No nomination", "warn"),
        (row.cut_reason, "Cut", "bad"),
        (row.limit, "Curtailed", "bad"),
        (row.schedule.automatic, "Automatic", "info"),
        (row.use and row.use.estimated, "Estimated use", "warn"),
        (row.holiday, "Holiday", "neutral"),
        (row.due, "Open", "good"),
    ]
    return [Badge(label, tone) for applies, label, tone in notes if applies]  # type: ignore[arg-type]


class MonthForm(forms.Form):
    month = MonthField()


class AgreementDays(AgreementPage, ListPage):
    filter_form = MonthForm
    empty = "There are no days of transportation service to show in this month."
    columns = [
        Column("Gas day", "day", gas_day),
        Column("Nominated", "nominated_dk", dk),
        Column("Confirmed", "confirmed_dk", dk),
        Column("Scheduled", "scheduled_dk", dk),
        Column("Pipeline's report", "schedule.receipt", dk),
        Column("Used", "use.dk", dk),
        Column("Notes", _notes),
    ]

    def get_initial(self) -> dict[str, Any]:
        term = self.agreement.span
        return {"month": f"{min(max(CENTRAL.day_of(self.at), term.first), term.last):%Y-%m}"}

    def get_rows(self) -> Rows:
        return gas_days(self.actor, self.at, [self.agreement.pk], month_span(self.chosen["month"]))

    def row_url(self, row: GasDay) -> str:
        return day_address(self.agreement.pk, row.day)

    def get_actions(self) -> list[Link]:
        return [Button("Nominate", address("new", agreement=self.agreement.number), primary=True)]


class OneDay(Page):
    roles = EVERYONE
    menu = "nominations:list"

    def load(self) -> None:
        self.agreement, day = get_agreement(self.actor, self.kwargs["pk"]), day_in_address(self.kwargs["day"])
        near = gas_days(self.actor, self.at, [self.agreement.pk], Span(day - DAY, day + DAY))
        self.near = {row.day: row for row in near}
        if day not in self.near:
            raise NotFound
        self.row = self.near[day]

    def get_title(self) -> str:
        return f"{self.agreement.number} · {gas_day(self.row.day)}"

    def get_lead(self) -> str:
        row = self.row
        place = f"{row.service.customer.name}, through {row.service.point.name}."
        if row.due is None:
            return f"{place} Nominations have closed."
        return f"{place} The {row.due.cycle.name} cycle is open until {when(row.due.closes_at, row.clock)}."

    def get_badges(self) -> list[Badge]:
        return _notes(self.row)

    def get_actions(self) -> list[Link]:
        day, pk = self.row.day, self.agreement.pk
        steps = (("Day before", day - DAY), ("Day after", day + DAY))
        actions: list[Link] = [
            Button(label, day_address(pk, other)) for label, other in steps if other in self.near
        ]
        actions.append(Button("Month", f"{reverse('nominations:agreement', args=[pk])}?month={day:%Y-%m}"))
        values = {"agreement": self.agreement.number, "begin": day}
        if self.row.due or self.actor.is_staff:
            return [*actions, Button("Nominate", address("new", **values), primary=True)]
        return [*actions, Button("Ask for an exception", address("ask", **values))]

    def get_blocks(self) -> list[Block]:
        row = self.row
        blocks: list[Block] = []
        if limit := row.limit:
            hours = f" over {limit.hours} hours" if limit.part_day else ""
            text = f"It allows {dk(limit.allowed_dk)} dk{hours}, besides any firm quantity."
            blocks.append(Callout(f"Curtailment order {limit.order}", text, "bad"))
        if row.cut_reason:
            blocks.append(Callout(f"Cut to {dk(row.schedule.confirmed)} dk", row.cut_reason, "warn"))
        return [*blocks, self._figures(), Card("Who changed what", self._history())]

    def _figures(self) -> Stats:
        row, schedule = self.row, self.row.schedule
        part = f"{dk(schedule.imbalance_dk)} dk clears an imbalance" if schedule.imbalance_dk else ""
        if schedule.receipt is not None:
            received, source = schedule.receipt, "The pipeline's report"
        elif self.at >= row.clock.end(row.day):
            received, source = row.scheduled_dk, "As scheduled"
        else:
            received, source = None, "The day is not over"
        use = "No read yet" if row.use is None else "Estimated" if row.use.estimated else "Metered"
        tiles = [
            ("Nominated", row.nominated_dk, f"Maximum {dk(row.service.max_daily_dk)} dk"),
            ("Confirmed", row.confirmed_dk, part or ("After the cut" if row.cut_reason else "No cut")),
            (
                "Scheduled",
                row.scheduled_dk,
                "Within the curtailment order" if row.limit else "No curtailment",
            ),
            ("Received", received, source),
            ("Used", row.use.dk if row.use else None, use),
        ]
        return Stats(
            [Stat(label, dk(value), note, unit="" if value is None else "dk") for label, value, note in tiles]
        )

    def _history(self) -> Table:
        steps = day_history(self.actor, self.agreement, self.row.day)
        own = visible_nominations(self.actor).filter(
            submission__in=[step.receipt for step in steps if step.receipt]
        )
        readable = set(own.values_list("submission", flat=True))
        columns = [
            Column("When", lambda step: when_exactly(step.at, self.row.clock)),
            Column("Change", lambda step: "Cut" if step.kind == "cut" else "Nominated"),
            Column("To", "dk", dk),
            Column("By", "by"),
            Column(
                "Status",
                lambda step: Badge(
                    step.status.capitalize(), "good" if step.status == "in force" else "neutral"
                ),
            ),
            Column(
                "Receipt",
                "receipt",
                link=lambda step: receipt_address(step.receipt) if step.receipt in readable else None,
            ),
            Column("Reason", "note"),
        ]
        return Table("Changes to this gas day", columns, steps, empty="Nobody has nominated this day.")
