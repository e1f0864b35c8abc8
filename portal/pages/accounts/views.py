"""A user's own account, and API tokens."""

from datetime import timedelta
from typing import Any

from allauth.mfa.utils import is_mfa_enabled
from django import forms
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import reverse

from portal.pages.kit import (
    ActionView,
    Badge,
    Block,
    Button,
    Card,
    Column,
    Facts,
    FormPage,
    Include,
    ListPage,
    Page,
    Row,
    Text,
    TextField,
)
from portal.templatetags.figures import when
from transport.actors import EVERYONE, Role
from transport.agreements.meters import meter_ids_named
from transport.parties.models import ApiToken, User
from transport.parties.queries import needs_two_step
from transport.parties.tokens import create_token, revoke_token, token_holders, visible_tokens
from transport.quantities import counted


def shown_once(request: HttpRequest, title: str, **values: str) -> HttpResponse:
    """A secret goes in the answer itself, never in a cookie, a session or an address."""
    return render(
        request, "kit/detail.html", {"title": title, "blocks": [Include("accounts/secret.html", values)]}
    )


class Profile(Page):
    roles = EVERYONE
    title = "Your account"

    def get_blocks(self) -> list[Block]:
        user = User.objects.select_related("organization").get(pk=self.actor.user_id or 0)
        access = "Read-only" if user.read_only else "Administrator" if user.organization_admin else "Full"
        facts = [
            ("Email", user.email),
            ("Role", self.actor.role.label),
            ("Organization", user.organization or "The utility"),
            ("Access", access),
        ]
        if is_mfa_enabled(user):
            state = "On. You sign in with your password and a code from your authenticator app."
            actions = [Button("Recovery codes", reverse("mfa_view_recovery_codes"))]
            if not needs_two_step(self.actor):
                actions.append(Button("Turn off", reverse("mfa_deactivate_totp")))
        else:
            state = "Off. With it on, a stolen password is not enough to get in."
            actions = [Button("Set up", reverse("mfa_activate_totp"))]
        you = Card("You", Facts(facts), [Button("Change password", reverse("account_change_password"))])
        return [Row([you, Card("Two-step sign-in", Text(state), actions)])]

    def get_actions(self) -> list[Button]:
        return [Button("API tokens", reverse("accounts:tokens"))]


class Tokens(ListPage):
    roles = EVERYONE
    title = "API tokens"
    lead = "A token lets a program act as its user. Send it as “Authorization: Bearer TOKEN”."
    empty = "No tokens yet. Make one for each program that calls the API."
    search = ["name", "user__email", "prefix"]

    def get_rows(self) -> QuerySet[ApiToken]:
        return visible_tokens(self.actor)

    def get_columns(self) -> list[Column]:
        return [
            Column("Name", "name"),
            Column("User", "user.email"),
            Column("Begins", "prefix"),
            Column(
                "May",
                lambda token: (
                    "All that its user may"
                    if token.meter_ids is None
                    else f"Send reads for {counted(len(token.meter_ids), 'meter')}"
                ),
            ),
            Column("Last used", "last_used_at", when),
            Column("Expires", "expires_at", when),
            Column("Status", self._status),
            Column("", self._revoke, csv=False),
        ]

    def _status(self, token: ApiToken) -> Badge:
        if token.revoked_at:
            return Badge("Revoked")
        return (
            Badge("Expired", "warn")
            if token.expires_at and token.expires_at <= self.at
            else Badge("Works", "good")
        )

    def _revoke(self, token: ApiToken) -> Button | str:
        url = reverse("accounts:revoke-token", args=[token.pk])
        return (
            ""
            if token.revoked_at
            else Button("Revoke", url, confirm="Programs that use it will stop. Revoke?")
        )

    def get_actions(self) -> list[Button]:
        return [
            Button("API reference", reverse("api:docs")),
            Button("New token", reverse("accounts:new-token"), primary=True),
        ]


class TokenForm(forms.Form):
    name = forms.CharField(max_length=100, help_text="The program that will use it.")
    email = forms.ChoiceField(label="Acts as")
    days = forms.TypedChoiceField(
        label="Expires",
        choices=[(30, "In 30 days"), (90, "In 90 days"), (365, "In a year"), (0, "Never")],
        coerce=int,
        initial=365,
    )
    meters = TextField(
        label="Only for these meters",
        required=False,
        max_length=200_000,
        help_text="One number a line. The token can then send their reads and do nothing else.",
    )


class NewToken(FormPage):
    roles = EVERYONE
    changes = False  # a read-only user's token is read-only too
    title = "New API token"
    form_class = TokenForm
    submit_label = "Make token"

    def get_form(self) -> forms.Form:
        form = super().get_form()
        emails = token_holders(self.actor).order_by("email").values_list("email", flat=True)
        form.fields["email"] = forms.ChoiceField(
            label="Acts as", choices=[(email, email) for email in emails], initial=self.actor.label
        )
        if not self.actor.has(Role.GAS_SUPPLY):
            del form.fields["meters"]
        return form

    def perform(self, data: dict[str, Any]) -> HttpResponse:
        numbers = [line.strip() for line in data.get("meters", "").splitlines() if line.strip()]
        secret = create_token(
            self.actor,
            self.at,
            data["email"],
            data["name"],
            expires_at=self.at + timedelta(days=data["days"]) if data["days"] else None,
            meter_ids=meter_ids_named(numbers) if numbers else None,
        )
        text = "Copy it now. Only its hash is stored, so it cannot be shown again."
        return shown_once(
            self.request,
            "Your new token",
            heading=data["name"],
            text=text,
            label="Token",
            secret=secret,
            done=reverse("accounts:tokens"),
        )


class RevokeToken(ActionView):
    roles = EVERYONE
    changes = False
    success_message = "The token is revoked."

    def perform(self) -> None:
        revoke_token(self.actor, self.at, self.kwargs["pk"])
