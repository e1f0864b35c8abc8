"""The utility's admin manages every user here; an organization's administrator, its own."""

from datetime import datetime
from typing import Any

from allauth.mfa.models import Authenticator
from django import forms
from django.conf import settings
from django.contrib import messages
from django.db import transaction
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.urls import reverse
from django_filters import ChoiceFilter

from portal.pages.accounts.links import password_link
from portal.pages.accounts.views import shown_once
from portal.pages.kit import ActionView, Badge, Button, Column, FormPage, ListPage, Page
from portal.templatetags.figures import when
from transport.actors import EVERYONE, Actor, Role
from transport.audit.operations import Event, audit
from transport.invitations.operations import add_and_invite, invite
from transport.parties.models import Organization, User
from transport.parties.operations import get_managed_user, record_users, set_user_active
from transport.parties.queries import administers_users, managed_users
from transport.parties.rules import UserRow


class ForAdministrators(Page):
    roles = EVERYONE

    @classmethod
    def admits(cls, actor: Actor | None) -> bool:
        return actor is not None and administers_users(actor)


def status(user: User) -> Badge:
    if not user.is_active:
        return Badge("Removed")
    return (
        Badge("Active", "good")
        if user.last_login or user.has_usable_password()
        else Badge("Not signed in yet", "warn")
    )


class Users(ForAdministrators, ListPage):
    title = "Users"
    search = ["email", "name", "organization__name"]
    filters = {"role": ChoiceFilter(choices=Role.choices, label="Role", empty_label="All")}
    columns = [
        Column("Email", "email"),
        Column("Name", "name"),
        Column("Role", "get_role_display", sort="role"),
        Column("Organization", "organization.name"),
        Column(
            "Access",
            lambda user: (
                "Read-only" if user.read_only else "Administrator" if user.organization_admin else "Full"
            ),
        ),
        Column("Last signed in", "last_login", when),
        Column("Status", status),
    ]

    def get_rows(self) -> QuerySet[User]:
        return managed_users(self.actor).select_related("organization")

    def row_url(self, row: User) -> str:
        return reverse("people:user", args=[row.pk])

    def get_actions(self) -> list[Button]:
        return [Button("Invite a user", reverse("people:invite"), primary=True)]


class UserForm(forms.Form):
    email = forms.EmailField(max_length=254)
    name = forms.CharField(required=False)
    role = forms.ChoiceField(choices=Role.choices)
    organization = forms.CharField(
        required=False, help_text="For a customer, agent or shipper. A new name creates it."
    )
    organization_admin = forms.BooleanField(
        required=False, label="Manages the organization's users and tokens"
    )
    read_only = forms.BooleanField(
        required=False, label="Read-only: can look, but not nominate or change anything"
    )


class UserPage(ForAdministrators, FormPage):
    form_class = UserForm

    def get_form(self) -> forms.Form:
        form = super().get_form()
        if own := Organization.objects.filter(pk=self.actor.organization_id or 0).first():
            form.fields["role"] = forms.ChoiceField(choices=[(role.value, role.label) for role in own.roles])
            form.fields["organization"] = forms.CharField(initial=own.name, disabled=True)
            form.initial["organization"] = own.name
        return form


def after_inviting(request: HttpRequest, user: User, link: str | None) -> HttpResponse | None:
    if settings.EMAIL_CONFIGURED:
        messages.success(request, f"A link is on its way to {user.email}.")
    elif link is None:
        messages.warning(request, "This portal has no mail server yet. Ask the utility for the link.")
    else:
        text = (
            "This portal has no mail server yet, so pass this link on yourself. It works once, "
            "for three days."
        )
        return shown_once(
            request,
            "Invitation",
            heading=user.email,
            text=text,
            label="Link",
            secret=link,
            done=reverse("people:users"),
        )
    return None


class Invite(UserPage):
    title = "Invite a user"
    submit_label = "Invite"
    success_url = "people:users"

    def perform(self, data: dict[str, Any]) -> HttpResponse | None:
        return after_inviting(
            self.request, *add_and_invite(self.actor, self.at, UserRow(**data), password_link)
        )


class EditUser(UserPage):
    success_message = "The account is saved."
    success_url = "people:users"

    def load(self) -> None:
        self.user = get_managed_user(self.actor, self.kwargs["pk"])

    def get_title(self) -> str:
        return self.user.email

    def get_badges(self) -> list[Badge]:
        return [status(self.user)]

    def get_initial(self) -> dict[str, Any]:
        values = {name: getattr(self.user, name) for name in UserForm.base_fields}
        return values | {"organization": str(self.user.organization or "")}

    def get_form(self) -> forms.Form:
        form = super().get_form()
        form.fields["email"].disabled = True
        return form

    def get_actions(self) -> list[Button]:
        def url(name: str) -> str:
            return reverse(f"people:{name}", args=[self.user.pk])

        if not self.user.is_active:
            return [Button("Restore", url("restore"))]
        actions = [Button("Send a password link", url("send-link"))]
        if Authenticator.objects.filter(user=self.user).exists():
            actions.append(
                Button("Reset two-step sign-in", url("reset-two-step"), confirm="Are you sure who is asking?")
            )
        if self.user.pk != self.actor.user_id:
            actions.append(
                Button(
                    "Remove",
                    url("remove"),
                    danger=True,
                    confirm="This ends their sign-ins and tokens. Remove?",
                )
            )
        return actions

    def perform(self, data: dict[str, Any]) -> None:
        record_users(self.actor, self.at, [UserRow(**data)])


class SendLink(ForAdministrators, ActionView):
    def perform(self) -> HttpResponse | None:
        return after_inviting(self.request, *invite(self.actor, self.at, self.kwargs["pk"], password_link))


class Remove(ForAdministrators, ActionView):
    success_message = "The user is removed."

    def perform(self) -> None:
        set_user_active(self.actor, self.at, self.kwargs["pk"], False)


class Restore(ForAdministrators, ActionView):
    success_message = "The user is restored. Send them a password link."

    def perform(self) -> None:
        set_user_active(self.actor, self.at, self.kwargs["pk"], True)


@transaction.atomic
def reset_two_step(actor: Actor, at: datetime, user_id: int) -> None:
    """For a lost phone. Authenticators are the sign-in library's records, so this is the portal's job."""
    user = get_managed_user(actor, user_id)
    Authenticator.objects.filter(user=user).delete()
    audit(
        actor,
        at,
        Event(
            "user.two-step-reset",
            f"Reset two-step sign-in for {user.email}",
            organization_id=user.organization_id,
        ),
    )


class ResetTwoStep(ForAdministrators, ActionView):
    success_message = "Two-step sign-in is reset. They can set it up again."

    def perform(self) -> None:
        reset_two_step(self.actor, self.at, self.kwargs["pk"])
