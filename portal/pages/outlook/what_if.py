from datetime import date
from decimal import Decimal
from typing import Any

from django import forms
from django.http import HttpResponse

from billing.charges.bill import Bill
from billing.outlook.ahead import MOST_PERCENT, Scenario, outlooks, what_if
from portal.pages.kit import Block, Card, Column, DkField, Empty, FormPage, PriceField, Table
from portal.pages.outlook import parts
from portal.pages.outlook.base import TransportationPage
from portal.pages.statements.days import leaning
from portal.templatetags.figures import dk, dollars, gas_day, percent, price

CASH_OUT_CHARGES = ("undertake", "overtake", "balancing", "daily-undertake", "daily-overtake")
FIGURES = [
    Column("Case", "name"),
    Column("Imbalance", "bill.position.imbalance", leaning, unit="dk", numeric=True),
    Column("Share of the month", "bill.position.percent", percent),
    Column("Tier", lambda row: parts.tier_badge(row["bill"].position)),
    Column("Price a dk", "bill.cash_out_price.price", price),
    Column("Cash-out", lambda row: _cash_out(row["bill"]), numeric=True),
    Column("Cost of the tiers", "bill.tier_cost", dollars),
    Column("The utility's gas", lambda row: parts.supplied_dk(row["bill"]), dk),
]


class ScenarioForm(forms.Form):
    take_suggestions = forms.BooleanField(label="Suppose that every suggestion is taken", required=False)
    use_percent = forms.DecimalField(
        label="Use, in percent of the forecast",
        min_value=0,
        max_value=MOST_PERCENT,
        decimal_places=1,
        initial=100,
        widget=forms.TextInput({"class": "figure", "inputmode": "decimal"}),
    )
    price = PriceField(label="Gas price", required=False, help_text="For both WACOG and the index.")


class WhatIf(TransportationPage, FormPage):
    changes = False
    form_class = ScenarioForm
    submit_label = "Work it out"
    template_name = "outlook/what_if.html"
    lead = (
        "Try other nominations, use or prices for the rest of the month. Nothing here is nominated or saved."
    )

    def load(self) -> None:
        super().load()
        self.outlook = outlooks(self.actor, self.at, [self.agreement.pk]).get(self.agreement.pk)
        self.result: Bill | None = None

    def get_form(self) -> forms.Form:
        form = super().get_form()
        self.rows: list[tuple[date, Any, Any, Decimal]] = []
        if self.outlook is None:
            return form
        expected = self.outlook.expected
        for facts in expected.projected.days:
            if facts.day in expected.projected.unread:
                open_day = facts.day in expected.open_days
                nomination = _cell(form, "nominations", facts.day, facts.nominated) if open_day else None
                self.rows.append(
                    (facts.day, nomination, _cell(form, "uses", facts.day, facts.used), facts.received)
                )
        return form

    def perform(self, data: dict[str, Any]) -> HttpResponse:
        if self.outlook:
            typed = {
                name: {day: dk for day, *_ in self.rows if (dk := data.get(f"{name}-{day}")) is not None}
                for name in ("nominations", "uses")
            }
            whole = data["take_suggestions"], data["use_percent"], data["price"]
            self.result = what_if(self.outlook, Scenario(typed["nominations"], typed["uses"], *whole))
        return self.render(form=self.form)

    def get_context_data(self, **values: Any) -> dict[str, Any]:
        by_day = any(text for name, text in self.request.POST.items() if "-" in name)
        return super().get_context_data(outlook=self.outlook, rows=self.rows, by_day=by_day, **values)

    def get_blocks(self) -> list[Block]:
        if self.outlook is None:
            return [Card("What if", Empty("A what-if needs a day of service this month, and a recent read."))]
        bills = [("As things stand", self.outlook.bill), *([("What if", self.result)] if self.result else [])]
        rows = [{"name": name, "bill": bill} for name, bill in bills]
        body: list[Block] = [Table("The month's end", FIGURES, rows, stacked=True)]
        if lines := [line for line in bills[-1][1].lines if line.charge in CASH_OUT_CHARGES]:
            columns = [
                Column("Line", "label"),
                Column("Amount", "amount", dollars),
                Column("Working", "working"),
            ]
            body.append(Table("How the cash-out is worked out", columns, lines, stacked=True))
        note = "Estimates, priced as the statement will be."
        return [Card(f"The end of {self.outlook.expected.month:%B}", body, note=note)]


def _cell(form: forms.Form, name: str, day: date, usual: Decimal | None) -> forms.BoundField:
    field = form.fields[f"{name}-{day}"] = DkField(required=False)
    label = f"{'Use' if name == 'uses' else 'Nomination'} on {gas_day(day)}"
    field.widget.attrs.update({"placeholder": dk(usual), "aria-label": label, "size": 8})
    return form[f"{name}-{day}"]


def _cash_out(bill: Bill) -> str:
    return "Give a price" if bill.cash_out is None else parts.charge_or_credit(bill.cash_out)
