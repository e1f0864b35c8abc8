"""How django-allauth fits the portal: nobody signs up, and all mail goes through stored notices."""

from typing import Any

from allauth.account.adapter import DefaultAccountAdapter
from allauth.core.exceptions import ImmediateHttpResponse
from allauth.mfa.adapter import DefaultMFAAdapter
from allauth.socialaccount.adapter import DefaultSocialAccountAdapter
from django.contrib import messages
from django.http import HttpRequest
from django.shortcuts import redirect
from django.utils import timezone

from portal.pages.accounts.links import password_link
from transport.audit.operations import Event, audit
from transport.invitations.operations import send_password_reset
from transport.options.queries import option
from transport.parties.models import User
from transport.parties.options import SSO_TRUSTS_EMAIL
from transport.parties.queries import needs_two_step

FRESH_SECONDS = 600
# By the mail that allauth would send about each.
TWO_STEP_CHANGES = {
    "mfa/email/totp_activated": ("user.two-step-on", "turned on two-step sign-in"),
    "mfa/email/totp_deactivated": ("user.two-step-off", "turned off two-step sign-in"),
    "mfa/email/recovery_codes_generated": ("user.recovery-codes-made", "made new recovery codes"),
}


def just_signed_in(request: HttpRequest) -> bool:
    return timezone.now().timestamp() - request.session.get("signed_in_at", 0) < FRESH_SECONDS


def _record(user: User, action: str, summary: str) -> None:
    audit(user.actor(), timezone.now(), Event(action, summary))


class AccountAdapter(DefaultAccountAdapter):
    error_messages = {
        **DefaultAccountAdapter.error_messages,
        "email_password_mismatch": "That email address and password do not match an account.",
    }

    def is_open_for_signup(self, request: HttpRequest) -> bool:
        return False

    def send_password_reset_mail(self, user: User, email: str, context: dict[str, Any]) -> None:
        send_password_reset(timezone.now(), user, password_link(user))

    def login(self, request: HttpRequest, user: User) -> None:
        super().login(request, user)
        request.session["signed_in_at"] = timezone.now().timestamp()
        _record(user, "user.signed-in", f"{user.email} signed in")

    def is_reauthentication_required(self, **options: Any) -> bool:
        """A fresh sign-in counts. Someone who uses single sign-on has no password to give again."""
        return super().is_reauthentication_required(**options) and not just_signed_in(self.request)

    def set_password(self, user: User, password: str) -> None:
        super().set_password(user, password)
        _record(user, "user.password-set", f"{user.email} set a password")

    def send_notification_mail(self, template_prefix: str, user: User, *args: Any, **kwargs: Any) -> None:
        if template_prefix in TWO_STEP_CHANGES:
            action, words = TWO_STEP_CHANGES[template_prefix]
            _record(user, action, f"{user.email} {words}")

    def add_message(
        self, request: HttpRequest, level: int, message_template: str | None = None, *args: Any, **kwargs: Any
    ) -> None:
        if message_template != "account/messages/logged_in.txt":  # the home page says as much
            super().add_message(request, level, message_template, *args, **kwargs)


class MfaAdapter(DefaultMFAAdapter):
    def can_delete_authenticator(self, authenticator: Any) -> bool:
        return not needs_two_step(authenticator.user.actor())


class SocialAccountAdapter(DefaultSocialAccountAdapter):
    def pre_social_login(self, request: HttpRequest, sociallogin: Any) -> None:
        """The provider vouches for an address. The account and its role must already be here."""
        trusted = option(SSO_TRUSTS_EMAIL)
        emails = [
            address.email.lower() for address in sociallogin.email_addresses if address.verified or trusted
        ]
        user = User.objects.filter(email__in=emails, is_active=True).first()
        if user is None:
            cause = "has no account here" if emails else "has no verified email address"
            messages.error(request, f"That sign-in {cause}. Ask your administrator.")
            raise ImmediateHttpResponse(redirect("account_login"))
        sociallogin.user = user
        sociallogin.state["process"] = "login"

    def is_open_for_signup(self, request: HttpRequest, sociallogin: Any) -> bool:
        return False
