from typing import Any

from django import forms
from django.db.models import Count, Q
from django.urls import reverse
from django_filters import ChoiceFilter

from portal.pages.kit import ActionView, Badge, Block, Button, Card, Column, FormPage, ListPage, Table
from transport.actors import STAFF, Role
from transport.agreements.access import visible_agreements
from transport.notices.contacts import add_contact, get_organization, move_contact_up, remove_contact
from transport.notices.models import Contact
from transport.notices.options import ESCALATE_MINUTES
from transport.notices.queries import visible_contacts
from transport.options.queries import option
from transport.parties.models import Organization
from transport.tariffs.queries import tariff_book

KEEPERS = (Role.CUSTOMER, Role.GAS_SUPPLY)


class ContactForm(forms.Form):
    name = forms.CharField(max_length=100, help_text="A person, or a desk that is always staffed.")
    email = forms.EmailField(label="Mail address", required=False)
    phone = forms.CharField(max_length=40, required=False, widget=forms.TelInput)

    groups = {"Add a contact": ["name", "email", "phone"]}


class Contacts(FormPage):
    roles = KEEPERS
    menu = "notices:coverage"
    form_class = ContactForm
    submit_label = "Add contact"
    success_message = "The contact is added."

    def load(self) -> None:
        self.organization = get_organization(self.actor, self.kwargs.get("pk", self.actor.organization_id))

    def get_title(self) -> str:
        return f"Contacts at {self.organization}" if self.actor.is_staff else "Round-the-clock contacts"

    def get_lead(self) -> str:
        return (
            "A curtailment notice goes to every user and to the first contact. Until someone acknowledges "
            f"it, it goes to the next contact every {option(ESCALATE_MINUTES)} minutes. "
            "Then gas supply phones."
        )

    def get_blocks(self) -> list[Block]:
        contacts = list(visible_contacts(self.actor).filter(organization=self.organization))

        def buttons(contact: Contact) -> list[Button]:
            up = Button("Move up", reverse("notices:contact-up", args=[contact.pk]))
            url = reverse("notices:contact-remove", args=[contact.pk])
            remove = Button("Remove", url, confirm=f"Remove {contact.name}?")
            return [remove] if contact is contacts[0] else [remove, up]

        columns = [
            Column("Order", lambda contact: contacts.index(contact) + 1),
            Column("Name", "name"),
            Column("Mail address", "email"),
            Column("Phone", "phone"),
            Column("", buttons),
        ]
        empty = "No contacts yet. Add someone who answers at 4 a.m."
        return [Card("", Table("Contacts in order", columns, contacts, empty=empty))]

    def perform(self, data: dict[str, Any]) -> None:
        add_contact(self.actor, self.at, self.organization.pk, **data)


class OwnContacts(Contacts):
    roles = (Role.CUSTOMER,)  # type: ignore[assignment]
    menu = ""


class MoveUp(ActionView):
    roles = KEEPERS

    def perform(self) -> None:
        move_contact_up(self.actor, self.at, self.kwargs["pk"])


class Remove(ActionView):
    roles = KEEPERS
    success_message = "The contact is removed."

    def perform(self) -> None:
        remove_contact(self.actor, self.at, self.kwargs["pk"])


class Coverage(ListPage):
    roles = STAFF
    title = "Round-the-clock contacts"
    lead = "Interruptible customers, and whether a notice at night would reach anyone."
    empty = "There are no interruptible customers yet."
    search = ["name"]
    filters = {
        "show": ChoiceFilter(
            choices=[("none", "With no contact")],
            label="Show",
            empty_label="All",
            method=lambda rows, *_: rows.filter(contact_count=0),
        )
    }
    columns = [
        Column("Customer", "name"),
        Column("Contacts", lambda row: row.contact_count or Badge("None", "warn"), sort="contact_count"),
        Column("Users", "user_count"),
    ]

    def get_rows(self) -> Any:
        codes = {version.code for version in tariff_book() if version.curtailment}
        running = Q(end=None) | Q(end__gte=self.at.date())
        agreements = visible_agreements(self.actor).filter(running, tariff__in=codes)
        return (
            Organization.objects.filter(pk__in=agreements.values("customer"))
            .annotate(
                contact_count=Count("contacts", filter=Q(contacts__removed_at=None), distinct=True),
                user_count=Count("users", filter=Q(users__is_active=True), distinct=True),
            )
            .order_by("name")
        )

    def row_url(self, organization: Organization) -> str:
        return reverse("notices:contacts", args=[organization.pk])
