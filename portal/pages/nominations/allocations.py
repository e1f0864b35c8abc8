"""Predetermined allocations on file."""

from typing import Any

from django import forms
from django.urls import reverse

from portal.pages.kit import Button, Column, DayField, FormPage, Link, ListPage
from portal.pages.kit.lists import Rows
from portal.pages.nominations.links import address, day_in_address
from portal.templatetags.figures import gas_day
from transport.actors import MARKETERS, STAFF, Role
from transport.agreements.models import ReceiptPoint
from transport.agreements.queries import on_day
from transport.gas_day import CENTRAL, DAY
from transport.nominations.allocations import file_allocation, shipped_at, visible_allocations
from transport.nominations.models import Allocation
from transport.nominations.shares import Method
from transport.parties.models import Organization
from transport.quantities import plain
from transport.refusals import NotFound, Refusal

METHODS = [
    (Method.RANKED, "Ranked: rank 1 is served first, and blanks last"),
    (Method.PERCENTAGE, "Percentage: each takes its percentage of what is confirmed"),
    (Method.SWING, "Swing: enter 1 for the point that takes the cut"),
    (Method.PRO_RATA, "Pro rata: no allocation from this day on"),
]


def _shares(row: Allocation) -> str:
    shares = sorted(row.shares.all(), key=lambda share: (share.value, share.agreement.number))
    pattern = {"ranked": "{1}. {0}", "percentage": "{0} {1}%"}.get(row.method, "{0}")
    return ", ".join(pattern.format(share.agreement.number, plain(share.value)) for share in shares)


class Allocations(ListPage):
    roles = [*MARKETERS, *STAFF]
    title = "Allocations on file"
    lead = "How a shipper has agreed that its customers at a point share a short confirmation."
    empty = "None is on file, so cuts go pro rata. Gas supply files one when it is agreed with a shipper."
    search = ["receipt_point__name", "shipper__name"]
    columns = [
        Column("Receipt point", "receipt_point.name"),
        Column("Shipper", "shipper.name"),
        Column("From", "start", gas_day),
        Column("Through", "end", gas_day),
        Column("Method", "method", str.capitalize),
        Column("Agreements", _shares),
        Column(
            "",
            lambda row: Button(
                "Replace", address("allocate", point=row.receipt_point_id, shipper=row.shipper_id)
            ),
            csv=False,
        ),
    ]

    def get_rows(self) -> Rows:
        return visible_allocations(self.actor)

    def get_actions(self) -> list[Link]:
        return [Button("File an allocation", reverse("nominations:allocate"), primary=True)]


class WhoseForm(forms.Form):
    point = forms.ModelChoiceField(ReceiptPoint.objects.order_by("name"), label="Receipt point")
    shipper = forms.ModelChoiceField(
        Organization.objects.filter(appointments__isnull=False).distinct().order_by("name")
    )
    start = DayField(label="First gas day")


class ChooseShipper(FormPage):
    roles = [Role.GAS_SUPPLY]
    title = "File an allocation"
    lead = "Choose whose it is. Its agreements come next."
    form_class = WhoseForm
    submit_label = "Continue"

    def get_initial(self) -> dict[str, Any]:
        return {"start": CENTRAL.day_of(self.at) + DAY} | super().get_initial()

    def perform(self, data: dict[str, Any]) -> str:
        point, shipper, start = data["point"], data["shipper"], data["start"]
        if not shipped_at(point.pk, shipper.pk, start):
            raise Refusal(f"{shipper} ships for nobody at {point} on that day.", field="shipper")
        return reverse("nominations:allocation-shares", args=[point.pk, shipper.pk, start.isoformat()])

    def get_success_url(self, result: str) -> str:
        return result


class SharesForm(forms.Form):
    method = forms.TypedChoiceField(choices=METHODS, coerce=Method, widget=forms.RadioSelect)


class EnterShares(FormPage):
    roles = [Role.GAS_SUPPLY]
    form_class = SharesForm
    submit_label = "File it"
    success_message = "The allocation is on file."
    success_url = "nominations:allocations"

    def load(self) -> None:
        self.start = day_in_address(self.kwargs["day"])
        self.services = shipped_at(self.kwargs["point"], self.kwargs["shipper"], self.start)
        if not self.services:
            raise NotFound
        self.point = ReceiptPoint.objects.get(pk=self.kwargs["point"])
        self.shipper = Organization.objects.get(pk=self.kwargs["shipper"])
        self.field_names = {service.number: f"share-{service.agreement_id}" for service in self.services}

    def get_title(self) -> str:
        return f"Allocation for {self.shipper} at {self.point}"

    def get_lead(self) -> str:
        return f"From {gas_day(self.start)}, until another is filed. Days already confirmed are shared again."

    def get_initial(self) -> dict[str, Any]:
        on_file = visible_allocations(self.actor).filter(receipt_point=self.point, shipper=self.shipper)
        if (current := on_day(on_file, self.start)) is None:
            return {}
        shares = {f"share-{share.agreement_id}": plain(share.value) for share in current.shares.all()}
        return {"method": current.method, **shares}

    def get_form(self) -> forms.Form:
        form = super().get_form()
        for service in self.services:
            label = f"{service.number} · {service.customer.name}"
            field = forms.DecimalField(
                label=label, required=False, min_value=0, max_digits=7, decimal_places=2
            )
            form.fields[self.field_names[service.number]] = field
        return form

    def perform(self, data: dict[str, Any]) -> None:
        values = {number: data[name] for number, name in self.field_names.items() if data[name] is not None}
        file_allocation(self.actor, self.at, self.point, self.shipper, self.start, data["method"], values)
