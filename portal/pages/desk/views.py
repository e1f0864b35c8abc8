"""The nomination desk. Its scripts, in static/desk, draw the grid and send it through the API."""

from dataclasses import asdict, replace
from datetime import datetime
from typing import Any
from urllib.parse import urlencode

from django import forms
from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.urls import reverse

from portal.desk.grid import PAGE, Choice, grid
from portal.desk.workbook import workbook_response
from portal.pages.kit import Button, DayField, Link, Page
from transport.actors import Actor
from transport.nominations.operations import NOMINATORS
from transport.refusals import Refusal

# Named in the page, so that the browser fetches them together instead of one import after another.
MODULES = sorted(f"desk/{path.name}" for path in (settings.ASSETS_DIR / "static" / "desk").glob("*.js"))


class ChoiceForm(forms.Form):
    search = forms.CharField(required=False)
    receipt_point = forms.CharField(required=False)
    begin = DayField(required=False)
    end = DayField(required=False)
    gaps = forms.BooleanField(required=False)
    offset = forms.IntegerField(required=False, min_value=0, max_value=10**9)


def chosen(request: HttpRequest) -> Choice:
    form = ChoiceForm(request.GET)
    if not form.is_valid():
        raise Refusal(" ".join(str(error) for errors in form.errors.values() for error in errors))
    return Choice(**{name: value for name, value in form.cleaned_data.items() if value})


def _query(choice: Choice) -> str:
    return urlencode({name: value for name, value in asdict(choice).items() if value and name != "limit"})


def desk(actor: Actor, at: datetime, choice: Choice) -> dict[str, Any]:
    found, after = grid(actor, at, choice), choice.offset + PAGE
    before = replace(choice, offset=max(0, choice.offset - PAGE))
    return {
        "grid": found,
        "modules": MODULES,
        "choice": choice,
        "query": _query(choice),
        "last_shown": min(after, found["count"]),
        "paged": choice.offset or after < found["count"],
        "previous_page": f"?{_query(before)}" if choice.offset else "",
        "next_page": f"?{_query(replace(choice, offset=after))}" if after < found["count"] else "",
    }


def home_panel(actor: Actor, at: datetime) -> dict[str, Any]:
    return desk(actor, at, Choice())


class Grid(Page):
    roles = NOMINATORS
    title = "Nomination grid"
    template_name = "desk/page.html"

    def get_lead(self) -> str:
        return "What you submit is recorded as on the customer's behalf." if self.actor.is_staff else ""

    def get_actions(self) -> list[Link]:
        return [Button("Standing nominations", reverse("nominations:standing"))]

    def get_context_data(self, **values: Any) -> dict[str, Any]:
        try:
            values |= desk(self.actor, self.at, chosen(self.request))
        except Refusal as refusal:
            values |= desk(self.actor, self.at, Choice()) | {"fault": str(refusal)}
        return super().get_context_data(**values)


class Download(Page):
    roles = NOMINATORS

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        return workbook_response(self.actor, self.at, chosen(request))
