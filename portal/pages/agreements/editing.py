"""Staff's forms for an agreement. They build the same row that a file holds."""

from collections.abc import Iterable
from dataclasses import asdict
from datetime import date
from typing import Any

from django import forms
from django.contrib import messages
from django.core.validators import MaxValueValidator, MinValueValidator
from django.http import HttpRequest
from django.urls import reverse

from portal.pages.kit import ActionView, AgreementPage, DayField, DkField, FormPage, PriceField
from portal.templatetags.figures import day, price
from transport.actors import STAFF
from transport.agreements.contracts import provisions_of
from transport.agreements.models import Agreement
from transport.agreements.operations import change_term, create_agreement, record_agreements
from transport.agreements.queries import nearest_terms
from transport.agreements.rates import RateRow, record_negotiated_rates, withdraw_negotiated_rate
from transport.agreements.rules import AgreementRow
from transport.gas_day import CENTRAL, DAY
from transport.refusals import Problem
from transport.tariffs.queries import tariff_book

PROVISION_GROUPS = {
    "Delivery": ["meter", "receipt_point", "community", "max_daily_dk", "firm_daily_dk", "firm_tariff"],
    "Arrangements": ["transmission_level", "also_interruptible_sales", "other_arrangements", "employee"],
}
NEW_NAME = "A new name creates it."


def name_field(**options: Any) -> forms.CharField:
    return forms.CharField(required=False, empty_value=None, **options)


def tariff_choices(*, firm_only: bool = False) -> list[tuple[str, str]]:
    book = tariff_book()
    latest = [book.versions(code)[-1] for code in book.codes]
    return [(one.code, f"{one.code}, {one.name}") for one in latest if not (firm_only and one.interruptible)]


class ProvisionsForm(forms.Form):
    meter = forms.CharField(help_text="A new number creates it.")
    receipt_point = name_field(help_text=f"Transportation needs one. {NEW_NAME}")
    community = forms.CharField(required=False, help_text="For local taxes and degree days.")
    max_daily_dk = DkField(label="Maximum a day", required=False, help_text="Transportation needs one.")
    firm_daily_dk = DkField(label="Firm gas a day", required=False)
    firm_tariff = forms.TypedChoiceField(
        choices=lambda: [("", "The tariff's usual one"), *tariff_choices(firm_only=True)],
        required=False,
        empty_value=None,
    )
    transmission_level = forms.BooleanField(required=False, label="Transmission level: pays no fuel charge")
    also_interruptible_sales = forms.BooleanField(
        required=False, label="Also takes interruptible sales service"
    )
    other_arrangements = forms.BooleanField(required=False, label="May nominate on weekends and holidays")
    employee = forms.BooleanField(required=False, label="Employee of the utility")


class CorrectionForm(ProvisionsForm):
    customer = forms.CharField(help_text=NEW_NAME)
    tariff = forms.ChoiceField(choices=lambda: [("", "Choose"), *tariff_choices()])
    groups = {"Agreement": ["customer", "tariff"], **PROVISION_GROUPS}


class MeterFields(forms.Form):
    meter_cfh = forms.IntegerField(label="Rating (cubic feet an hour)", required=False)
    altitude_factor = forms.DecimalField(
        required=False, max_digits=12, help_text="A volume meter needs one; 1 behind a corrector."
    )
    register_dials = forms.IntegerField(
        label="Dials", required=False, help_text="For a register that rolls over."
    )


class AgreementForm(CorrectionForm, MeterFields):
    agreement = forms.CharField(label="Number")
    start = DayField(label="First gas day")
    end = DayField(label="Last gas day", required=False)
    agent = name_field(help_text=NEW_NAME)
    shipper = name_field(help_text=NEW_NAME)
    groups = {
        "Agreement": ["agreement", "customer", "tariff", "start", "end", "agent", "shipper"],
        **PROVISION_GROUPS,
        "Meter": list(MeterFields.base_fields),
    }


class AmendmentForm(ProvisionsForm):
    start = DayField(label="First gas day of the new terms")
    groups = {"From": ["start"], **PROVISION_GROUPS}


