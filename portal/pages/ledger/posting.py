"""The forms that post to one account."""

from typing import Any
from uuid import uuid4

from django import forms
from django.contrib import messages
from django.urls import reverse

from billing.ledger.adjusting import give_credit, refund, return_payment, reverse_entry
from billing.ledger.deposits import return_deposit, take_deposit, yearly_bill
from billing.ledger.fees import RETURNED_CHECK, charge_fee, fees_on
from billing.ledger.payments import PaymentRow, record_payments
from billing.ledger.queries import balance
from billing.ledger.rules import business_date
from billing.ledger.viewing import get_customer, get_entry
from portal.pages.kit import Block, Button, DayField, DollarsField, FormPage, Link, Stats, TextField
from portal.pages.ledger.fees import amount_text
from portal.pages.ledger.parts import account_url, standing
from portal.templatetags.figures import day, dollars
from transport.actors import Role
from transport.batches import Outcome


class OnceForm(forms.Form):
    """Sent twice, by a double click or the back button, it posts once."""

    key = forms.UUIDField(widget=forms.HiddenInput, initial=uuid4)

    def clean_key(self) -> str:
        return f"form:{self.cleaned_data['key']}"


class ReasonForm(forms.Form):
    reason = TextField(rows=2, help_text="The customer sees this.")


class ReceivedForm(forms.Form):
    amount = DollarsField(min_value=0)
    date = DayField(label="Received on")
    reference = forms.CharField(max_length=200, help_text="The check's or transfer's number.")


class AccountForm(FormPage):
    roles = [Role.BILLING]
    menu = "ledger:ageing"

    def load(self) -> None:
        self.customer = get_customer(self.actor, self.kwargs["pk"])

    def get_title(self) -> str:
        return f"{self.title}: {self.customer}"

    def get_blocks(self) -> list[Block]:
        return [Stats(standing(self.actor, self.at, self.customer.pk))]

    def get_initial(self) -> dict[str, Any]:
        return {"date": business_date(self.at)}

    def get_success_url(self, result: Any) -> str:
        return account_url(self.customer.pk)


class RecordPayment(AccountForm):
    title = "Record a payment"
    lead = "It goes to the oldest charges first."
    form_class = ReceivedForm
    submit_label = "Record payment"

    def perform(self, data: dict[str, Any]) -> Outcome:
        row = PaymentRow(customer=self.customer.name, **data)
        outcome = record_payments(self.actor, self.at, [row], correct=False)
        for warning in outcome.warnings:
            messages.warning(self.request, warning.message)
        return outcome

    def get_success_message(self, result: Outcome) -> str:
        return "The payment is recorded." if result.added else "That payment was recorded already."


class FeeForm(OnceForm):
    agreement = forms.TypedChoiceField(coerce=int)
    fee = forms.ChoiceField()
    amount = DollarsField(min_value=0, required=False, help_text="For a fee that is charged at cost.")
    ceased_on = DayField(
        label="Service ceased on", required=False, help_text="For a seasonal or telemetry reconnection."
    )
    note = TextField(rows=2, required=False, help_text="The customer sees this.")


class ChargeFee(AccountForm):
    title = "Charge a fee"
    form_class = FeeForm
    submit_label = "Charge fee"
    success_message = "The fee is charged, and the customer is told."

    def get_form(self) -> forms.Form:
        form: Any = super().get_form()
        form.fields["agreement"].choices = self.customer.agreements.order_by("number").values_list(
            "pk", "number"
        )
        fees = fees_on(business_date(self.at)).values()
        form.fields["fee"].choices = [
            ("", "Choose"),
            *((fee.code, f"{fee.label}: {amount_text(fee)}") for fee in fees),
        ]
        return form

    def perform(self, data: dict[str, Any]) -> None:
        charge_fee(self.actor, self.at, **data)


