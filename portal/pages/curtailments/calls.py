from typing import Any

from django import forms
from django.db.models import F
from django.urls import reverse

from portal.pages.curtailments.parts import answer_badge, site_url
from portal.pages.kit import (
    Block,
    Button,
    Card,
    Column,
    FormPage,
    Include,
    Link,
    ListPage,
    Row,
    Table,
    Text,
    TextField,
)
from portal.templatetags.figures import clock_time, when
from transport.actors import STAFF, Role
from transport.curtailments.models import OrderNotice
from transport.curtailments.orders import unacknowledged
from transport.notices.acknowledging import log_call
from transport.notices.models import CallOutcome, Contact
from transport.notices.queries import contacts_by_organization
from transport.refusals import NotFound


def phones(contacts: list[Contact]) -> Include:
    return Include(
        "curtailments/phones.html", {"contacts": [contact for contact in contacts if contact.phone]}
    )


class CallList(ListPage):
    roles = STAFF
    title = "Call list"
    stacked = True
    lead = (
        "Customers under an order who have not acknowledged it. Those with no contact left to try come first."
    )
    empty = "Nobody needs a call."
    search = ["agreement__number", "organization__name"]

    def get_rows(self) -> Any:
        rows = unacknowledged(self.actor, self.at).prefetch_related("notice__calls")
        return rows.order_by(F("notice__call_list_at").asc(nulls_last=True), "agreement__number")

    def prepare(self, rows: list[OrderNotice]) -> list[OrderNotice]:
        self.contacts = contacts_by_organization({row.organization_id for row in rows})
        return rows

    def get_columns(self) -> list[Column]:
        def own(row: OrderNotice) -> list[Contact]:
            return self.contacts.get(row.organization_id, [])

        def last_call(row: OrderNotice) -> str | None:
            call = max(row.notice.calls.all(), key=lambda call: call.pk, default=None)
            return f"{clock_time(call.at)}: {call.get_outcome_display().lower()}" if call else None

        return [
            Column("Customer", "organization.name"),
            Column("Phone", lambda row: phones(own(row)), csv=False),
            Column(
                "Agreement",
                "agreement.number",
                link=lambda row: site_url(row.version.order_id, row.agreement_id),
            ),
            Column("Order", "version.order.name"),
            Column(
                "Phones", lambda row: [f"{one.name} {one.phone}" for one in own(row) if one.phone], page=False
            ),
            Column("Acknowledged", lambda row: answer_badge(row.notice)),
            Column("Last call", last_call),
            Column(
                "",
                lambda row: Button("Log a call", reverse("curtailments:call", args=[row.notice_id])),
                csv=False,
            ),
        ]


class CallForm(forms.Form):
    person = forms.CharField(label="Whom you called", max_length=200)
    outcome = forms.ChoiceField(label="How it went", choices=CallOutcome.choices, widget=forms.RadioSelect)
    note = TextField(required=False, rows=2, max_length=1000)


class LogCall(FormPage):
    roles = [Role.GAS_SUPPLY]
    form_class = CallForm
    submit_label = "Log the call"
    success_message = "The call is logged."
    success_url = "curtailments:calls"

    def load(self) -> None:
        found = (
            OrderNotice.objects.filter(notice=self.kwargs["pk"])
            .select_related("notice", "organization")
            .first()
        )
        if found is None:
            raise NotFound
        self.row = found
        self.contacts = contacts_by_organization([found.organization_id]).get(found.organization_id, [])

    def get_title(self) -> str:
        return f"Call {self.row.organization}"

    def get_lead(self) -> str:
        return self.row.notice.subject

    def get_initial(self) -> dict[str, Any]:
        return {"person": next((contact.name for contact in self.contacts if contact.phone), "")}

    def get_blocks(self) -> list[Block]:
        columns = [
            Column("When", "at", when),
            Column("Called", "person"),
            Column("Outcome", "get_outcome_display"),
        ]
        calls = list(self.row.notice.calls.order_by("pk"))
        edit: list[Link] = [Button("Contacts", reverse("notices:contacts", args=[self.row.organization_id]))]
        whom = [phones(self.contacts), *([Table("Calls so far", columns, calls)] if calls else [])]
        return [
            Row([Card("Whom to call", whom, edit), Card("What to tell them", Text(self.row.notice.body))])
        ]

    def perform(self, data: dict[str, Any]) -> None:
        log_call(self.actor, self.at, self.row.notice_id, **data)
