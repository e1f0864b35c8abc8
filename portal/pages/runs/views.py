from datetime import datetime
from typing import Any

from django.db.models import QuerySet
from django.urls import reverse
from django_filters import ChoiceFilter

from billing.statements.models import Run
from billing.statements.operations import SETTLERS, start_run
from billing.statements.queries import Blocked, blocked_in_run, runs_with_counts
from billing.statements.runs import NIGHTLY_AT, overdue_night
from portal.pages.kit import (
    Badge,
    Block,
    Button,
    Callout,
    Card,
    Column,
    Facts,
    FormPage,
    Link,
    ListPage,
    Stat,
    Stats,
)
from portal.pages.kit.lists import DayFilter
from portal.pages.statements.addresses import MonthForm, fix_for, statement_url
from portal.tasks.settlement import queue_batches
from portal.templatetags.figures import day, month, number, when
from transport.actors import STAFF, Actor
from transport.gas_day import CENTRAL, month_of
from transport.refusals import NotFound


def outcome(run: Any) -> Badge:
    if run.finished_at is None:
        return Badge(f"Running: {run.batches_done} of {run.batch_count} batches", "info")
    return Badge(f"Finished, {run.blocked:,} blocked", "warn") if run.blocked else Badge("Finished", "good")


def months_of(run: Run) -> str:
    if len(run.months) > 2:
        return f"{len(run.months)} months, {month(run.months[0])} to {month(run.months[-1])}"
    return " and ".join(map(month, run.months))


def run_url(run: Run) -> str:
    return reverse("runs:detail", args=[run.pk])


class Runs(ListPage):
    roles = STAFF
    title = "Settlement runs"
    lead = (
        f"Settlement runs each night at {NIGHTLY_AT:%-I:%M} a.m. CT, and within a minute of any changed fact."
    )
    empty = "Nothing has been settled yet."
    search = ["started_by"]
    filters = {
        "kind": ChoiceFilter(choices=Run.Kind.choices, label="Kind", empty_label="All"),
        "since": DayFilter("started_at", "date__gte", label="From"),
    }
    columns = [
        Column("Started", "started_at", when),
        Column("Kind", "get_kind_display", sort="kind"),
        Column("Months", months_of),
        Column("By", "started_by"),
        Column("Settled", "settled", number),
        Column("Outcome", outcome),
    ]

    def get_rows(self) -> QuerySet[Run]:
        return Run.objects.order_by("-started_at", "-pk")

    def prepare(self, rows: list[Run]) -> list[Run]:
        counted = runs_with_counts().in_bulk([run.pk for run in rows])
        return [counted[run.pk] for run in rows if run.pk in counted]

    def row_url(self, run: Run) -> str:
        return run_url(run)

    def get_actions(self) -> list[Link]:
        return [Button("Settle a month", reverse("runs:start"), primary=True)]


class RunDetail(ListPage):
    roles = STAFF
    empty = "This run found nothing blocked."
    columns = [
        Column("Blocked agreement", "agreement"),
        Column("Month", "month", month),
        Column("Why", "blocker.message"),
        Column("", lambda row: fix_for(row.blocker, row.agreement_id, row.month), csv=False),
    ]

    def load(self) -> None:
        self.run: Any = runs_with_counts().filter(pk=self.kwargs["pk"]).first()
        if self.run is None:
            raise NotFound

    def get_title(self) -> str:
        return f"Settlement run {self.run.pk}"

    def get_lead(self) -> str:
        run = self.run
        started = f"{run.started_by} started it {when(run.started_at)}"
        return f"{run.get_kind_display()}, for {months_of(run)}. {started}."

    def get_badges(self) -> list[Block]:
        return [outcome(self.run)]

    def get_actions(self) -> list[Link]:
        query = {"month": f"{self.run.months[0]:%Y-%m}"} if len(self.run.months) == 1 else {}
        refresh = [] if self.run.finished_at else [Button("Refresh", run_url(self.run))]
        return [*refresh, Button("Statements", reverse("statements:list", query=query))]

    def get_blocks(self) -> list[Block]:
        run = self.run
        tiles = [
            Stat("Settled", number(run.settled)),
            Stat(
                "Blocked",
                number(run.blocked),
                "As this run found them",
                tone="warn" if run.blocked else "neutral",
            ),
            Stat(
                "Batches done",
                f"{run.batches_done} of {run.batch_count}",
                (run.finished_at and f"Finished {when(run.finished_at)}") or "",
            ),
        ]
        return [Stats(tiles)]

    def get_rows(self) -> list[Blocked]:
        return blocked_in_run(self.run)

    def row_url(self, row: Blocked) -> str:
        return statement_url(row.agreement_id, row.month)


class StartRun(FormPage):
    roles = SETTLERS
    title = "Settle a month"
    lead = "This works out every draft of the month again. It issues nothing, and is safe to do at any time."
    form_class = MonthForm
    submit_label = "Start settlement"
    success_message = "Settlement has started."

    def get_initial(self) -> dict[str, Any]:
        return {"month": month_of(CENTRAL.last_completed(self.at)), **super().get_initial()}

    def perform(self, data: dict[str, Any]) -> Run:
        run = start_run(self.actor, self.at, data["month"])
        queue_batches()
        return run

    def get_success_url(self, result: Run) -> str:
        return run_url(result)


def last_runs(actor: Actor, at: datetime) -> list[Block]:
    nightly = Run.objects.filter(night__isnull=False).order_by("-night").values("pk")[:1]
    latest = Run.objects.order_by("-started_at", "-pk").values("pk")[:1]
    facts = []
    for label, wanted in (("Last nightly run", nightly), ("Last run of any kind", latest)):
        run = runs_with_counts().filter(pk__in=wanted).first()
        facts.append((label, [Link(when(run.started_at), run_url(run)), outcome(run)] if run else "None yet"))
    return [Card("Settlement", Facts(facts), [Button("All runs", reverse("runs:list"))])]


def overdue(actor: Actor, at: datetime) -> list[Block]:
    if (night := overdue_night(at)) is None:
        return []
    text = "Balances and drafts may be out of date. Check that the worker and the scheduler are running."
    return [
        Callout(
            f"The nightly settlement of {day(night)} is overdue",
            text,
            "bad",
            [Button("See the runs", reverse("runs:list"))],
        )
    ]
