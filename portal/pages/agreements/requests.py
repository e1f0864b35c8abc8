"""Requests for transportation service."""

from typing import Any

from django import forms
from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from django.urls import reverse

from portal.pages.agreements.editing import NewAgreement
from portal.pages.kit import (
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
    Page,
    TextField,
)
from portal.templatetags.figures import day, dk, when
from transport.actors import STAFF, Role
from transport.agreements.models import Agreement, ServiceRequest
from transport.agreements.requests import (
    approve_request,
    decline_request,
    request_service,
    request_warnings,
    visible_requests,
)
from transport.agreements.rules import AgreementRow
from transport.gas_day import CENTRAL, Span
from transport.refusals import Problem
from transport.tariffs.queries import tariff_book


def status(request: ServiceRequest) -> Badge:
    return Badge(
        request.status,
        "warn" if request.decided_at is None else "good" if request.agreement_id else "neutral",
    )


class Requests(ListPage):
    roles = [Role.CUSTOMER, *STAFF]
    title = "Service requests"
    empty = "No requests. A customer asks here for transportation to a new delivery point."
    search = ["customer__name", "premises"]
    columns = [
        Column("Premises", "premises"),
        Column("Customer", "customer.name"),
        Column("Tariff", "tariff_id"),
        Column("From", "start", day),
        Column("Maximum a day", "max_daily_dk", dk),
        Column("Asked", "requested_at", when),
        Column("Status", status),
    ]

    def get_rows(self) -> QuerySet[ServiceRequest]:
        return visible_requests(self.actor)

    def row_url(self, row: ServiceRequest) -> str:
        return reverse("agreements:request", args=[row.pk])

    def get_actions(self) -> list[Button]:
        return [Button("Request service", reverse("agreements:request-service"), primary=True)]


class RequestForm(forms.Form):
    premises = forms.CharField(help_text="The delivery point's address.")
    community = forms.CharField(required=False)
    tariff = forms.ChoiceField(help_text="Staff check that you qualify.")
    start = DayField(label="First gas day")
    max_daily_dk = DkField(label="Most in one day")
    yearly_dk = DkField(label="Expected use a year")
    firm_daily_dk = DkField(
        label="Firm gas a day",
        required=False,
        help_text="Gas that you buy from the utility and that is never curtailed.",
    )
    agent = forms.CharField(required=False, help_text="Who will nominate for you.")
    note = TextField(required=False)


class RequestService(FormPage):
    roles = [Role.CUSTOMER]
    title = "Request transportation service"
    form_class = RequestForm
    submit_label = "Send request"
    success_message = "Your request is with gas supply. You will get a notice when they decide."
    success_url = "agreements:requests"

    def get_form(self) -> forms.Form:
        form, book, ahead = super().get_form(), tariff_book(), Span.of(CENTRAL.day_of(self.at), None)
        offered = {
            one.code: f"{one.code}, {one.name}"
            for code in book.codes
            for one in book.during(code, ahead)
            if one.is_transportation
        }
        form.fields["tariff"].choices = [("", "Choose"), *offered.items()]  # type: ignore[attr-defined]
        return form

    def perform(self, data: dict[str, Any]) -> None:
        request_service(self.actor, self.at, **data)


class OneRequest(Page):
    def load(self) -> None:
        self.asked = get_object_or_404(visible_requests(self.actor), pk=self.kwargs["pk"])

    def get_title(self) -> str:
        return f"{self.asked.customer}, {self.asked.premises}"

    def get_blocks(self) -> list[Block]:
        return [Callout("Check eligibility", text, "warn") for text in request_warnings(self.asked)]


class RequestDetail(OneRequest):
    roles = [Role.CUSTOMER, *STAFF]

    def get_badges(self) -> list[Badge]:
        return [status(self.asked)]

    def get_actions(self) -> list[Button]:
        if self.asked.decided_at:
            return []
        return [
            Button("Decline", reverse("agreements:decline", args=[self.asked.pk])),
            Button("Approve", reverse("agreements:approve", args=[self.asked.pk]), primary=True),
        ]

    def get_blocks(self) -> list[Block]:
        asked = self.asked
        facts: list[tuple[str, Any]] = [
            ("Tariff", asked.tariff_id),
            ("First gas day", day(asked.start)),
            ("Community", asked.community or None),
            ("Most in one day (dk)", dk(asked.max_daily_dk)),
            ("Expected use a year (dk)", dk(asked.yearly_dk)),
            ("Firm gas a day (dk)", dk(asked.firm_daily_dk)),
            ("Agent", asked.agent or None),
            ("Note", asked.note or None),
            ("Asked", f"{when(asked.requested_at)} by {asked.requested_by}"),
        ]
        if asked.decided_at:
            facts.append((asked.status, f"{when(asked.decided_at)} by {asked.decided_by}. {asked.reason}"))
        if asked.agreement:
            facts.append(
                (
                    "Agreement",
                    Link(asked.agreement.number, reverse("agreements:detail", args=[asked.agreement_id])),
                )
            )
        return [*super().get_blocks(), Card("Request", Facts(facts))]


class Approve(OneRequest, NewAgreement):
    lead = "Complete the agreement. The customer is told once it is created."
    submit_label = "Approve and create agreement"

    def get_initial(self) -> dict[str, Any]:
        copied = ("start", "community", "max_daily_dk", "firm_daily_dk", "agent")
        return {
            "customer": self.asked.customer.name,
            "tariff": self.asked.tariff_id,
            **{name: getattr(self.asked, name) for name in copied},
        }

    def create(self, row: AgreementRow) -> tuple[Agreement, list[Problem]]:
        return approve_request(self.actor, self.at, self.asked.pk, row)


class DeclineForm(forms.Form):
    reason = TextField(help_text="The customer sees this.")


class Decline(OneRequest, FormPage):
    roles = STAFF
    form_class = DeclineForm
    submit_label = "Decline request"
    danger = True
    success_message = "The request is declined, and the customer has been told."
    success_url = "agreements:requests"

    def perform(self, data: dict[str, Any]) -> None:
        decline_request(self.actor, self.at, self.asked.pk, data["reason"])
