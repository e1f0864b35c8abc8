"""Form fields for the trade's quantities, which take figures as people type them."""

import re
from datetime import UTC, date, datetime
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.db.models import BLANK_CHOICE_DASH
from django.urls import reverse_lazy
from django.utils import timezone

from transport.actors import Actor
from transport.agreements.access import get_agreement
from transport.agreements.models import Agreement
from transport.gas_day import CENTRAL, EARLIEST_DAY, LATEST_DAY, parse_month
from transport.refusals import NotFound
from transport.tables import DK, DOLLARS, PRICE

OUT_OF_RANGE = f"Enter a date between {EARLIEST_DAY.year} and {LATEST_DAY.year}."


def in_range(value: date) -> bool:
    return EARLIEST_DAY.year <= value.year <= LATEST_DAY.year


class _FigureField(forms.DecimalField):
    unit = ""
    defaults: dict[str, Any] = {}

    def __init__(self, **options: Any):
        super().__init__(**{"widget": forms.TextInput, **self.defaults, **options})
        self.widget.attrs.update({"class": "figure", "autocomplete": "off"})
        if self.min_value is not None:  # a phone's decimal keypad has no minus sign
            self.widget.attrs["inputmode"] = "decimal"

    def to_python(self, value: Any) -> Any:
        if isinstance(value, str):
            value = value.strip().replace("−", "-").replace("$", "", 1)
            # Only commas that group thousands go: "1,5" may be one and a half, so it is refused.
            if re.fullmatch(r"-?[1-9]\d{0,2}(,\d{3})+(\.\d*)?", value):
                value = value.replace(",", "")
            if "." in value and re.fullmatch(r"-?\d+\.\d*", value):
                value = value.rstrip("0")
        return super().to_python(value)


class DkField(_FigureField):
    """Not below zero, unless `min_value=None`."""

    unit = "dk"
    defaults = {**DK, "min_value": 0}


class DollarsField(_FigureField):
    unit = "dollars"
    defaults = DOLLARS


class PriceField(_FigureField):
    unit = "$ per dk"
    defaults = PRICE


class TextField(forms.CharField):
    def __init__(self, *, rows: int = 3, max_length: int = 5000, **options: Any):
        super().__init__(widget=forms.Textarea({"rows": rows}), max_length=max_length, **options)


class DayField(forms.DateField):
    widget = forms.DateInput({"type": "date", "max": LATEST_DAY.isoformat()}, "%Y-%m-%d")

    def to_python(self, value: Any) -> date | None:
        day = super().to_python(value)
        if day and not in_range(day):
            raise ValidationError(OUT_OF_RANGE)
        return day


class MonthField(forms.Field):
    """Gives the month's first day."""

    widget = forms.DateInput({"type": "month", "placeholder": "YYYY-MM"}, "%Y-%m")

    def to_python(self, value: Any) -> date | None:
        if isinstance(value, date) or not value:
            return value or None
        try:
            return parse_month(value)
        except ValueError as error:
            raise ValidationError(str(error)) from error


class CentralDateTimeField(forms.DateTimeField):
    """Typed in Central Clock Time, given in UTC. An hour that a clock change skips or repeats is refused."""

    unit = CENTRAL.label
    widget = forms.DateTimeInput({"type": "datetime-local", "max": f"{LATEST_DAY}T23:59"}, "%Y-%m-%dT%H:%M")
    default_error_messages = {"invalid": "Enter a date and a time."}

    def prepare_value(self, value: Any) -> Any:
        with timezone.override(CENTRAL.zone):
            return super().prepare_value(value)

    def to_python(self, value: Any) -> datetime | None:
        try:
            with timezone.override(CENTRAL.zone):
                at = super().to_python(value)
        except ValidationError as error:
            if error.code == "ambiguous_timezone":
                raise ValidationError("The clocks change in that hour. Choose a time outside it.") from error
            raise
        if at and not in_range(at):
            raise ValidationError(OUT_OF_RANGE)
        return at and at.astimezone(UTC)


class AgreementField(forms.CharField):
    """A number, with suggestions while typing. Gives the `Agreement`, if the actor may see it."""

    actor: Actor  # set by `for_actor`

    def widget_attrs(self, widget: forms.Widget) -> dict[str, Any]:
        return {
            "data-suggest": reverse_lazy("kit:agreements"),
            "autocomplete": "off",
            "placeholder": "Number or customer",
        }

    def clean(self, value: Any) -> Agreement | None:
        number = super().clean(value)
        try:
            return get_agreement(self.actor, number) if number else None
        except NotFound as error:
            raise ValidationError(str(error)) from error


def for_actor(form: forms.BaseForm, actor: Actor | None) -> None:
    for field in form.fields.values():
        if actor and isinstance(field, AgreementField):
            field.actor = actor


def name_empty_choice(field: forms.Field, label: str) -> None:
    """In place of Django's row of dashes."""
    if isinstance(select := field.widget, forms.Select):
        select.choices = [("", label) if pair in BLANK_CHOICE_DASH else pair for pair in select.choices]


def is_valid(form: forms.BaseForm) -> bool:
    """Also refuses a date that arithmetic would overflow on, whichever kind of field gave it."""
    if form.is_valid():
        for name, value in list(form.cleaned_data.items()):
            if isinstance(value, date) and not in_range(value):
                form.add_error(name if name in form.fields else None, OUT_OF_RANGE)
    return form.is_valid()
