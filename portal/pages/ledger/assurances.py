from typing import Any

from django import forms
from django.urls import reverse

from billing.ledger import assurances
from billing.ledger.deposits import yearly_bill
from billing.ledger.models import Assurance
from portal.pages.kit import (
    ActionView,
    Block,
    Button,
    Callout,
    Column,
    DayField,
    DollarsField,
    Link,
    ListPage,
)
from portal.pages.ledger.parts import account_url
from portal.pages.ledger.posting import AccountForm, ReasonForm
from portal.templatetags.figures import day, dollars
from transport.actors import Role


def assurance_callouts(customer_id: int) -> list[Block]:
    if (one := assurances.in_force().filter(customer=customer_id).first()) is None:
        return []
    actions = [Button("End it", reverse("ledger:end-assurance", args=[customer_id]))]
    text = f"In place of a deposit, since {day(one.since)}."
    if one.way == Assurance.Way.EARLY_PAYMENT:
        return [Callout("On the early payment list", text, actions=actions)]
    text += f" The guarantor gave notice on {day(one.notice_on)}." if one.notice_on else ""
    notice = Button("Record its notice", reverse("ledger:guarantor-notice", args=[customer_id]))
    return [Callout(f"{one.guarantor} guarantees {dollars(one.amount)}", text, actions=[notice, *actions])]


class Assurances(ListPage):
    roles = [Role.BILLING]
    title = "In place of deposits"
    lead = "Guarantees, and the early payment list."
    empty = "None yet. Open an account and choose “Take a deposit” to see the other ways."
    search = ["customer__name", "guarantor"]
    columns = [
        Column("Customer", "customer.name"),
        Column("Way", "get_way_display", sort="way"),
        Column("Guarantor", "guarantor"),
        Column("Amount", "amount", dollars),
        Column("Since", "since", day),
        Column("Notice given", "notice_on", day),
        Column("Ended", "ended_on", day),
        Column("Why", "why_ended"),
    ]

    def get_rows(self) -> Any:
        return Assurance.objects.select_related("customer").order_by("-ended_on", "customer__name")

    def row_url(self, row: Assurance) -> str:
        return account_url(row.customer_id)


class GuaranteeForm(forms.Form):
    guarantor = forms.CharField(max_length=200)
    amount = DollarsField(label="Sum guaranteed", min_value=1)
    yearly_bill = DollarsField(
        label="Estimated yearly bill", min_value=0, help_text="It limits the sum as it would a deposit."
    )


class AcceptGuarantee(AccountForm):
    title = "In place of a deposit"
    lead = "Accept a guarantor's signed contract, or put the customer on the early payment list."
    form_class = GuaranteeForm
    submit_label = "Accept the guarantee"

    def get_actions(self) -> list[Link]:
        url = reverse("ledger:early-payment", args=[self.customer.pk])
        return [Button("Put on the early payment list", url, confirm="Make its statements due early?")]

    def get_initial(self) -> dict[str, Any]:
        return {"yearly_bill": yearly_bill(self.customer.pk)}

    def perform(self, data: dict[str, Any]) -> None:
        assurances.accept_guarantee(self.actor, self.at, self.customer.pk, **data)


class ListForEarlyPayment(ActionView):
    roles = [Role.BILLING]

    def perform(self) -> None:
        assurances.list_for_early_payment(self.actor, self.at, self.kwargs["pk"])

    def get_success_url(self, result: None) -> str:
        return account_url(self.kwargs["pk"])


class NoticeForm(forms.Form):
    received_on = DayField(label="Written notice received on")


class RecordNotice(AccountForm):
    title = "Guarantor's notice"
    lead = "The guarantee ends once the notice has run and the account is paid."
    form_class = NoticeForm

    def perform(self, data: dict[str, Any]) -> None:
        assurances.record_notice(self.actor, self.at, self.customer.pk, **data)


class EndAssurance(AccountForm):
    title = "End the guarantee or early payment"
    form_class = ReasonForm
    submit_label = "End it"

    def perform(self, data: dict[str, Any]) -> None:
        assurances.end_assurance(self.actor, self.at, self.customer.pk, **data)
