"""The nomination form, and what has been sent."""

from typing import Any

from django import forms
from django.urls import reverse

from portal.pages.kit import (
    AgreementField,
    Badge,
    Block,
    Button,
    Callout,
    Card,
    Column,
    DayField,
    DkField,
    Facts,
    FormPage,
    Link,
    ListPage,
    TextField,
)
from portal.pages.kit.lists import DayFilter, Rows
from portal.pages.nominations.links import address, day_address, receipt_address
from portal.templatetags.figures import day, dk, gas_day, short_day, when, when_exactly
from transport.actors import EVERYONE
from transport.gas_day import DAY
from transport.nominations.history import get_submission, sender, visible_nominations
from transport.nominations.operations import NOMINATORS, Accepted, submit_nominations
from transport.nominations.outstanding import Gap, Standing, missing_nominations, standing_nominations
from transport.nominations.preview import preview_nominations
from transport.nominations.rules import EXCEPTIONS, Request, runs_of
from transport.quantities import ZERO
from transport.refusals import Refusal
from transport.tariffs.queries import tariff_book

QUANTITY_COLUMNS = [
    Column("Agreement", "agreement.number", link=lambda row: day_address(row.agreement_id, row.begin)),
    Column("Customer", "agreement.customer.name"),
    Column("First day", "begin", day),
    Column("Last day", "end", day),
    Column("A day", "dk", dk),
]


class QuantityForm(forms.Form):
    field_order = ["agreement", "dk", "begin", "end"]

    agreement = AgreementField()
    begin = DayField(label="First gas day")
    end = DayField(label="Last gas day", required=False, help_text="Leave it blank for one day.")
    dk = DkField(label="Quantity a day", help_text="It replaces what these days have now. 0 cancels.")
    imbalance_dk = DkField(
        label="Of which to clear an imbalance",
        required=False,
        help_text="This part is cut first in a curtailment.",
    )


def request_from(data: dict[str, Any]) -> Request:
    begin = data["begin"]
    return Request(
        data["agreement"].number, begin, data["end"] or begin, data["dk"], data["imbalance_dk"] or ZERO
    )


class NominationForm(QuantityForm):
    meant = forms.BooleanField(label="Yes, this quantity is right", required=False)
    reason = TextField(
        label="Reason for an override",
        required=False,
        rows=2,
        help_text="Needed for a closed day or a quantity above the maximum. The customer can read it.",
    )


class Nominate(FormPage):
    roles = NOMINATORS
    title = "Nominate"
    form_class = NominationForm
    submit_label = "Submit nomination"
    success_message = "Your nomination is accepted."

    exception: Request | None = None  # one that was refused, but that staff could accept

    def get_lead(self) -> str:
        if self.actor.is_staff:
            return "It is recorded as made on the customer's behalf."
        return "One quantity for one gas day, or standing for a run of them."

    def get_form(self) -> forms.Form:
        form = super().get_form()
        if not self.actor.is_staff:
            del form.fields["reason"]
        form.fields["meant"].widget = forms.HiddenInput()
        return form

    def perform(self, data: dict[str, Any]) -> Accepted:
        request = request_from(data)
        preview = preview_nominations(self.actor, self.at, [request])
        if preview.warnings and not data["meant"] and (data.get("reason") or not preview.problems):
            self.form.fields["meant"].widget = forms.CheckboxInput()
            raise Refusal(f"{preview.warnings[0].message} Correct it, or tick the box below.", field="dk")
        if preview.problems and all(problem.code in EXCEPTIONS for problem in preview.problems):
            self.exception = request
        return submit_nominations(self.actor, self.at, [request], reason=data.get("reason", ""))

    def get_blocks(self) -> list[Block]:
        if self.exception is None or self.actor.is_staff:
            return []
        values = {name: getattr(self.exception, name) for name in QuantityForm.base_fields}
        ask = Button("Ask for an exception", address("ask", **values))
        return [Callout("Gas supply can still accept this", "They answer with a notice.", "info", [ask])]

    def get_success_url(self, result: Accepted) -> str:
        return receipt_address(result.submission.pk)


class History(ListPage):
    roles = EVERYONE
    title = "Nomination history"
    lead = "Every accepted nomination, newest first. A later one replaces only the days that it names."
    empty = "Nothing has been nominated yet."
    counts_up_to = 1000
    search = ["agreement__number", "agreement__customer__name", "submission__actor"]
    filters = {"since": DayFilter("end", "gte", label="From"), "until": DayFilter("begin", "lte", label="To")}
    columns = [
        *QUANTITY_COLUMNS,
        Column("Arrived", "arrived_at", when_exactly),
        Column("By", sender),
        Column("Receipt", "submission_id", link=lambda row: receipt_address(row.submission_id), numeric=True),
        Column("To clear an imbalance", "imbalance_dk", dk, page=False),
        Column("Cycle", "cycle", page=False),
        Column("Reason", "submission.reason", page=False),
    ]

    def get_rows(self) -> Rows:
        return visible_nominations(self.actor)

    def get_actions(self) -> list[Link]:
        return [Button("Nominate", reverse("nominations:new"), primary=True)]


