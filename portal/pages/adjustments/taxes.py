from typing import Any

from django import forms
from django.db.models import QuerySet
from django.urls import reverse

from billing.adjustments.models import LocalTax
from billing.adjustments.taxes import TaxRow, record_taxes, withdraw_tax
from portal.pages.kit import ActionView, Button, Column, DayField, FormPage, Link, ListPage
from portal.templatetags.figures import day, number
from transport.actors import STAFF, Role
from transport.batches import Outcome
from transport.quantities import plain
from transport.tables import IN_FORCE


def _buttons(tax: LocalTax) -> list[Button]:
    query = {"community": tax.community, "name": tax.name, "percent": plain(tax.percent), "start": tax.start}
    return [
        Button("Correct", reverse("adjustments:enter-tax", query={**query, "end": tax.end or ""})),
        Button(
            "Withdraw",
            reverse("adjustments:withdraw-tax", args=[tax.pk]),
            confirm="Take this tax off every month that it covers?",
        ),
    ]


class Taxes(ListPage):
    roles = STAFF
    title = "Local taxes"
    lead = "A tax applies only to agreements in the community that levies it."
    empty = "No local tax is billed. Add one where a community levies it."
    search = ["community", "name"]
    columns = [
        Column("Community", "community"),
        Column("Tax", "name"),
        Column("Rate", "percent", number, unit="%"),
        Column("From", "start", day),
        Column("To", "end", day),
        Column("", _buttons, csv=False),
    ]

    def get_rows(self) -> QuerySet[LocalTax]:
        return LocalTax.objects.filter(IN_FORCE).order_by("community", "name", "-start")

    def get_actions(self) -> list[Link]:
        return [Button("Add a tax", reverse("adjustments:enter-tax"), primary=True)]


class TaxForm(forms.Form):
    community = forms.CharField(max_length=200, help_text="As it is written on the agreements.")
    name = forms.CharField(max_length=200, help_text="What the statement calls it, such as Franchise fee.")
    percent = forms.DecimalField(label="Percent of the bill", min_value=0, max_value=100)
    start = DayField(label="From", help_text="It replaces an earlier rate of the same name from this day.")
    end = DayField(label="To", required=False)


class EnterTax(FormPage):
    roles = [Role.BILLING]
    title = "Add a local tax"
    lead = "A tax that covers part of a month applies to that share of its bill."
    form_class = TaxForm
    submit_label = "Record tax"
    success_message = "The tax is recorded."
    success_url = "adjustments:taxes"

    def perform(self, data: dict[str, Any]) -> Outcome:
        return record_taxes(self.actor, self.at, [TaxRow(**data)])


class WithdrawTax(ActionView):
    roles = [Role.BILLING]
    success_message = "The tax is withdrawn."

    def perform(self) -> None:
        withdraw_tax(self.actor, self.at, self.kwargs["pk"])
