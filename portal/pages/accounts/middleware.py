from collections.abc import Callable
from typing import Any

from allauth.mfa.utils import is_mfa_enabled
from django.contrib.auth import logout
from django.http import HttpRequest, HttpResponseBase, JsonResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.deprecation import MiddlewareMixin
from django_htmx.http import HttpResponseClientRedirect

from portal.api.errors import error_body
from portal.pages.accounts.adapters import just_signed_in
from transport.parties.models import User
from transport.parties.queries import needs_two_step
from transport.refusals import Problem

ON_THE_WAY = {"mfa_activate_totp", "account_reauthenticate", "account_logout"}


class RequireSecondStep(MiddlewareMixin):
    """Holds a browser's sign-in at the two-step set-up until it is done. Tokens are not affected."""

    def process_view(
        self, request: HttpRequest, view: Callable[..., Any], *_: Any
    ) -> HttpResponseBase | None:
        match, user = request.resolver_match, request.user
        if not isinstance(user, User) or not match or match.view_name in ON_THE_WAY:
            return None
        if not needs_two_step(user.actor()) or is_mfa_enabled(user):
            return None
        if match.namespace == "api":
            return JsonResponse(
                error_body([Problem("Set up two-step sign-in first.", code="forbidden")]), status=403
            )
        url = reverse("mfa_activate_totp")
        if not user.has_usable_password() and not just_signed_in(request):
            logout(request)  # the set-up wants a fresh sign-in, and single sign-on is their only way
            url = reverse("account_login")
        return HttpResponseClientRedirect(url) if "HX-Request" in request.headers else redirect(url)