def warn(request: HttpRequest, warnings: Iterable[Problem]) -> None:
    for warning in warnings:
        messages.warning(request, warning.message)


class NewAgreement(FormPage):
    roles = STAFF
    title = "New agreement"
    form_class = AgreementForm
    submit_label = "Create agreement"
    success_message = "The agreement is created."

    def create(self, row: AgreementRow) -> tuple[Agreement, list[Problem]]:
        return create_agreement(self.actor, self.at, row)

    def perform(self, data: dict[str, Any]) -> Agreement:
        agreement, warnings = self.create(AgreementRow(**data))
        warn(self.request, warnings)
        return agreement

    def get_success_url(self, result: Agreement) -> str:
        return reverse("agreements:detail", args=[result.pk])


class AgreementChange(AgreementPage, FormPage):
    roles = STAFF
    success_message = "The agreement is saved."

    def get_success_url(self, result: Any) -> str:
        return reverse("agreements:detail", args=[self.agreement.pk])

    def row_on(self, start: date) -> dict[str, Any]:
        agreement = self.agreement
        fixed = {
            "agreement": agreement.number,
            "customer": agreement.customer.name,
            "tariff": agreement.tariff_id,
        }
        return {
            **fixed,
            "start": start,
            **asdict(provisions_of(nearest_terms([agreement.pk], start)[agreement.pk])),
        }

    def perform(self, data: dict[str, Any]) -> None:
        row = AgreementRow(**self.row_on(self.agreement.start) | data)
        warn(self.request, record_agreements(self.actor, self.at, [row]).warnings)


class Amend(AgreementChange):
    lead = "New terms from a gas day on, until any later amendment. Earlier days stay as they were."
    form_class = AmendmentForm
    submit_label = "Amend"

    def get_initial(self) -> dict[str, Any]:
        term = self.agreement.span
        return self.row_on(min(max(CENTRAL.day_of(self.at) + DAY, term.first), term.last))

    def get_form(self) -> forms.Form:
        form = super().get_form()
        term = self.agreement.span
        form.fields["start"].validators += [MinValueValidator(term.first), MaxValueValidator(term.last)]
        return form


class Correct(AgreementChange):
    form_class = CorrectionForm
    submit_label = "Correct"

    def get_lead(self) -> str:
        return (
            f"For a mistake. This changes the terms that began on {day(self.agreement.start)}, and "
            "those days are settled again."
        )

    def get_initial(self) -> dict[str, Any]:
        return self.row_on(self.agreement.start)


class TermForm(forms.Form):
    start = DayField(label="First gas day")
    end = DayField(label="Last gas day", required=False)


class ChangeTerm(AgreementChange):
    lead = "Days outside the term are not billed. Their reads and nominations stay on record."
    form_class = TermForm

    def get_initial(self) -> dict[str, Any]:
        return {"start": self.agreement.start, "end": self.agreement.end}

    def perform(self, data: dict[str, Any]) -> None:
        change_term(self.actor, self.at, self.agreement.pk, **data)


class RateForm(forms.Form):
    start = DayField(label="First gas day", help_text="The first day of a rate on record corrects that rate.")
    end = DayField(label="Last gas day")
    rate_per_dk = PriceField(label="Rate")


class SetRate(AgreementChange):
    form_class = RateForm
    submit_label = "Set rate"
    success_message = "The negotiated rate is set."

    def get_lead(self) -> str:
        version = tariff_book().nearest(self.agreement.tariff_id, CENTRAL.day_of(self.at))
        if not version.negotiable:
            return f"{version.code} has no negotiated rates."
        days = version.delivery.least_negotiated_days
        return (
            f"A negotiated rate on {version.code} is {price(version.min_rate)} to "
            f"{price(version.max_rate)} a dk, for {days} days or more."
        )

    def perform(self, data: dict[str, Any]) -> None:
        record_negotiated_rates(self.actor, self.at, [RateRow(self.agreement.number, **data)])


class WithdrawRate(ActionView):
    roles = STAFF
    success_message = "The negotiated rate is withdrawn."

    def perform(self) -> None:
        withdraw_negotiated_rate(self.actor, self.at, self.kwargs["pk"])
