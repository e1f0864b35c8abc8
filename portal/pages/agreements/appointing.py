from typing import Any

from django import forms

from portal.pages.kit import DayField, FormPage
from transport.actors import MARKETERS, STAFF, Role
from transport.agreements.access import visible_agreements
from transport.gas_day import CENTRAL, DAY, Span
from transport.nominations.handovers import first_day_to_hand_over, hand_over
from transport.parties.models import Organization
from transport.tariffs.queries import tariff_book

MOST_LISTED = 200


class AppointmentForm(forms.Form):
    agreements = forms.TypedMultipleChoiceField(coerce=int, widget=forms.CheckboxSelectMultiple)
    role = forms.ChoiceField(label="Change the", choices=[(role.value, role.label) for role in MARKETERS])
    organization = forms.ModelChoiceField(
        Organization.objects.exclude(is_agent=False, is_shipper=False).order_by("name"),
        label="To",
        required=False,
        empty_label="Nobody: end the appointment",
        help_text="If yours is not listed, ask the utility to add it.",
    )
    start = DayField(
        label="From gas day", help_text="What the former one has nominated lapses from this day."
    )
    shares_history = forms.BooleanField(required=False, label="Let it see metered use from before that day")


class Appoint(FormPage):
    roles = [Role.CUSTOMER, *STAFF]
    title = "Change agent or shipper"
    lead = "The former one keeps its own past and sees nothing later. Gas supply is told at once."
    form_class = AppointmentForm
    submit_label = "Make the change"
    success_message = "The change is recorded, and gas supply has been told."
    success_url = "agreements:list"

    def get_form(self) -> forms.Form:
        form, tomorrow = super().get_form(), CENTRAL.day_of(self.at) + DAY
        codes = {version.code for version in tariff_book() if version.is_transportation}
        agreements = visible_agreements(self.actor, Span.of(tomorrow, None)).filter(tariff__in=codes)
        asked = self.request.GET.get("id", "")
        chosen = (
            visible_agreements(self.actor).filter(pk=int(asked)).first()
            if asked.isdecimal() and len(asked) < 18
            else None
        )
        if chosen:
            agreements = agreements.filter(customer=chosen.customer_id)
        listed = list(agreements.select_related("customer")[:MOST_LISTED])
        listed += [chosen] if chosen and chosen not in listed else []
        form.fields["agreements"].choices = [(row.pk, f"{row.number} · {row.customer}") for row in listed]  # type: ignore[attr-defined]
        only = listed[0] if len(listed) == 1 else chosen
        start = first_day_to_hand_over(self.at, (row.tariff_id for row in listed))
        form.initial.update(start=start, agreements=[only.pk] if only else [])
        return form

    def perform(self, data: dict[str, Any]) -> None:
        organization_id = data["organization"].pk if data["organization"] else None
        hand_over(
            self.actor,
            self.at,
            data["agreements"],
            Role(data["role"]),
            organization_id,
            data["start"],
            shares_history=data["shares_history"],
        )
