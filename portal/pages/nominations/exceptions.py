"""Asking for an exception, and gas supply's queue."""

from typing import Any

from django import forms
from django.db.models import Case, When
from django.urls import reverse
from django_filters import ChoiceFilter

from portal.gas_days import gas_days
from portal.pages.kit import (
    ActionView,
    Badge,
    Block,
    Button,
    Card,
    Column,
    Facts,
    FormPage,
    Link,
    ListPage,
    Page,
    TextField,
)
from portal.pages.kit.blocks import Tone
from portal.pages.kit.lists import Rows
from portal.pages.nominations.links import day_address, receipt_address
from portal.pages.nominations.sending import QUANTITY_COLUMNS, QuantityForm, request_from
from portal.templatetags.figures import dk, gas_day, when, when_exactly
from transport.actors import CLIENTS, EVERYONE, Role
from transport.gas_day import Span
from transport.nominations.exception_requests import (
    Status,
    ask_for_exception,
    decide_exception,
    get_request,
    visible_requests,
    withdraw_exception,
)
from transport.nominations.models import ExceptionRequest

TONES: dict[str, Tone] = {Status.WAITING: "warn", Status.ACCEPTED: "good", Status.REFUSED: "bad"}


def _status(row: ExceptionRequest) -> Badge:
    return Badge(row.get_status_display(), TONES.get(row.status, "neutral"))


class Exceptions(ListPage):
    roles = EVERYONE
    title = "Exception requests"
    lead = "Late and over-maximum nominations that gas supply was asked to accept. Those waiting come first."
    empty = "There are none. A nomination that is refused as late or over the maximum can be sent here."
    search = ["agreement__number", "agreement__customer__name", "organization__name"]
    filters = {"status": ChoiceFilter(choices=Status.choices, label="Status", empty_label="All")}
    columns = [
        Column("Agreement", "agreement.number"),
        *QUANTITY_COLUMNS[2:],
        Column("From", "organization.name"),
        Column("Asked", "asked_at", when),
        Column("Status", _status, sort="status"),
        Column("Reason", "reason", page=False),
        Column("Answer", "answer", page=False),
    ]

    def get_rows(self) -> Rows:
        waiting = Case(When(status=Status.WAITING, then=0), default=1)
        return visible_requests(self.actor).order_by(waiting, "-asked_at")

    def row_url(self, row: ExceptionRequest) -> str:
        return reverse("nominations:exception", args=[row.pk])

    def get_actions(self) -> list[Link]:
        return [Button("Ask for an exception", reverse("nominations:ask"))]


class AskForm(QuantityForm):
    reason = TextField(label="Why you need it")


class Ask(FormPage):
    roles = CLIENTS
    title = "Ask for an exception"
    lead = (
        "For a closed day or a quantity above the maximum. Nothing is nominated until gas supply accepts it."
    )
    form_class = AskForm
    submit_label = "Send to gas supply"
    success_message = "Gas supply has your request. You will get a notice with their answer."

    def perform(self, data: dict[str, Any]) -> ExceptionRequest:
        return ask_for_exception(self.actor, self.at, request_from(data), data["reason"])

    def get_success_url(self, result: ExceptionRequest) -> str:
        return reverse("nominations:exception", args=[result.pk])


class OneException(Page):
    roles: Any = EVERYONE

    def load(self) -> None:
        self.row = get_request(self.actor, self.kwargs["pk"])

    def get_title(self) -> str:
        return f"Exception for {self.row.agreement.number}"

    def get_badges(self) -> list[Block]:
        return [_status(self.row)]

    def get_actions(self) -> list[Link]:
        if self.row.status != Status.WAITING:
            return []
        return [
            Button("Accept or refuse", reverse("nominations:decide", args=[self.row.pk]), primary=True),
            Button(
                "Withdraw",
                reverse("nominations:withdraw", args=[self.row.pk]),
                confirm="Withdraw this request?",
            ),
        ]

    def get_blocks(self) -> list[Block]:
        row = self.row
        days = gas_day(row.begin) + (f" to {gas_day(row.end)}" if row.end > row.begin else "")
        facts: list[tuple[str, Any]] = [
            ("Customer", row.agreement.customer),
            ("Gas days", days),
            ("Asks for", f"{dk(row.dk)} dk a day"),
        ]
        for first in gas_days(self.actor, self.at, [row.agreement_id], Span(row.begin, row.begin)):
            now = "No nomination" if first.nominated_dk is None else f"{dk(first.nominated_dk)} dk"
            facts.append(("In force on the first day", Link(now, day_address(row.agreement_id, row.begin))))
        facts += [
            ("Why it was refused", row.cause),
            ("Asked", f"{when_exactly(row.asked_at)} by {row.asked_by} ({row.organization})"),
            ("Reason given", row.reason),
        ]
        if row.decided_at:
            facts.append((row.get_status_display(), f"{when_exactly(row.decided_at)} by {row.decided_by}"))
        if row.answer:
            facts.append(("Gas supply's reason", row.answer))
        if row.submission_id:
            facts.append(("Receipt", Link(str(row.submission_id), receipt_address(row.submission_id))))
        return [Card("Request", Facts(facts))]


class DecisionForm(forms.Form):
    decision = forms.ChoiceField(
        choices=[("accept", "Accept it, and nominate it now"), ("refuse", "Refuse it")],
        widget=forms.RadioSelect,
    )
    reason = TextField(help_text="The shipper reads this.")


class Decide(OneException, FormPage):
    roles = [Role.GAS_SUPPLY]
    form_class = DecisionForm
    submit_label = "Send the answer"
    success_url = "nominations:exceptions"

    def get_actions(self) -> list[Link]:
        return []

    def perform(self, data: dict[str, Any]) -> ExceptionRequest:
        accept = data["decision"] == "accept"
        return decide_exception(self.actor, self.at, self.row.pk, accept=accept, reason=data["reason"])

    def get_success_message(self, result: ExceptionRequest) -> str:
        return f"The request is {result.status}, and {result.organization} has been told."


class Withdraw(ActionView):
    roles = CLIENTS
    success_message = "The request is withdrawn."

    def perform(self) -> None:
        withdraw_exception(self.actor, self.at, self.kwargs["pk"])
