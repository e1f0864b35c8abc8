"""Gas supply's totals and confirmations."""

from dataclasses import dataclass
from datetime import date
from typing import Any

from django import forms
from django.urls import reverse

from portal.pages.kit import (
    ActionView,
    Badge,
    Button,
    Column,
    DayField,
    DkField,
    FormPage,
    Link,
    ListPage,
    TextField,
)
from portal.pages.kit.lists import DayFilter, Rows
from portal.pages.nominations.links import address, day_address
from portal.templatetags.figures import dk, gas_day, when
from transport.actors import EVERYONE, MARKETERS, STAFF, Role
from transport.agreements.models import ReceiptPoint
from transport.gas_day import CENTRAL, DAY, Span
from transport.nominations.confirmations import ConfirmationRow, record_confirmations, withdraw_confirmation
from transport.nominations.cuts import confirmations_during
from transport.nominations.history import visible_cuts
from transport.nominations.models import Confirmation
from transport.nominations.totals import Total, totals_by_cycle, totals_by_point, totals_by_shipper


class DayForm(forms.Form):
    day = DayField(label="Gas day")


class DayList(ListPage):
    filter_form = DayForm
    per_page = 100

    def get_initial(self) -> dict[str, Any]:
        return {"day": (CENTRAL.day_of(self.at) + DAY).isoformat()}


class Totals(DayList):
    roles = [*MARKETERS, *STAFF]
    title = "Totals by cycle"
    stacked = True
    lead = (
        "What stood at each receipt point for each shipper as each cycle closed. The CSV is for the pipeline."
    )
    empty = "Nothing is nominated for this gas day."
    columns = [
        Column("Gas day", "gas_day", gas_day, page=False),
        Column("Receipt point", "receipt_point"),
        Column("Shipper", "shipper"),
        Column("Cycle", "cycle"),
        Column("Net change", "change_dk", dk),
        Column("Nominated", "nominated_dk", dk),
    ]

    def get_rows(self) -> Rows:
        return totals_by_cycle(self.actor, self.at, self.chosen["day"])


@dataclass(frozen=True, slots=True)
class Line:
    day: date
    total: Total
    entered: Confirmation | None

    def status(self) -> Badge:
        short = self.total.nominated_dk - self.total.confirmed_dk
        if short:
            return Badge(f"Cut by {dk(short)} dk", "bad")
        return Badge("Confirmed", "good") if self.entered else Badge("In full")

    def buttons(self) -> list[Button]:
        shipper, entered = self.total.shipper, self.entered
        values = {
            "receipt_point": self.total.point.name,
            "gas_day": self.day,
            "shipper": shipper.name if shipper else "",
        }
        if entered is None:
            if shipper:
                return [Button("Confirm", address("confirm", **values, dk=self.total.nominated_dk))]
            return [Button("Set a limit", address("confirm", **values))]
        return [
            Button("Change", address("confirm", **values, dk=entered.dk, reason=entered.reason)),
            Button(
                "Withdraw",
                reverse("nominations:unconfirm", args=[entered.pk]),
                confirm="Withdraw it, and lift its cuts?",
            ),
        ]


class Confirmations(DayList):
    roles = [Role.GAS_SUPPLY]
    title = "Confirmations"
    lead = "With no confirmation entered, a nomination is scheduled in full."
    empty = "No transportation agreement is in service on this gas day."
    columns = [
        Column("Gas day", "day", gas_day, page=False),
        Column("Receipt point", "total.point.name"),
        Column(
            "Shipper",
            lambda line: line.total.shipper.name if line.total.shipper else Badge("Whole point", "info"),
        ),
        Column("Nominated", "total.nominated_dk", dk),
        Column("Pipeline's figure", "entered.dk", dk),
        Column("After cuts", "total.confirmed_dk", dk),
        Column("Status", "status"),
        Column("Entered", "entered.recorded_at", when, page=False),
        Column("By", "entered.actor", page=False),
        Column("", "buttons", csv=False),
    ]

    def get_rows(self) -> Rows:
        day = self.chosen["day"]
        by_shipper = totals_by_shipper(self.actor, day)
        points = totals_by_point(by_shipper)
        stored = confirmations_during([total.point.id for total in points], Span(day, day))
        entered = {(row.receipt_point_id, row.shipper_id): row for row in stored}
        return [
            Line(day, total, entered.get((total.point.id, total.shipper.id if total.shipper else None)))
            for total in sorted([*points, *by_shipper], key=lambda total: total.point.name)
        ]

    def get_actions(self) -> list[Link]:
        return [Button("Upload confirmations", f"{reverse('files:upload')}?kind=confirmations")]


class ConfirmationForm(forms.Form):
    receipt_point = forms.ModelChoiceField(ReceiptPoint.objects.order_by("name"), to_field_name="name")
    gas_day = DayField()
    shipper = forms.CharField(
        required=False, help_text="Leave it blank to limit the whole point, which cuts everyone there."
    )
    dk = DkField(label="The most that will flow")
    reason = TextField(required=False, rows=2, help_text="Everyone who is cut reads this.")


class Confirm(FormPage):
    roles = [Role.GAS_SUPPLY]
    title = "Enter a confirmation"
    lead = "Anything nominated above it is cut at once, and each cut sends a notice."
    form_class = ConfirmationForm
    submit_label = "Record it"
    success_message = "The confirmation is recorded."

    def perform(self, data: dict[str, Any]) -> date:
        row = ConfirmationRow(**data | {"receipt_point": data["receipt_point"].name})
        record_confirmations(self.actor, self.at, [row])
        return row.gas_day

    def get_success_url(self, result: date) -> str:
        return address("confirmations", day=result)


class Unconfirm(ActionView):
    roles = [Role.GAS_SUPPLY]
    success_message = "It is withdrawn, and its cuts are lifted."

    def perform(self) -> None:
        withdraw_confirmation(self.actor, self.at, self.kwargs["pk"])


class Cuts(ListPage):
    roles = EVERYONE
    title = "Cuts"
    lead = "Days on which less is confirmed than was nominated."
    empty = "No nomination has been cut."
    search = ["agreement__number", "agreement__customer__name", "reason"]
    filters = {
        "since": DayFilter("gas_day", "gte", label="From"),
        "until": DayFilter("gas_day", "lte", label="To"),
    }
    columns = [
        Column("Agreement", "agreement.number", link=lambda cut: day_address(cut.agreement_id, cut.gas_day)),
        Column("Gas day", "gas_day", gas_day),
        Column("Nominated", "nominated_dk", dk),
        Column("Confirmed", "confirmed_dk", dk),
        Column("Reason", "reason"),
    ]

    def get_rows(self) -> Rows:
        return visible_cuts(self.actor)
