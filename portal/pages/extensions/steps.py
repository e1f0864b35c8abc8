"""The forms that draft a worksheet and settle how it is paid."""

from collections.abc import Sequence
from typing import Any

from django import forms
from django.http import HttpResponseBase
from django.urls import reverse

from billing.extensions import operations
from billing.extensions.models import Extension, Instrument
from billing.extensions.queries import get_extension
from billing.extensions.rules import MOST_MONTHS, POLICIES, TAXES, schedule
from billing.ledger.book import due_date
from billing.ledger.rules import business_date
from billing.working import values_of
from portal.pages.extensions.views import schedule_table
from portal.pages.gas_cost.lines import PercentField
from portal.pages.kit import ActionView, AgreementField, Card, DayField, DollarsField, FormPage, TextField
from portal.templatetags.figures import dollars
from transport.actors import Role
from transport.refusals import NotFound


class _Step(FormPage):
    roles: Sequence[Role] = [Role.BILLING]
    extension: Extension

    def load(self) -> None:
        self.extension = get_extension(self.actor, self.kwargs["pk"])

    def get_lead(self) -> str:
        one = self.extension
        return f"{one.name}, for {one.agreement.customer}: {dollars(one.contribution)}. {self.lead}"

    def get_success_url(self, result: Extension) -> str:
        return reverse("extensions:detail", args=[result.pk])


class DraftForm(forms.Form):
    agreement = AgreementField()
    name = forms.CharField(label="Name of the work", max_length=200)


class Draft(_Step):
    form_class = DraftForm
    submit_label = "Work out the contribution"

    def load(self) -> None:
        self.draft = get_extension(self.actor, self.kwargs["pk"]) if "pk" in self.kwargs else None
        self.kind = self.draft.kind if self.draft else self.kwargs["kind"]
        if self.kind not in POLICIES:
            raise NotFound
        self.policy = POLICIES[self.kind]

    def get_title(self) -> str:
        return f"Edit {self.draft.number}" if self.draft else f"New {self.policy.name.lower()}"

    def get_lead(self) -> str:
        return f"Under {self.policy.cite}. Leave out any cost that the work does not have."

    def get_initial(self) -> dict[str, Any]:
        if draft := self.draft:
            return {"agreement": draft.agreement.number, "name": draft.name, **values_of(draft.lines)}
        last = Extension.objects.filter(kind=self.kind).order_by("pk").last()
        rates = {key: value for key, value in values_of(last.lines if last else []).items() if key in TAXES}
        return rates | super().get_initial()

    def get_form(self) -> forms.Form:
        form = super().get_form()
        for key, label in self.policy.costs.items():
            form.fields[key] = DollarsField(label=label, required=False, min_value=0)
        for key in self.policy.taxes:
            optional = key == "depreciation"
            note = "As a part of the cost. It lowers the gross-up." if optional else ""
            form.fields[key] = PercentField(label=TAXES[key], required=not optional, help_text=note)
        form.groups = {"Cost": list(self.policy.costs), "Income tax": self.policy.taxes}  # type: ignore[attr-defined]
        return form

    def perform(self, data: dict[str, Any]) -> Extension:
        pk = self.draft.pk if self.draft else None
        return operations.save_worksheet(
            self.actor, self.at, data["agreement"].pk, self.kind, data["name"], data, pk
        )


class DueForm(forms.Form):
    due_on = DayField(label="Due by", help_text="Before the work starts.")


class BillAtOnce(_Step):
    title = submit_label = "Bill at once"
    lead = "It is posted to the customer's account."
    form_class = DueForm
    success_message = "The contribution is posted."

    def get_initial(self) -> dict[str, Any]:
        return {"due_on": due_date(business_date(self.at))}

    def perform(self, data: dict[str, Any]) -> Extension:
        return operations.bill_at_once(self.actor, self.at, self.extension.pk, **data)


class SecurityForm(forms.Form):
    instrument = forms.ChoiceField(choices=Instrument.choices)
    surety = forms.CharField(
        label="Surety or guarantor",
        max_length=200,
        help_text="A bonding company must be authorized in the state.",
    )
    in_service_on = DayField(
        label="Plant in service on", help_text="The five years start then. Amend it if it moves."
    )


class Secure(_Step):
    title = "Secure for five years"
    lead = "The security is for all of it, and nothing is billed until the term ends."
    submit_label = "Accept the security"
    form_class = SecurityForm

    def get_initial(self) -> dict[str, Any]:
        return {name: getattr(self.extension, name) for name in SecurityForm.base_fields}

    def perform(self, data: dict[str, Any]) -> Extension:
        return operations.secure(self.actor, self.at, self.extension.pk, **data)


class RequiredForm(forms.Form):
    required = DollarsField(
        label="Contribution still required", min_value=0, help_text="0 releases the surety."
    )


class EndSecurity(_Step):
    title = submit_label = "End the security"
    lead = "What is still required is posted to the customer's account, for the surety to pay."
    form_class = RequiredForm

    def perform(self, data: dict[str, Any]) -> Extension:
        return operations.end_security(self.actor, self.at, self.extension.pk, **data)


class FinanceForm(forms.Form):
    amount = DollarsField(label="Amount to finance", min_value=1)
    percent = PercentField(
        label="Interest a year", max_value=40, help_text="The incremental weighted cost of capital."
    )
    months = forms.IntegerField(label="Monthly payments", min_value=1, max_value=MOST_MONTHS)
    first_due = DayField(label="First payment due")
    rest_due = DayField(label="Any part not financed is due by", required=False)


class Finance(_Step):
    title = "Finance"
    lead = "Each payment is posted to the customer's account ahead of its due date."
    form_class = FinanceForm
    template_name = "kit/preview.html"
    submit_label = "Approve financing"

    def get_initial(self) -> dict[str, Any]:
        first_due = due_date(business_date(self.at))
        return {"amount": self.extension.contribution, "months": MOST_MONTHS, "first_due": first_due}

    def perform(self, data: dict[str, Any]) -> Extension | HttpResponseBase:
        if "preview" in self.request.POST:
            payments = schedule(data["amount"], data["percent"], data["months"], data["first_due"])
            return self.render(form=self.form, preview=Card("Proposed schedule", schedule_table(payments)))
        return operations.finance(self.actor, self.at, self.extension.pk, **data)


class PayOff(ActionView):
    roles = [Role.BILLING]
    success_message = "The remaining principal is posted."

    def perform(self) -> Extension:
        return operations.pay_off(self.actor, self.at, self.kwargs["pk"])


class ReasonForm(forms.Form):
    reason = TextField(max_length=1000)


class Cancel(_Step):
    title = submit_label = "Cancel the contribution"
    lead = "Whatever was billed is reversed, and what was paid toward it stays on the account."
    form_class = ReasonForm
    danger = True

    def perform(self, data: dict[str, Any]) -> Extension:
        return operations.cancel(self.actor, self.at, self.extension.pk, **data)
