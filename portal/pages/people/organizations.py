from typing import Any

from django import forms
from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django_filters import ChoiceFilter

from portal.pages.kit import Button, Column, FormPage, ListPage, TextField
from transport.actors import CLIENTS, STAFF
from transport.parties.models import Organization
from transport.parties.organizations import save_organization

KINDS = [(role.value, role.label) for role in CLIENTS]


class Organizations(ListPage):
    roles = STAFF
    title = "Organizations"
    empty = "No organizations yet. A new agreement creates the ones that it names."
    search = ["name", "address"]
    filters = {
        "kind": ChoiceFilter(
            choices=KINDS,
            label="Acts as",
            empty_label="Any",
            method=lambda rows, _, role: rows.filter(**{f"is_{role}": True}),
        )
    }
    columns = [
        Column("Name", "name"),
        Column("Acts as", lambda row: ", ".join(role.label for role in row.roles)),
        Column("Address", "address"),
    ]

    def get_rows(self) -> QuerySet[Organization]:
        return Organization.objects.order_by("name")

    def row_url(self, row: Organization) -> str:
        return reverse("people:organization", args=[row.pk])

    def get_actions(self) -> list[Button]:
        return [Button("New organization", reverse("people:new-organization"), primary=True)]


class OrganizationForm(forms.Form):
    name = forms.CharField()
    roles = forms.MultipleChoiceField(
        label="Acts as",
        choices=KINDS,
        widget=forms.CheckboxSelectMultiple,
        help_text="Once given, these stay.",
    )
    address = TextField(required=False, max_length=500, help_text="Printed on its statements.")


class EditOrganization(FormPage):
    roles = STAFF
    form_class = OrganizationForm
    success_message = "The organization is saved."
    success_url = "people:organizations"

    def load(self) -> None:
        self.organization = get_object_or_404(Organization, **self.kwargs) if self.kwargs else Organization()

    def get_title(self) -> str:
        return self.organization.name or "New organization"

    def get_initial(self) -> dict[str, Any]:
        return {name: getattr(self.organization, name) for name in OrganizationForm.base_fields}

    def perform(self, data: dict[str, Any]) -> None:
        save_organization(self.actor, self.at, self.organization.pk, **data)
