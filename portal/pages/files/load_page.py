"""One load: what was understood, what is wrong, and the way on."""

from dataclasses import replace
from datetime import date
from decimal import Decimal
from operator import itemgetter
from typing import Any

from django.http import HttpRequest, HttpResponseBase
from django.urls import reverse
from django_htmx.http import HttpResponseClientRefresh

from portal.files.kinds import all_kinds
from portal.files.options import Options
from portal.files.uploads import try_again
from portal.files.wording import loaded_before
from portal.pages.files.forms import ReadingForm
from portal.pages.files.views import kind_title, status_badge
from portal.pages.kit import ActionView, Button, Card, Column, Facts, FormPage, Page, Table
from portal.pages.kit.blocks import Block, Callout, Include, Link
from portal.tasks.files import start
from portal.templatetags.figures import day, number, when
from transport.actors import EVERYONE
from transport.loads.models import Load, Status
from transport.loads.queries import get_load
from transport.quantities import counted

PROBLEMS_SHOWN = 25


class LoadPage(FormPage):
    roles = EVERYONE
    changes = False  # read-only users may look; `try_again` turns them away
    form_class = ReadingForm
    template_name = "files/load.html"

    def load(self) -> None:
        self.sent = get_load(self.actor, self.kwargs["pk"])
        self.kind = all_kinds()[self.sent.kind]
        mine = self.sent.organization_id == self.actor.organization_id
        self.may_retry = self.sent.is_open and mine and self.actor.may_change(*self.kind.roles)

    def get_title(self) -> str:
        return self.sent.name

    def get_lead(self) -> str:
        return f"{kind_title(self.sent)}, sent by {self.sent.sender} on {when(self.sent.sent_at)}"

    def get_badges(self) -> list[Block]:
        return [status_badge(self.sent)]

    def get_actions(self) -> list[Link]:
        original = [Button("Download the file", self.address("original"))] if self.sent.file_id else []
        return [*original, Button("Upload another", f"{reverse('files:upload')}?kind={self.sent.kind}")]

    def address(self, name: str) -> str:
        return reverse(f"files:{name}", args=[self.sent.pk])

    def get_blocks(self) -> list[Block]:
        if self.sent.under_way:
            return [Include("files/progress.html", {"load": self.sent})]
        return [self.verdict(), *self.problems()]

    def get_context_data(self, **values: Any) -> dict[str, Any]:
        return super().get_context_data(may_retry=self.may_retry, understood=self.understood(), **values)

    def get_form_kwargs(self) -> dict[str, Any]:
        return super().get_form_kwargs() | {
            "initial": {},
            "load": self.sent,
            "kind": self.kind,
            "actor": self.actor,
        }

    def perform(self, data: dict[str, Any]) -> Load:
        assert isinstance(self.form, ReadingForm)
        return start(try_again(self.actor, self.at, self.sent, self.form.options(), dry_run=True))

    def get_success_url(self, load: Load) -> str:
        return reverse("files:load", args=[load.pk])

    def verdict(self) -> Callout:
        sent = self.sent
        counts = f"{sent.added:,} new, {sent.corrected:,} corrected and {sent.unchanged:,} unchanged."
        rows = counted(sent.rows, "row")
        if sent.status == Status.LOADED:
            return Callout(f"Loaded {rows}", counts, "good")
        if sent.status == Status.CHECKED:
            actions = (
                [Button(f"Load {rows}", self.address("confirm"), primary=True)]
                if self.may_retry and sent.rows
                else []
            )
            return Callout("Nothing is stored yet", f"The file is in order: {counts}", "warn", actions)
        if sent.status == Status.REPEATED and sent.repeats:
            again = Button(
                "Load it anyway",
                self.address("confirm"),
                data={"again": "yes"},
                confirm="This replaces any corrections made to these rows since. Load it?",
            )
            earlier = Button("See that load", reverse("files:load", args=[sent.repeats_id]))
            text = loaded_before(sent.repeats)
            return Callout("Nothing changed", text, "info", [earlier, again] if self.may_retry else [earlier])
        if not sent.problems:
            return Callout("Nothing was stored", "Another file sent with this one was refused.", "bad")
        settable = self.may_retry and any(problem["option"] for problem in sent.problems)
        way = "Answer below, and check it again." if settable else "Correct the file, and upload it again."
        return Callout(f"Nothing was stored: {counted(sent.problem_count, 'problem')}", way, "bad")

    def problems(self) -> list[Block]:
        sent = self.sent
        if not sent.problems:
            return []
        shown = sent.problems[:PROBLEMS_SHOWN]
        more = sent.problem_count > len(shown)
        label = (
            "Download them all"
            if sent.problem_count == len(sent.problems)
            else f"Download the first {len(sent.problems):,}"
        )
        actions = [Button(label, self.address("problems"))] if more else []
        note = f"The first {len(shown)} of {sent.problem_count:,}." if more else ""
        return [Card("Problems", Include("files/findings.html", {"findings": shown}), actions, note)]

    def understood(self) -> list[Block]:
        sent = self.sent
        blocks: list[Block] = [self.sample(table) for table in sent.preview.get("tables", ())]
        if sent.notes:
            blocks.append(Card("Notes", Include("files/findings.html", {"findings": sent.notes[:100]})))
        if sent.options and not self.may_retry:
            said = [
                (name.replace("_", " ").capitalize(), _said(value)) for name, value in sent.options.items()
            ]
            blocks.append(Card("What the sender chose", Facts(said)))
        return blocks

    def sample(self, table: dict[str, Any]) -> Card:
        columns = [Column("Row", itemgetter(0))] + [
            Column(name.replace("_", " ").capitalize(), itemgetter(place), numeric=name in table["numeric"])
            for place, name in enumerate(table["columns"], 1)
        ]
        days = " to ".join(dict.fromkeys(day(date.fromisoformat(end)) for end in table["span"]))
        totals = [f"{number(Decimal(total))} {unit} in all" for unit, total in table["totals"].items()]
        note = " · ".join(filter(None, [counted(table["count"], "row"), days, *totals]))
        return Card("What was understood", Table("The first rows", columns, table["rows"]), note=note)


def _said(value: Any) -> str:
    if isinstance(value, dict):
        return "; ".join(f"{name}: {text or 'left out'}" for name, text in value.items())
    return "Yes" if value is True else value


class Confirm(ActionView):
    roles = EVERYONE

    def perform(self) -> Load:
        sent = get_load(self.actor, self.kwargs["pk"])
        options = replace(Options(**sent.options), again="again" in self.request.POST)
        return start(try_again(self.actor, self.at, sent, options, dry_run=False))

    def get_success_url(self, load: Load) -> str:
        return reverse("files:load", args=[load.pk])


class LoadProgress(Page):
    roles = EVERYONE
    template_name = "files/progress.html"

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
        load = get_load(self.actor, kwargs["pk"])
        return self.render(load=load) if load.under_way else HttpResponseClientRefresh()
