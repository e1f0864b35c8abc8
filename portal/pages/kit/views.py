"""The views that pages are built on. They decide who gets in and how a refusal is shown."""

from collections.abc import Callable, Sequence
from datetime import datetime
from typing import Any

from django import forms
from django.contrib import messages
from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.views import redirect_to_login
from django.core.exceptions import BadRequest, PermissionDenied
from django.http import Http404, HttpRequest, HttpResponse, HttpResponseBase, HttpResponseRedirect
from django.shortcuts import render
from django.urls import reverse
from django.utils.cache import add_never_cache_headers
from django.utils.http import url_has_allowed_host_and_scheme
from django.views import View
from django_htmx.http import HttpResponseClientRedirect

from portal.pages.kit.blocks import Block, Link
from portal.pages.kit.fields import for_actor, is_valid
from portal.pages.kit.navigation import Entry, declared
from transport.actors import EVERYONE, Actor, Role
from transport.agreements.access import get_agreement
from transport.agreements.models import Agreement
from transport.parties.models import User
from transport.refusals import Forbidden, NotFound, Refusal


def actor_of(request: HttpRequest) -> Actor | None:
    user = getattr(request, "user", None)
    return user.actor() if isinstance(user, User) else None


def arrival_of(request: HttpRequest) -> datetime:
    return request.arrived_at  # type: ignore[attr-defined]


