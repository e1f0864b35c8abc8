from typing import Any

from django import forms

from portal.pages.curtailments.parts import A_DAY, REASON_HELP, OrderForm
from portal.pages.kit import AgreementField, CentralDateTimeField, DkField, TextField
from transport.curtailments.operations import adjust_order, cancel_order, extend_order


class AdjustForm(forms.Form):
    agreement = AgreementField()
    allowed_dk = DkField(label=f"Allowed above firm ({A_DAY})", required=False)
    lift = forms.BooleanField(label="Lift its limit instead", required=False)
    from_at = CentralDateTimeField(label="From", required=False, help_text="Blank means at once.")
    reason = TextField(help_text=REASON_HELP)

    def clean(self) -> None:
        data = self.cleaned_data
        if "allowed_dk" in data and data["lift"] == (data["allowed_dk"] is not None):
            self.add_error("allowed_dk", "Give an allowance or lift the limit, one of the two.")


class Adjust(OrderForm):
    title = "Adjust"
    lead = "Changes one agreement's allowance and nobody else's."
    form_class = AdjustForm
    submit_label = "Adjust and notify"
    success_message = "The allowance is changed, and the notices are on their way."

    def perform(self, data: dict[str, Any]) -> None:
        allowances = {data["agreement"].number: data["allowed_dk"]}
        adjust_order(self.actor, self.at, self.order.pk, allowances, data["reason"], data["from_at"])


class ExtendForm(forms.Form):
    until_at = CentralDateTimeField(label="New end", required=False, help_text="Blank means further notice.")


class Extend(OrderForm):
    title = "Extend"
    form_class = ExtendForm
    submit_label = "Extend and notify"
    success_message = "The order is extended, and the notices are on their way."

    def perform(self, data: dict[str, Any]) -> None:
        extend_order(self.actor, self.at, self.order.pk, data["until_at"])


class CancelForm(forms.Form):
    reason = TextField()


class Cancel(OrderForm):
    title = "Cancel"
    lead = (
        "This withdraws the order as if it had never been given: it caps no gas and bills no penalty, "
        "for past hours either. To end an order that was needed, restore service instead."
    )
    form_class = CancelForm
    submit_label = "Cancel the order"
    danger = True
    success_message = "The order is cancelled."

    def perform(self, data: dict[str, Any]) -> None:
        cancel_order(self.actor, self.at, self.order.pk, data["reason"])
