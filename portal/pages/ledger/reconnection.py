from typing import Any

from django import forms

from billing.ledger.reconnection import charge_reconnection, work_out
from billing.ledger.rules import business_date
from portal.pages.gas_cost.lines import working
from portal.pages.kit import Card, DayField
from portal.pages.ledger.posting import AccountForm, OnceForm
from transport.agreements.access import visible_agreements
from transport.agreements.models import Agreement


class ReconnectionForm(OnceForm):
    agreement = forms.ModelChoiceField(
        Agreement.objects.none(), label="Agreement that ended", empty_label=None
    )
    resumed_on = DayField(label="Service resumes on")
    seasonal_business = forms.BooleanField(
        label="A seasonal business that does not heat space, such as grain drying or irrigation",
        required=False,
    )


class Reconnect(AccountForm):
    title = "Seasonal reconnection"
    lead = "The basic charge for the time without sales service, and the fee."
    form_class = ReconnectionForm
    submit_label = "Charge it"
    success_message = "The reconnection is charged."
    template_name = "kit/preview.html"

    def get_initial(self) -> dict[str, Any]:
        return {"resumed_on": business_date(self.at)}

    def get_form(self) -> forms.Form:
        form = super().get_form()
        ended = visible_agreements(self.actor).filter(customer=self.customer, end__isnull=False)
        form.fields["agreement"].queryset = ended.order_by("-end")  # type: ignore[attr-defined]
        return form

    def perform(self, data: dict[str, Any]) -> Any:
        ended, terms = data["agreement"], (data["resumed_on"], data["seasonal_business"])
        if "preview" in self.request.POST:
            return self.render(
                form=self.form, preview=Card("Working", working(work_out(ended, *terms), opened=True))
            )
        return charge_reconnection(self.actor, self.at, ended.pk, *terms, key=data["key"])