class Receipt(ListPage):
    roles = EVERYONE
    menu = "nominations:list"
    lead = "Accepted whole, as of the second that it arrived."
    per_page = 500
    columns = [
        *QUANTITY_COLUMNS,
        Column("To clear an imbalance", "imbalance_dk", dk),
        Column("Cycle", "cycle_name"),
    ]

    def load(self) -> None:
        self.submission, self.rows = get_submission(self.actor, self.kwargs["pk"])
        self.book = tariff_book()

    def get_title(self) -> str:
        return str(self.submission)

    def get_actions(self) -> list[Link]:
        return [
            Button("Nominate again", reverse("nominations:new")),
            Button("Open the grid", reverse("desk:grid")),
        ]

    def get_blocks(self) -> list[Block]:
        first = self.rows[0]
        facts = [
            ("Arrived", when_exactly(self.submission.arrived_at, self.book.clock(first.agreement.tariff_id))),
            ("By", sender(first)),
        ]
        facts += [("Reason", self.submission.reason)] if self.submission.reason else []
        return [Card("Submission", Facts(facts))]

    def get_rows(self) -> Rows:
        return self.rows

    def prepare(self, rows: list[Any]) -> list[Any]:
        for row in rows:
            rules = self.book.nearest(row.agreement.tariff_id, row.begin).nominations
            names = {cycle.code: cycle.name for cycle in rules.cycles} if rules else {}
            row.cycle_name = names.get(row.cycle, row.cycle or "After the deadline")
        return rows


def _renew(standing: Standing) -> Button:
    row, begin = standing.nomination, standing.last_day + DAY
    end = min(begin + (row.end - row.begin), row.agreement.span.last)
    return Button("Renew", address("new", agreement=row.agreement.number, begin=begin, end=end, dk=row.dk))


class StandingNominations(ListPage):
    roles = EVERYONE
    title = "Standing nominations"
    lead = "Nominations for more than a week that are still in force, soonest to end first."
    empty = "There are none. To make one, nominate with a last gas day more than a week after the first."
    columns = [
        Column(
            "Agreement",
            "nomination.agreement.number",
            link=lambda row: receipt_address(row.nomination.submission_id),
        ),
        Column("Customer", "nomination.agreement.customer.name"),
        Column("First day", "nomination.begin", gas_day),
        Column("Last day", "last_day", gas_day),
        Column("A day", "nomination.dk", dk),
        Column("Status", lambda row: Badge("Runs out soon", "warn") if row.runs_out else Badge("In force")),
        Column(
            "",
            lambda row: _renew(row) if row.last_day < row.nomination.agreement.span.last else "",
            csv=False,
        ),
    ]

    def get_rows(self) -> Rows:
        return standing_nominations(self.actor, self.at)

    def get_actions(self) -> list[Link]:
        return [Button("Nominate", reverse("nominations:new"), primary=True)]


def _days(gap: Gap) -> str:
    runs = runs_of(gap.days)
    return "; ".join(
        short_day(run.first) + (f" to {short_day(run.last)}" if run.days > 1 else "") for run in runs
    )


def _fill(gap: Gap) -> list[Button]:
    run = runs_of(gap.days)[0]
    values = {"agreement": gap.service.number, "begin": run.first, "end": run.last}
    ask = [Button("Ask for an exception", address("ask", **values))] if gap.closed else []
    return [*ask, Button("Nominate", address("new", **values))]


class Missing(ListPage):
    roles = EVERYONE
    title = "Missing nominations"
    stacked = True
    lead = "Delivery points with no nomination for tomorrow, or for the days that are due next."
    empty = "Every delivery point is nominated for its next deadline."
    columns = [
        Column(
            "Agreement", "service.number", link=lambda gap: day_address(gap.service.agreement_id, gap.days[0])
        ),
        Column("Customer", "service.customer.name"),
        Column("Shipper", lambda gap: gap.service.shipper_on(gap.days[0]).name),
        Column("Gas days", _days),
        Column(
            "Deadline",
            lambda gap: Badge("Closed", "bad") if gap.closed else when(gap.due.closes_at, gap.clock),
        ),
        Column("", _fill, csv=False),
    ]

    def get_rows(self) -> Rows:
        return missing_nominations(self.actor, self.at, overdue=True)

    def get_actions(self) -> list[Link]:
        return [Button("Fill them in the grid", f"{reverse('desk:grid')}?gaps=true", primary=True)]
