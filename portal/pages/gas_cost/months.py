"""What a worksheet's pages and Account 191's share: a state, a month, and its figures to enter."""

from collections.abc import Sequence
from datetime import date
from typing import Any

from django import forms
from django.http import HttpRequest, HttpResponseBase
from django.urls import reverse

from billing.gas_cost.inputs import InputRow, record_inputs
from billing.gas_cost.items import PART_OF, Part, Slot
from billing.gas_cost.provisions import Provision
from billing.gas_cost.queries import Month, account_month, get_provision, latest_entered, worksheet_of
from portal.pages.gas_cost.lines import FIELDS, workbook_response, working
from portal.pages.kit import Badge, Block, Button, Callout, Card, FormPage, Link, Page
from portal.pages.kit.blocks import Tone
from portal.spreadsheets import csv_response
from portal.templatetags import figures
from transport.actors import STAFF, Role
from transport.gas_day import ALL_DAYS, add_months
from transport.refusals import Problem, Refusal

TONES: dict[str, Tone] = {"approved": "good", "closed": "good", "draft": "info", "incomplete": "warn"}


def status_badge(found: Month) -> Badge:
    return Badge(found.status.capitalize(), TONES[found.status])


def month_url(name: str, state: str, month: date) -> str:
    return reverse(f"gas_cost:{name}", args=[state, month])


class StateMonth(Page):
    roles: Sequence[Role] = STAFF
    provision: Provision
    month: date

    def load(self) -> None:
        self.provision, self.month = get_provision(self.kwargs["state"]), self.kwargs["month"]

    @property
    def named(self) -> str:
        return f"{self.provision.name}, {figures.month(self.month)}"

    def url(self, name: str) -> str:
        return month_url(name, self.provision.state, self.month)


class WorkedPage(StateMonth):
    """It also answers `?format=xlsx` with its workbook, and `?format=inputs` with its inputs to fill in."""

    name: str
    found: Month

    def get_remarks(self) -> list[tuple[str, str]]:
        return []

    def get_badges(self) -> Sequence[Block]:
        return [status_badge(self.found)]

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
        found = self.found
        if request.GET.get("format") == "xlsx":
            if found.blockers:
                raise Refusal(Problem(blocker) for blocker in found.blockers)
            readings = [(f"Reading: {topic}", text) for topic, text in self.provision.readings.items()]
            note = f"{found.status.capitalize()}, under {self.provision.cite}."
            return workbook_response(self.get_title(), note, found.lines, [*self.get_remarks(), *readings])
        if request.GET.get("format") == "inputs":
            values = {slot: entered.value for slot, entered in found.entered.items()}
            rows = [
                [
                    f"{one.month:%Y-%m}",
                    one.item.name,
                    one.state,
                    one.rate,
                    values.get(one),
                    f"{one.label} ({FIELDS[one.item.unit].unit})",
                ]
                for one in found.slots
            ]
            name = f"gas-costs-{self.name}-{self.provision.state.lower()}-{self.month:%Y-%m}.csv"
            return csv_response(name, ["month", "item", "state", "rate", "value", "note"], rows)
        return self.render()

    def common_actions(self) -> list[Link]:
        steps = [("←  {}", add_months(self.month, -1)), ("{}  →", add_months(self.month, 1))]
        return [
            *(
                Button(label.format(f"{month:%b}"), month_url(self.name, self.provision.state, month))
                for label, month in steps
                if month in ALL_DAYS
            ),
            *([Button("Workbook", f"{self.request.path}?format=xlsx")] if self.found.lines else []),
        ]

    def blocked(self, fixes: Sequence[Link]) -> list[Block]:
        as_file = Button("Download as a file to fill in", f"{self.request.path}?format=inputs")
        return [
            Callout("This cannot be worked out yet", " ".join(self.found.blockers), "warn", [*fixes, as_file])
        ]

    def working_cards(self, edits: Sequence[Link]) -> list[Block]:
        lines = self.found.lines
        worked = {line.section for line in lines if line.formula}
        inputs = [line for line in lines if line.section not in worked]
        carried = sum(line.working.startswith("Carried") for line in inputs)
        readings = Link("How the tariff is read", reverse("gas_cost:provision", args=[self.provision.state]))
        return [
            Card("Working", working([line for line in lines if line.section in worked]), [readings]),
            Card(
                "Inputs",
                working(inputs),
                edits,
                f"{carried} carried forward from earlier months." if carried else "",
            ),
        ]


class EnterFigures(StateMonth, FormPage):
    part: Part = "costs"
    submit_label = "Save figures"
    success_message = "The figures are saved."
    TITLES = {
        "costs": "Costs and volumes",
        "balances": "Month-end balances",
        "account": "Account 191 figures",
    }
    LEADS = {
        "costs": "Figures start as they last stood. Every state shares those of the system.",
        "balances": "The whole system's, for the thirteen-month average. Each is entered only once.",
        "account": "What the books show for the month.",
    }

    def load(self) -> None:
        super().load()
        found = (account_month if self.part == "account" else worksheet_of)(self.provision, self.month)
        if not found.slots:
            raise Refusal(f"{self.named} is {found.status}, so its figures are fixed.")
        self.entered = found.entered
        self.slots = [slot for slot in found.slots if PART_OF[slot.item.name] == self.part]

    def get_title(self) -> str:
        return f"{self.TITLES[self.part]}: {self.named}"

    def get_lead(self) -> str:
        return self.LEADS[self.part]

    def get_form(self) -> forms.Form:
        form, groups = forms.Form(**self.get_form_kwargs()), dict[str, list[str]]()
        start = latest_entered(self.slots) if self.part == "costs" else self.entered
        for slot in self.slots:
            last, notes = start.get(slot), [slot.item.help]
            if last and last.month != slot.month and not slot.item.carries:
                notes.append(f"This is the figure of {figures.month(last.month)}. Bring it up to date.")
            form.fields[slot.key] = FIELDS[slot.item.unit](
                label=figures.month(slot.month) if slot.is_balance else slot.label,
                required=not slot.item.optional,
                initial=last and f"{last.value:,f}",
                help_text=" ".join(filter(None, notes)),
                min_value=None if slot.item.signed else int(slot.item.divisor),
            )
            groups.setdefault(slot.group, []).append(slot.key)
        form.groups = groups  # type: ignore[attr-defined]
        return form

    def perform(self, data: dict[str, Any]) -> Any:
        rows = [
            InputRow(one.month, one.item.name, self._value(one, data), one.state, one.rate)
            for one in self.slots
        ]
        try:
            return record_inputs(self.actor, self.at, rows)
        except Refusal as refusal:
            if any(problem.index is None for problem in refusal.problems):
                raise
            raise Refusal(
                Problem(one.message, self.slots[one.index or 0].key) for one in refusal.problems
            ) from refusal

    def _value(self, slot: Slot, data: dict[str, Any]) -> Any:
        # Emptying a figure that carries forward must not bring an earlier month's back.
        emptied = data[slot.key] is None and slot.item.carries and slot in self.entered
        return self.entered[slot].value * 0 if emptied else data[slot.key]

    def get_success_url(self, result: Any) -> str:
        return self.url("account" if self.part == "account" else "worksheet")
