from typing import Any

from django import forms

from portal.pages.curtailments.parts import OrderForm
from portal.pages.kit import AgreementField, CentralDateTimeField, DayField, DkField, DollarsField, TextField
from transport.actors import Role
from transport.agreements.access import get_agreement
from transport.balancing.compliance import compliance
from transport.curtailments.board import board
from transport.curtailments.findings import record_shut_off, rule_part_day, set_pipeline_penalty


class FindingForm(forms.Form):
    agreement = AgreementField()

    def clean_agreement(self) -> str:
        return str(self.cleaned_data["agreement"])


class ShutOffForm(FindingForm):
    happened_at = CentralDateTimeField(label="When", required=False, help_text="Blank means now.")
    reopened = forms.BooleanField(label="The gas was turned on again", required=False)
    note = TextField(required=False, max_length=1000)


class RecordShutOff(OrderForm):
    title = "Record a shut-off under"
    lead = "The customer is told, and the board and the report show it."
    form_class = ShutOffForm
    submit_label = "Record"
    success_message = "It is recorded."

    def perform(self, data: dict[str, Any]) -> None:
        record_shut_off(self.actor, self.at, self.order.pk, **data)


class RulingForm(FindingForm):
    gas_day = DayField()
    excess_dk = DkField(label="Burned above the allowance", help_text="0 if the customer complied.")
    reason = TextField(label="What this rests on", help_text="The customer sees this.")


class RulePartDay(OrderForm):
    roles = (Role.GAS_SUPPLY, Role.BILLING)
    title = "Decide a part day of"
    lead = "A part day is judged on hourly reads. Without them the statement waits for this decision."
    form_class = RulingForm
    submit_label = "Record the decision"
    success_message = "The day is decided."

    def perform(self, data: dict[str, Any]) -> None:
        rule_part_day(self.actor, self.at, self.order.pk, **data)


class PenaltyForm(FindingForm):
    amount = DollarsField(min_value=0, help_text="For the whole order. It replaces any earlier amount.")


class SetPipelinePenalty(OrderForm):
    roles = (Role.GAS_SUPPLY, Role.BILLING)
    title = "Pipeline's penalty under"
    lead = (
        "What the pipeline charged because this agreement failed to curtail. The customer pays this or the "
        "penalty per dk, whichever is greater. Do not enter it as a pipeline charge too."
    )
    form_class = PenaltyForm
    submit_label = "Record the penalty"

    def perform(self, data: dict[str, Any]) -> None:
        set_pipeline_penalty(self.actor, self.at, self.order.pk, **data)

    def get_success_message(self, result: None) -> str:
        only = get_agreement(self.actor, self.form.cleaned_data["agreement"]).pk
        kept = compliance(self.actor, self.at, self.order, board(self.actor, self.at, self.order, only))
        if only in kept and kept[only].excess_dk:
            return "The pipeline's penalty is recorded."
        return (
            "The pipeline's penalty is recorded, but is not billed: no day of this order has failed so far. "
            "Where orders overlap, enter it under the one that allows least."
        )
