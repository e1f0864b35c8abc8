from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from django import forms
from django.contrib import messages
from django.db.models import QuerySet
from django.urls import reverse

from billing.adjustments import pipeline_charges as operations
from billing.adjustments.models import PipelineCharge, ShareWaiver
from billing.adjustments.queries import charges_during, get_charge, sharers, shares_of
from billing.charges.sharing import PipelineShare
from portal.pages.kit import (
    ActionView,
    AgreementField,
    Badge,
    Block,
    Button,
    Callout,
    Column,
    DayField,
    DollarsField,
    FormPage,
    Link,
    ListPage,
    MonthField,
    Page,
    Stat,
    Stats,
    TextField,
)
from portal.templatetags.figures import dk, dollars, gas_day
from transport.actors import STAFF, Role
from transport.agreements.models import Agreement, ReceiptPoint
from transport.batches import Outcome
from transport.facts import MOST_REASON
from transport.gas_day import ALL_DAYS, month_span
from transport.quantities import ZERO
from transport.tables import IN_FORCE


def charge_url(charge_id: int) -> str:
    return reverse("adjustments:charge", args=[charge_id])


class AnyMonthForm(forms.Form):
    month = MonthField(required=False)


class Charges(ListPage):
    roles = STAFF
    title = "Pipeline charges"
    lead = "Each is shared among the transportation agreements that caused it at that point on that day."
    empty = "No pipeline charge has been passed on. Enter one, or upload the pipeline's invoice."
    search = ["reference", "receipt_point__name", "shipper__name"]
    filter_form = AnyMonthForm
    columns = [
        Column("Reference", "reference"),
        Column("Receipt point", "receipt_point.name"),
        Column("Gas day", "gas_day", gas_day),
        Column("Kind", "get_kind_display", sort="kind"),
        Column("Shared by those who", "get_direction_display", sort="direction"),
        Column("Shipper", "shipper.name"),
        Column("Amount", "amount", dollars),
        Column("Utility's own", "firm_amount", dollars),
    ]

    def get_rows(self) -> QuerySet[PipelineCharge]:
        span = month_span(self.chosen["month"]) if self.chosen["month"] else ALL_DAYS
        return charges_during(span).order_by("-gas_day", "reference")

    def row_url(self, charge: PipelineCharge) -> str:
        return charge_url(charge.pk)

    def get_actions(self) -> list[Link]:
        return [
            Button("Upload a file", reverse("files:upload", query={"kind": "pipeline-charges"})),
            Button("Enter a charge", reverse("adjustments:enter-charge"), primary=True),
        ]


class OfCharge(Page):
    def load(self) -> None:
        self.charge = get_charge(self.kwargs["pk"])

    def get_lead(self) -> str:
        charge = self.charge
        whose = f", for the customers of {charge.shipper}" if charge.shipper else ""
        return f"{charge.get_kind_display()} at {charge.receipt_point} on {gas_day(charge.gas_day)}{whose}."


@dataclass(frozen=True)
class Sharer:
    agreement: Agreement
    share: PipelineShare
    waiver_id: int | None


class Charge(OfCharge, ListPage):
    roles = STAFF
    empty = "No agreement has a weight, so the utility keeps the cost."

    def load(self) -> None:
        super().load()
        shares = shares_of([self.charge])[self.charge.pk]
        waivers = dict(self.charge.waivers.filter(IN_FORCE).values_list("agreement", "pk"))
        agreements = Agreement.objects.filter(pk__in=shares).select_related("customer").order_by("number")
        self.sharers = [Sharer(one, shares[one.pk], waivers.get(one.pk)) for one in agreements]

    def get_title(self) -> str:
        return f"Pipeline charge {self.charge.reference}"

    def get_rows(self) -> list[Sharer]:
        return self.sharers

    def get_columns(self) -> list[Column]:
        return [
            Column("Agreement", "agreement.number"),
            Column("Customer", "agreement.customer.name"),
            Column(
                "Weight",
                lambda row: Badge("No read", "bad") if row.share.weight is None else dk(row.share.weight),
                unit="dk",
                numeric=True,
            ),
            Column("Share", "share.amount", dollars),
            Column("Waived because", "share.waived"),
            Column("", self._waiver_button, csv=False),
        ]

    def row_url(self, row: Sharer) -> str:
        return reverse(
            "statements:balance", args=[row.agreement.pk], query={"month": f"{self.charge.gas_day:%Y-%m}"}
        )

    def get_actions(self) -> list[Link]:
        charge = self.charge
        names = (
            "reference",
            "receipt_point",
            "gas_day",
            "kind",
            "direction",
            "amount",
            "firm_amount",
            "shipper",
        )
        query = {name: str(getattr(charge, name) or "") for name in names}
        return [
            Button("Correct", reverse("adjustments:enter-charge", query=query)),
            Button("Withdraw", reverse("adjustments:withdraw-charge", args=[charge.pk]), danger=True),
        ]

    def get_blocks(self) -> list[Block]:
        charge, blocks = self.charge, list[Block]()
        if orders := operations.penalty_orders([charge], sharers([charge]))[charge.pk]:
            text = f"Order {', '.join(orders)} carries a pipeline penalty at this point on this day. "
            blocks.append(
                Callout(
                    "This may be billed twice", f"{text}If they are the same charge, withdraw one.", "warn"
                )
            )
        tiles = [
            Stat("Charged", dollars(charge.amount)),
            Stat("Utility's firm deliveries", dollars(charge.firm_amount)),
            Stat("To share", dollars(charge.amount - charge.firm_amount), charge.get_direction_display()),
            Stat("Waived", dollars(self._waived()), "Kept by the utility"),
        ]
        return [*blocks, Stats(tiles)]

    def _waived(self) -> Decimal:
        return sum((row.share.amount or ZERO for row in self.sharers if row.waiver_id), ZERO)

    def _waiver_button(self, row: Sharer) -> Button:
        if row.waiver_id:
            url = reverse("adjustments:withdraw-share-waiver", args=[row.waiver_id])
            return Button("Withdraw waiver", url, confirm="Bill this share after all?")
        query = {"agreement": row.agreement.number}
        return Button("Waive", reverse("adjustments:waive-share", args=[self.charge.pk], query=query))