class Page(View):
    roles: Sequence[Role] = ()
    public = False
    more_when_signed_in = False  # of a public page: what a visitor cannot find leads to signing in
    changes = False  # whether it exists to change something, which a read-only user may not
    title = ""
    lead = ""  # a sentence under the title
    menu = ""  # the url name of its menu entry, if its path does not begin with that entry's
    template_name = "kit/detail.html"

    at: datetime
    actor: Actor  # not set for a visitor to a public page
    viewer: Actor | None  # the actor, or None for a visitor

    @classmethod
    def as_view(cls, **options: Any) -> Callable[..., HttpResponseBase]:
        return login_not_required(super().as_view(**options))  # `dispatch` asks, in a way that htmx follows

    @classmethod
    def admits(cls, actor: Actor | None) -> bool:
        return cls.public or (actor is not None and actor.has(*cls.roles))

    @classmethod
    def offered_to(cls, actor: Actor | None) -> bool:
        return cls.admits(actor) and (cls.public or not (cls.changes and actor and actor.read_only))

    def dispatch(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
        self.at, self.viewer = arrival_of(request), actor_of(request)
        if self.viewer:
            self.actor = self.viewer
        elif not self.public:
            return self._ask_to_sign_in()
        if not self.admits(self.viewer):
            raise Http404
        if "\0" in request.path or any("\0" in text for _, texts in request.GET.lists() for text in texts):
            raise BadRequest("The address holds a NUL character.")
        try:
            self.load()
            if request.method == "POST" and not self.offered_to(self.viewer):
                self.actor.require(*self.roles)
            response = super().dispatch(request, *args, **kwargs)
        except NotFound as refusal:
            if self.viewer is None and self.more_when_signed_in:
                return self._ask_to_sign_in()
            raise Http404 from refusal
        except Forbidden as refusal:
            raise PermissionDenied(str(refusal)) from refusal
        except Refusal as refusal:
            response = render(request, "errors/refused.html", {"refusal": refusal}, status=400)
        if self.viewer:
            add_never_cache_headers(response)
        return response

    def _ask_to_sign_in(self) -> HttpResponse:
        if self.is_htmx:  # a fragment's place is no place for the sign-in page
            return HttpResponseClientRedirect(redirect_to_login(self.came_from()).url)
        return redirect_to_login(self.request.get_full_path())

    @property
    def is_htmx(self) -> bool:
        return "HX-Request" in self.request.headers

    def came_from(self) -> str:
        address = self.request.headers.get("Referer", "")
        return address if url_has_allowed_host_and_scheme(address, {self.request.get_host()}) else "/"

    def load(self) -> None:
        """Fetches what the address names, before GET and POST alike."""

    def get_title(self) -> str:
        return self.title

    def get_lead(self) -> str:
        return self.lead

    def get_badges(self) -> Sequence[Block]:
        return []

    def get_actions(self) -> Sequence[Link]:
        return []

    def get_tabs(self) -> Sequence[Entry]:
        return []

    def get_blocks(self) -> Sequence[Block]:
        """The page's body. On a form or a list, what stands above it."""
        return []

    def get_context_data(self, **values: Any) -> dict[str, Any]:
        return {"view": self, **values}

    def render(self, status: int = 200, **values: Any) -> HttpResponse:
        # Gathered here because a template would swallow some of the errors that these can raise.
        heading = {
            "title": self.get_title(),
            "lead": self.get_lead(),
            "badges": self.get_badges(),
            "actions": self.get_actions(),
            "tabs": self.get_tabs(),
            "blocks": self.get_blocks(),
        }
        return render(
            self.request, self.template_name, heading | self.get_context_data(**values), status=status
        )

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
        return self.render()


class AgreementPage(Page):
    """A tab of an agreement's page. Name it first among the bases to make a list or a form one."""

    roles: Sequence[Role] = EVERYONE
    menu = "agreements:list"
    agreement: Agreement

    def load(self) -> None:
        self.agreement = get_agreement(self.actor, self.kwargs["pk"])

    def get_title(self) -> str:
        return f"{self.agreement.number} · {self.agreement.customer}"

    def get_tabs(self) -> Sequence[Entry]:
        links = [
            (tab.label, reverse(tab.url_name, kwargs={"pk": self.agreement.pk}))
            for tab in declared("AGREEMENT_TABS")
            if self.actor.has(*tab.roles) and (tab.when is None or tab.when(self.actor, self.agreement))
        ]
        return [Entry(label, url, url == self.request.path) for label, url in links]


class _Change(Page):
    changes = True
    success_message = ""
    success_url = ""  # a path, or the name of one

    def get_success_message(self, result: Any) -> str:
        return self.success_message

    def get_success_url(self, result: Any) -> str:
        url = str(self.success_url)
        return reverse(url) if url and not url.startswith("/") else url

    def succeed(self, result: Any, otherwise: str) -> HttpResponseBase:
        if isinstance(result, HttpResponseBase):
            return result
        if message := self.get_success_message(result):
            messages.success(self.request, message)
        url = self.get_success_url(result) or otherwise
        return HttpResponseClientRedirect(url) if self.is_htmx else HttpResponseRedirect(url)


class FormPage(_Change):
    form_class: type[forms.Form]
    submit_label = "Save"
    danger = False
    field_names: dict[str, str] = {}  # the form's name for a field that the operation calls something else
    template_name = "kit/form.html"

    def perform(self, data: dict[str, Any]) -> Any:
        """One call of an operation, with the form's cleaned data."""
        raise NotImplementedError

    def get_initial(self) -> dict[str, Any]:
        """By default a link can fill fields in: ?agreement=A1."""
        return self.request.GET.dict() if self.request.method == "GET" else {}

    def get_form_kwargs(self) -> dict[str, Any]:
        sent = (
            {"data": self.request.POST, "files": self.request.FILES} if self.request.method == "POST" else {}
        )
        return {"initial": self.get_initial(), **sent}

    def get_form(self) -> forms.Form:
        form = self.form_class(**self.get_form_kwargs())
        for_actor(form, self.viewer)
        return form

    def get_context_data(self, **values: Any) -> dict[str, Any]:
        return super().get_context_data(may_submit=self.offered_to(self.viewer), **values)

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
        return self.render(form=self.get_form())

    def post(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
        form = self.form = self.get_form()
        if not is_valid(form):
            return self.render(form=form)
        try:
            result = self.perform(form.cleaned_data)
        except Refusal as refusal:
            named = [self.field_names.get(problem.field or "", problem.field) for problem in refusal.problems]
            if isinstance(refusal, Forbidden) or (
                isinstance(refusal, NotFound) and named[0] not in form.fields
            ):
                raise
            for name, problem in zip(named, refusal.problems, strict=True):
                form.add_error(name if name in form.fields else None, problem.message)
            return self.render(form=form)
        return self.succeed(result, request.get_full_path())


class ActionView(_Change):
    """What a button posts to. It goes back to the button's page unless `success_url` says otherwise."""

    http_method_names = ["post"]

    def perform(self) -> Any:
        """One call of an operation."""
        raise NotImplementedError

    def post(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
        if any("\0" in text for _, texts in request.POST.lists() for text in texts):
            raise BadRequest("The form holds a NUL character.")
        try:
            result = self.perform()
        except (NotFound, Forbidden):
            raise
        except Refusal as refusal:
            messages.error(request, str(refusal))
            return HttpResponseRedirect(self.came_from())
        return self.succeed(result, self.came_from())
