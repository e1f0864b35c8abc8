from typing import Any

from django import forms
from django.db.models import QuerySet
from django.urls import reverse

from billing.adjustments.models import ChargeWaiver
from billing.adjustments.waivers import waivable_charges, waive_charge, withdraw_waiver
from portal.pages.kit import (
    ActionView,
    AgreementField,
    Badge,
    Button,
    Column,
    DollarsField,
    FormPage,
    Link,
    ListPage,
    MonthField,
    TextField,
)
from portal.pages.kit.lists import MonthFilter
from portal.templatetags.figures import dollars, month, when
from transport.actors import STAFF, Role
from transport.facts import MOST_REASON


class Waivers(ListPage):
    roles = STAFF
    title = "Waivers"
    lead = "A waived charge stays on the statement, with a credit and the reason beside it."
    empty = "No charge has been waived."
    search = ["agreement__number", "agreement__customer__name", "reason"]
    filters = {"month": MonthFilter("month", label="Month")}

    def get_rows(self) -> QuerySet[ChargeWaiver]:
        return ChargeWaiver.objects.select_related("agreement").order_by("-month", "-pk")

    def get_columns(self) -> list[Column]:
        names = waivable_charges()
        return [
            Column("Agreement", "agreement.number"),
            Column("Month", "month", month),
            Column("Charge", lambda waiver: names.get(waiver.charge, waiver.charge), sort="charge"),
            Column("Up to", "amount", dollars),
            Column("Reason", "reason"),
            Column("Recorded", "recorded_at", when),
            Column("Withdrawn", "superseded_at", when, page=False),
            Column("", _withdraw, csv=False),
        ]

    def row_url(self, waiver: ChargeWaiver) -> str:
        return reverse(
            "statements:list", query={"q": waiver.agreement.number, "month": f"{waiver.month:%Y-%m}"}
        )

    def get_actions(self) -> list[Link]:
        return [Button("Waive a charge", reverse("adjustments:waive"), primary=True)]


def _withdraw(waiver: ChargeWaiver) -> Badge | Button:
    if waiver.superseded_at:
        return Badge("Withdrawn")
    url = reverse("adjustments:withdraw-waiver", args=[waiver.pk])
    return Button("Withdraw", url, confirm="Bill this charge after all?")


class WaiverForm(forms.Form):
    agreement = AgreementField()
    month = MonthField()
    charge = forms.ChoiceField(choices=lambda: [("", "Choose a charge"), *waivable_charges().items()])
    amount = DollarsField(required=False, help_text="Leave this blank to waive all that the charge comes to.")
    reason = TextField(max_length=MOST_REASON, help_text="The customer reads this on the statement.")


class WaiveCharge(FormPage):
    roles = [Role.BILLING]
    title = "Waive a charge"
    form_class = WaiverForm
    submit_label = "Waive charge"
    success_message = "The charge is waived. The statement follows within a minute."
    success_url = "adjustments:waivers"

    def perform(self, data: dict[str, Any]) -> ChargeWaiver:
        return waive_charge(self.actor, self.at, **data | {"agreement": data["agreement"].number})


class WithdrawWaiver(ActionView):
    roles = [Role.BILLING]
    success_message = "The waiver is withdrawn."

    def perform(self) -> None:
        withdraw_waiver(self.actor, self.at, self.kwargs["pk"])