class CreditForm(OnceForm, ReasonForm):
    amount = DollarsField(min_value=0)
    write_off = forms.BooleanField(label="Write it off as uncollectible", required=False)
    field_order = ["amount", "reason"]


class GiveCredit(AccountForm):
    title = "Give a credit"
    lead = "To put a statement right, issue a correction instead."
    form_class = CreditForm
    submit_label = "Post credit"
    success_message = "The credit is posted."

    def perform(self, data: dict[str, Any]) -> None:
        give_credit(self.actor, self.at, self.customer.pk, **data)


class RefundForm(OnceForm):
    amount = DollarsField(min_value=0)
    reference = forms.CharField(max_length=200, help_text="The number of the check or transfer that pays it.")


class Refund(AccountForm):
    title = "Record a refund"
    lead = "This books the refund. Citygate sends no money."
    form_class = RefundForm
    submit_label = "Record refund"
    success_message = "The refund is recorded."

    def get_initial(self) -> dict[str, Any]:
        credit = -balance(self.customer.pk)
        return {"amount": credit} if credit > 0 else {}

    def perform(self, data: dict[str, Any]) -> None:
        refund(self.actor, self.at, self.customer.pk, **data)


class DepositForm(OnceForm, ReceivedForm):
    yearly_bill = DollarsField(
        label="Estimated yearly bill",
        min_value=0,
        help_text="It limits the deposit. Past statements fill it in, where there are any.",
    )


class TakeDeposit(AccountForm):
    title = "Take a deposit"
    lead = "It earns interest, and goes back after prompt payment or when service ends."
    form_class = DepositForm
    submit_label = "Record deposit"
    success_message = "The deposit is recorded."

    def get_actions(self) -> list[Link]:
        return [Button("In place of a deposit", reverse("ledger:guarantee", args=[self.customer.pk]))]

    def get_initial(self) -> dict[str, Any]:
        return super().get_initial() | {"yearly_bill": yearly_bill(self.customer.pk)}

    def perform(self, data: dict[str, Any]) -> None:
        take_deposit(self.actor, self.at, self.customer.pk, **data)


class ReturnDeposit(AccountForm):
    title = "Return the deposit"
    lead = "With its interest to date it pays what is owed. The rest stays in credit, ready to refund."
    form_class = ReasonForm
    submit_label = "Return deposit"
    success_message = "The deposit is returned to the account."

    def perform(self, data: dict[str, Any]) -> None:
        return_deposit(self.actor, self.at, self.customer.pk, **data)


class Reverse(AccountForm):
    title = "Reverse an entry"
    form_class = ReasonForm
    submit_label = "Reverse"
    danger = True
    success_message = "The entry is reversed."
    effect = "It stays in the history, beside the entry that undoes it."

    def load(self) -> None:
        self.entry = get_entry(self.actor, self.kwargs["pk"])
        self.customer = self.entry.customer

    def get_lead(self) -> str:
        entry = self.entry
        amount = dollars(abs(entry.amount or entry.deposit))
        return f"{entry.get_kind_display()} of {amount} on {day(entry.day)}. {self.effect}"

    def perform(self, data: dict[str, Any]) -> None:
        reverse_entry(self.actor, self.at, self.entry.pk, **data)


class ReturnedForm(ReasonForm):
    charge_fee = forms.BooleanField(required=False, initial=True)


class ReturnPayment(Reverse):
    title = "Returned by the bank"
    form_class = ReturnedForm
    submit_label = "Record return"
    success_message = "The return is recorded, and the customer is told."
    effect = "The charges that it paid are open again."

    def get_form(self) -> forms.Form:
        form, fee = super().get_form(), fees_on(business_date(self.at))[RETURNED_CHECK]
        form.fields["charge_fee"].label = f"Charge the {dollars(fee.amount)} fee"
        return form

    def perform(self, data: dict[str, Any]) -> None:
        return_payment(self.actor, self.at, self.entry.pk, **data)
