from collections.abc import Sequence
from typing import Any

from django import forms
from django.urls import reverse

from portal.pages.kit import Badge, Button, Column, DayField, FormPage, Link, ListPage
from portal.pages.kit.lists import DayFilter
from portal.pages.metering.shared import NumberField, url
from portal.templatetags import figures
from transport.actors import EVERYONE
from transport.agreements.models import ReceiptPoint
from transport.metering.heating import record_heating_values
from transport.metering.operations import METER_STAFF
from transport.metering.rows import HeatingValueRow
from transport.metering.viewing import visible_heating_values


class HeatingValues(ListPage):
    roles = EVERYONE
    title = "Heating values"
    lead = "A volume is converted at its receipt point's latest value dated on or before the gas day."
    empty = "No heating values yet. Only meters that read volume need them."
    search = ["receipt_point__name"]
    filters = {
        "since": DayFilter("date", "gte", label="From"),
        "until": DayFilter("date", "lte", label="Through"),
    }
    columns = [
        Column("Receipt point", "receipt_point.name"),
        Column("From gas day", "date", figures.gas_day),
        Column("Btu per cubic foot", "btu_per_cf", figures.number),
        Column("Recorded", "recorded_at", figures.when),
        Column(
            "Status",
            lambda value: Badge("Corrected since") if value.superseded_at else Badge("Current", "good"),
        ),
    ]

    def get_rows(self) -> Any:
        return visible_heating_values(self.actor)

    def get_actions(self) -> Sequence[Link]:
        if not self.actor.is_staff:
            return []
        return [
            Button("Upload a file", reverse("files:upload") + "?kind=heating-values"),
            Button("Enter a value", url("new-heating-value"), primary=True),
        ]


class HeatingValueForm(forms.Form):
    receipt_point = forms.ModelChoiceField(
        ReceiptPoint.objects.order_by("name"), empty_label="Choose a point"
    )
    date = DayField(label="From gas day", help_text="A second value for the same day corrects the first.")
    btu_per_cf = NumberField("Btu per cf", label="Heating value", places=6)


class EnterHeatingValue(FormPage):
    roles = METER_STAFF
    title = "Enter a heating value"
    form_class = HeatingValueForm
    submit_label = "Record value"
    success_message = "The heating value is recorded."
    success_url = "metering:heating-values"

    def perform(self, data: dict[str, Any]) -> Any:
        row = HeatingValueRow(data["receipt_point"].name, data["date"], data["btu_per_cf"])
        return record_heating_values(self.actor, self.at, [row])
