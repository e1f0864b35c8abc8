"""Receipt points and meters."""

from typing import Any

from django import forms
from django.db.models import Count, OuterRef, Q, QuerySet, Subquery
from django.shortcuts import get_object_or_404
from django.urls import reverse

from portal.pages.agreements.editing import MeterFields
from portal.pages.kit import Button, Column, FormPage, ListPage
from portal.templatetags.figures import number
from transport.actors import STAFF
from transport.agreements.meters import save_meter, save_point
from transport.agreements.models import Meter, ReceiptPoint
from transport.agreements.queries import terms_during
from transport.gas_day import CENTRAL, Span


class Points(ListPage):
    roles = STAFF
    title = "Receipt points"
    empty = "No receipt points yet. A new agreement creates the one that it names."
    search = ["name", "pipeline"]
    columns = [
        Column("Name", "name"),
        Column("Pipeline", "pipeline"),
        Column(
            "Agreements today",
            "serving",
            numeric=True,
            link=lambda point: f"{reverse('agreements:list')}?point={point.pk}",
        ),
    ]

    def get_rows(self) -> QuerySet[ReceiptPoint]:
        today = CENTRAL.day_of(self.at)
        running = Q(terms__in=terms_during(Span(today, today)))
        return ReceiptPoint.objects.annotate(serving=Count("terms", filter=running)).order_by("name")

    def row_url(self, row: ReceiptPoint) -> str:
        return reverse("agreements:point", args=[row.pk])

    def get_actions(self) -> list[Button]:
        return [Button("New receipt point", reverse("agreements:new-point"), primary=True)]


class PointForm(forms.Form):
    name = forms.CharField(help_text="Files name the point by this.")
    pipeline = forms.CharField(required=False)


class EditPoint(FormPage):
    roles = STAFF
    form_class = PointForm
    success_message = "The receipt point is saved."
    success_url = "agreements:points"

    def load(self) -> None:
        self.point = get_object_or_404(ReceiptPoint, **self.kwargs) if self.kwargs else ReceiptPoint()

    def get_title(self) -> str:
        return self.point.name or "New receipt point"

    def get_initial(self) -> dict[str, Any]:
        return {"name": self.point.name, "pipeline": self.point.pipeline}

    def perform(self, data: dict[str, Any]) -> None:
        save_point(self.actor, self.at, self.point.pk, **data)


class Meters(ListPage):
    roles = STAFF
    title = "Meters"
    empty = "No meters yet. A new agreement creates the one that it names."
    search = ["number"]
    columns = [
        Column("Meter", "number"),
        Column("Agreement today", "serving"),
        Column("Rating", "cfh", number, unit="cubic feet an hour"),
        Column("Altitude factor", "altitude_factor", number),
        Column("Dials", "register_dials", number),
    ]

    def get_rows(self) -> QuerySet[Meter]:
        today = CENTRAL.day_of(self.at)
        serving = terms_during(Span(today, today)).filter(meter=OuterRef("pk")).values("agreement__number")
        return Meter.objects.annotate(serving=Subquery(serving)).order_by("number")

    def row_url(self, row: Meter) -> str:
        return reverse("agreements:meter", args=[row.pk])

    def get_actions(self) -> list[Button]:
        return [Button("New meter", reverse("agreements:new-meter"), primary=True)]


class MeterForm(MeterFields):
    number = forms.CharField(help_text="Files name the meter by this.")
    field_order = ["number"]


class EditMeter(FormPage):
    roles = STAFF
    form_class = MeterForm
    success_message = "The meter is saved."
    success_url = "agreements:meters"

    def load(self) -> None:
        self.meter = get_object_or_404(Meter, **self.kwargs) if self.kwargs else Meter()

    def get_title(self) -> str:
        return f"Meter {self.meter.number}" if self.meter.pk else "New meter"

    def get_lead(self) -> str:
        if not self.meter.pk:
            return ""
        return (
            "A change here corrects all of the meter's days. For a change from a date, amend its "
            "agreement to a new meter."
        )

    def get_initial(self) -> dict[str, Any]:
        meter = self.meter
        return {
            "number": meter.number,
            "meter_cfh": meter.cfh,
            "altitude_factor": meter.altitude_factor,
            "register_dials": meter.register_dials,
        }

    def perform(self, data: dict[str, Any]) -> None:
        save_meter(self.actor, self.at, self.meter.pk, **data)
