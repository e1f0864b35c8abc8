from dataclasses import asdict
from typing import Any

from django import forms
from django.urls import reverse

from billing.ledger.fees import Fee, coming_fees, fees_on, set_fee
from billing.ledger.rules import business_date
from portal.pages.kit import Button, Column, DayField, DollarsField, FormPage, Link, ListPage
from portal.templatetags.figures import day, dollars
from transport.actors import EVERYONE, Role


def amount_text(fee: Fee) -> str:
    if not fee.at_cost:
        return dollars(fee.amount)
    return f"cost, at least {dollars(fee.amount)}" if fee.amount else "cost"


class Fees(ListPage):
    roles = EVERYONE
    title = "Fees"
    stacked = True
    lead = "Charges apart from the monthly statement."

    def get_columns(self) -> list[Column]:
        columns = [
            Column("Fee", lambda fee: fee.label + (f", from {day(fee.start)}" if fee.start else "")),
            Column("Amount", lambda fee: amount_text(fee).capitalize(), numeric=True),
            Column("Tariff", "cite"),
            Column("Note", "note"),
        ]
        if self.actor.may_change(Role.BILLING):
            url = reverse("ledger:set-fee")
            columns.append(Column("", lambda fee: Button("Change", f"{url}?code={fee.code}"), csv=False))
        return columns

    def get_rows(self) -> list[Fee]:
        today = business_date(self.at)
        return [*fees_on(today).values(), *coming_fees(today)]

    def get_actions(self) -> list[Link]:
        return [Button("Add a fee", reverse("ledger:set-fee"))]


class FeeForm(forms.Form):
    code = forms.CharField(max_length=200, required=False, widget=forms.HiddenInput)
    label = forms.CharField(label="Name", max_length=200)
    amount = DollarsField(min_value=0)
    at_cost = forms.BooleanField(label="Charged at cost, with this amount as the least", required=False)
    cite = forms.CharField(label="Tariff paragraph", max_length=200)
    start = DayField(label="From")


class SetFee(FormPage):
    roles = [Role.BILLING]
    title = "Set a fee"
    lead = "What was charged already does not change."
    form_class = FeeForm
    success_message = "The fee is set."
    success_url = "ledger:fees"

    def get_initial(self) -> dict[str, Any]:
        today = business_date(self.at)
        fees = {fee.code: fee for fee in coming_fees(today)} | fees_on(today)
        fee = fees.get(self.request.GET.get("code", ""))
        return (asdict(fee) if fee else {}) | {"start": today}

    def perform(self, data: dict[str, Any]) -> None:
        set_fee(self.actor, self.at, **data)
