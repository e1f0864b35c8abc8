"""Where the portal departs from django-allauth's own views."""

import logging
from collections.abc import Callable
from functools import wraps
from http import HTTPStatus

from allauth.account import views as account
from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

logger = logging.getLogger(__name__)


class PasswordReset(account.PasswordResetView):
    extra_context = {"mail_is_sent": settings.EMAIL_CONFIGURED}


class PasswordChange(account.PasswordChangeView):
    def get_default_success_url(self) -> str:
        return "/accounts/profile/"


def asking_provider(view: Callable[..., HttpResponse]) -> Callable[..., HttpResponse]:
    """allauth lets a failure to fetch the provider's configuration through as a server error."""

    @wraps(view)
    def guarded(request: HttpRequest, provider_id: str) -> HttpResponse:
        try:
            return view(request, provider_id)
        except OSError as error:  # as is every error of requests
            logger.error("The single sign-on provider at CITYGATE_OIDC_URL did not answer: %s", error)
            return render(request, "socialaccount/authentication_error.html", status=HTTPStatus.BAD_GATEWAY)

    return guarded
