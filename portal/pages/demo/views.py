from typing import Any

from allauth.account.adapter import get_adapter
from django.contrib import messages
from django.contrib.auth import logout
from django.http import HttpRequest, HttpResponseBase
from django.shortcuts import redirect

from portal.demo.cast import SIGN_INS
from portal.pages.kit import Page
from transport.options.demo import is_demo
from transport.parties.models import User
from transport.refusals import NotFound


class Roles(Page):
    """Signs in with one click. A home that is not a demo has no such page."""

    public = True
    title = "Choose a role"
    lead = "Change whatever you like. Reads keep arriving, and no mail or webhook leaves the demo."
    template_name = "demo/page.html"

    def load(self) -> None:
        if not is_demo():
            raise NotFound

    def post(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
        offered = [one.email for one in SIGN_INS if one.email == request.POST.get("email")]
        user = User.objects.filter(email__in=offered, is_active=True).first()
        if user is None:
            messages.error(request, "That account has been removed. Choose another.")
            return redirect("demo:roles")
        logout(request)
        get_adapter(request).login(request, user)
        return redirect("home:home")