def _points() -> list[tuple[str, str]]:
    names = ReceiptPoint.objects.order_by("name").values_list("name", flat=True)
    return [("", "Choose a receipt point"), *((name, name) for name in names)]


class ChargeForm(forms.Form):
    reference = forms.CharField(max_length=200, help_text="The pipeline's invoice number.")
    receipt_point = forms.ChoiceField(choices=_points)
    gas_day = DayField()
    kind = forms.ChoiceField(choices=PipelineCharge.Kind.choices)
    direction = forms.ChoiceField(label="Shared by those who", choices=PipelineCharge.Direction.choices)
    amount = DollarsField(min_value=0)
    firm_amount = DollarsField(
        label="Utility's own part", min_value=0, required=False, help_text="What its firm deliveries caused."
    )
    shipper = forms.CharField(
        label="Shipper or agent", required=False, max_length=200, help_text="If the charge names one."
    )


class EnterCharge(FormPage):
    roles = operations.KEEPERS
    title = "Enter a pipeline charge"
    lead = "The same reference, point, day, kind and shipper as an earlier charge corrects that charge."
    form_class = ChargeForm
    submit_label = "Record charge"
    success_message = "The charge is recorded. Statements follow within a minute."
    success_url = "adjustments:charges"

    def perform(self, data: dict[str, Any]) -> Outcome:
        row = operations.PipelineChargeRow(
            **{name: value for name, value in data.items() if value is not None}
        )
        outcome = operations.record_pipeline_charges(self.actor, self.at, [row])
        for warning in outcome.warnings:
            messages.warning(self.request, warning.message)
        return outcome


class ReasonForm(forms.Form):
    reason = TextField(max_length=MOST_REASON)


class WithdrawCharge(OfCharge, FormPage):
    roles = operations.KEEPERS
    title = "Withdraw a pipeline charge"
    form_class = ReasonForm
    submit_label = "Withdraw charge"
    danger = True
    success_message = "The charge is withdrawn."
    success_url = "adjustments:charges"

    def perform(self, data: dict[str, Any]) -> None:
        operations.withdraw_pipeline_charge(self.actor, self.at, self.charge.pk, data["reason"])


class ShareWaiverForm(forms.Form):
    agreement = AgreementField(help_text="The utility keeps its share. Nobody else's grows.")
    reason = TextField(max_length=MOST_REASON, help_text="The customer reads this on the statement.")


class WaiveShare(OfCharge, FormPage):
    roles = [Role.BILLING]
    title = "Waive a share"
    form_class = ShareWaiverForm
    submit_label = "Waive share"
    success_message = "The share is waived."

    def perform(self, data: dict[str, Any]) -> ShareWaiver:
        return operations.waive_share(
            self.actor, self.at, self.charge.pk, data["agreement"].number, data["reason"]
        )

    def get_success_url(self, result: ShareWaiver) -> str:
        return charge_url(self.charge.pk)


class WithdrawShareWaiver(ActionView):
    roles = [Role.BILLING]
    success_message = "The waiver is withdrawn."

    def perform(self) -> ShareWaiver:
        return operations.withdraw_share_waiver(self.actor, self.at, self.kwargs["pk"])
