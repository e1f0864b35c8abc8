from typing import Any

from django.db.models import QuerySet
from django.urls import reverse
from django_filters import ChoiceFilter

from portal.files import kit
from portal.files.exports import exports_for
from portal.files.kinds import all_kinds
from portal.files.sources import Source
from portal.files.uploads import kinds_for, upload
from portal.pages.files.forms import MonthForm, UploadForm
from portal.pages.kit import Badge, Button, Card, Column, FormPage, ListPage, Page, Table
from portal.pages.kit.blocks import Block, Include, Link, Text, Tone
from portal.pages.kit.lists import DayFilter
from portal.tasks.files import start
from portal.templatetags.figures import number, when
from transport.actors import EVERYONE
from transport.gas_day import CENTRAL, month_of
from transport.loads.models import Load, Status
from transport.loads.queries import visible_loads

TONES: dict[str, Tone] = {
    Status.LOADED: "good",
    Status.REFUSED: "bad",
    Status.CHECKED: "warn",
    Status.RUNNING: "info",
}


def status_badge(load: Load) -> Badge:
    return Badge(load.get_status_display(), TONES.get(load.status, "neutral"))


def kind_title(load: Load) -> str:
    return load.kind.replace("-", " ").capitalize()


class Loads(ListPage):
    roles = EVERYONE
    title = "Files"
    lead = "Every file that was sent, who sent it and what came of it."
    empty = "No files yet. Upload one, or start from a template."
    search = ["name", "sender"]
    filters = {
        "kind": ChoiceFilter(
            choices=lambda: [(kind.name, kind.title) for kind in all_kinds().values()],
            label="Kind",
            empty_label="All",
        ),
        "status": ChoiceFilter(choices=Status.choices, label="Status", empty_label="All"),
        "since": DayFilter("sent_at__date", "gte", label="Sent since"),
    }
    columns = [
        Column("File", "name"),
        Column("Kind", kind_title, sort="kind"),
        Column("Status", status_badge, sort="status"),
        Column("Sent", "sent_at", when),
        Column("By", "sender"),
        Column("Rows", "rows", number),
        Column("Corrected", "corrected", number),
        Column("Problems", "problem_count", number),
    ]

    def get_rows(self) -> QuerySet[Load]:
        return visible_loads(self.actor).defer("notes", "problems", "preview")

    def row_url(self, load: Load) -> str:
        return reverse("files:load", args=[load.pk])

    def get_actions(self) -> list[Link]:
        return [Button("Upload a file", reverse("files:upload"), primary=True)]


class Upload(FormPage):
    roles = EVERYONE
    title = "Upload a file"
    lead = "Send it as you have it. You will see what was understood before anything is stored."
    form_class = UploadForm
    submit_label = "Check file"

    def get_form_kwargs(self) -> dict[str, Any]:
        return super().get_form_kwargs() | {"kinds": kinds_for(self.actor)}

    def perform(self, data: dict[str, Any]) -> Load:
        return start(
            upload(self.actor, self.at, Source(data["file"].name, data["kind"], data["file"].read()))
        )

    def get_success_url(self, load: Load) -> str:
        return reverse("files:load", args=[load.pk])


def template_name(kind: kit.Kind, layout: kit.Layout | None) -> str:
    return f"{kind.name}-{layout.name}" if layout and layout.name else kind.name


def _holds(column: kit.Column) -> str:
    return ", ".join(column.choices) or column.type.value.capitalize()


class Templates(Page):
    roles = EVERYONE
    title = "Templates"
    lead = "The clean form of each kind of file. Columns may come in any order, under their usual names."

    def get_blocks(self) -> list[Block]:
        return [
            self.card(kind, layout) for kind in kinds_for(self.actor) for layout in kind.layouts or (None,)
        ]

    def card(self, kind: kit.Kind, layout: kit.Layout | None) -> Card:
        title = f"{kind.title}: {layout.name}" if layout and layout.name else kind.title
        address = reverse("files:template", args=[template_name(kind, layout)])
        if layout is None:
            return Card(title, Text(kind.help), [Button("Example", address)])
        columns = [
            Column("Column", "name"),
            Column("Holds", _holds),
            Column("Needed", lambda column: "Yes" if column.required else "Optional"),
            Column("Notes", "help"),
        ]
        buttons = [Button("CSV", address), Button("Workbook", f"{address}?format=xlsx")]
        return Card(title, Table(f"Columns of {title}", columns, layout.columns), buttons, kind.help)


class Exports(Page):
    roles = EVERYONE
    title = "Exports"
    lead = "A month as CSV, for your own spreadsheets and systems."

    def get_blocks(self) -> list[Block]:
        form = MonthForm(initial={"month": month_of(CENTRAL.day_of(self.at))})
        return [Include("files/exports.html", {"form": form, "exports": exports_for(self.actor)})]
