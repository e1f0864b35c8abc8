from typing import Any

from django import forms
from django.utils.functional import cached_property

from portal.pages.kit import FormPage
from transport.actors import Role
from transport.options.operations import set_options
from transport.options.queries import declared_options, option_texts
from transport.options.rules import Option


def _field(option: Option[Any]) -> forms.Field:
    common: dict[str, Any] = {"label": option.label, "help_text": option.help, "required": False}
    if option.kind is bool:
        usual = "Yes" if option.default else "No"
        return forms.ChoiceField(
            choices=[("", f"{usual}, as shipped"), ("yes", "Yes"), ("no", "No")], **common
        )
    shipped = {} if option.default in (None, "") else {"placeholder": f"{option.default}, as shipped"}
    return forms.CharField(max_length=500, widget=forms.TextInput(shipped), **common)


class SettingsForm(forms.Form):
    groups: dict[str, list[str]]


class Settings(FormPage):
    roles = [Role.ADMIN]
    title = "Settings"
    lead = "A blank field keeps the shipped value. Servers and mail are set in the environment."
    success_message = "The settings are saved."

    @cached_property
    def by_subject(self) -> dict[str, list[Option[Any]]]:
        return declared_options("transport", "billing")

    def get_initial(self) -> dict[str, Any]:
        return option_texts()

    def get_form(self) -> forms.Form:
        form = SettingsForm(**self.get_form_kwargs())
        form.fields |= {option.key: _field(option) for group in self.by_subject.values() for option in group}
        form.groups = {
            subject: [option.key for option in group] for subject, group in self.by_subject.items()
        }
        return form

    def perform(self, data: dict[str, Any]) -> None:
        set_options(
            self.actor,
            self.at,
            {option: data[option.key] for group in self.by_subject.values() for option in group},
        )
