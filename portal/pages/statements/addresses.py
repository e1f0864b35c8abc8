"""Months in addresses, and where each kind of blocker is put right."""

from datetime import date

from django import forms
from django.urls import register_converter, reverse

from billing.charges.bill import Blocker
from portal.pages.kit import Button, MonthField
from transport.gas_day import parse_month


class MonthConverter:
    regex = "[0-9]{4}-[0-9]{2}"

    def to_python(self, text: str) -> date:
        return parse_month(text)

    def to_url(self, month: date | str) -> str:
        return month if isinstance(month, str) else f"{month:%Y-%m}"


register_converter(MonthConverter, "year_month")


class MonthForm(forms.Form):
    month = MonthField()


def statement_url(agreement_id: int, month: date) -> str:
    return reverse("statements:detail", args=[agreement_id, month])


def fix_for(blocker: Blocker, agreement_id: int, month: date) -> Button:
    match blocker.kind:
        case "read":
            url = reverse("metering:day", args=[agreement_id, blocker.days[0].isoformat()])
            return Button("Read or estimate", url)
        case "price":
            return Button(
                "Enter the price", reverse("prices:enter", query={"series": blocker.subject, "date": month})
            )
        case "degree-days":
            query = {"community": blocker.subject, "month": f"{month:%Y-%m}"}
            return Button("Enter degree days", reverse("weather:enter", query=query))
        case "curtailment":
            return Button("Decide", reverse("curtailments:list", query={"q": blocker.subject}))
        case "pipeline-charge":
            query = {"q": blocker.subject, "month": f"{month:%Y-%m}"}
            return Button("See the charge", reverse("adjustments:charges", query=query))
        case "community" | "tariff":
            return Button("See the agreement", reverse("agreements:detail", args=[agreement_id]))
    return Button("Settle again", reverse("runs:start", query={"month": f"{month:%Y-%m}"}))
