from typing import Any

from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, HttpResponseBase, HttpResponseRedirect
from django.urls import reverse
from django.utils.decorators import method_decorator
from django.views.decorators.cache import never_cache
from django.views.decorators.csrf import csrf_exempt
from django_filters import ChoiceFilter

from portal.pages.kit import (
    ActionView,
    Badge,
    Block,
    Button,
    Callout,
    Card,
    Column,
    Link,
    ListPage,
    Page,
    Text,
)
from portal.templatetags.figures import when
from transport.actors import CLIENTS, EVERYONE
from transport.notices.acknowledging import acknowledge, acknowledge_by_link, notices_behind
from transport.notices.links import delivery_for
from transport.notices.models import InboxItem, Notice
from transport.notices.operations import mark_read
from transport.notices.queries import awaits_answer, get_notice, inbox, unread
from transport.options.options import GAS_SUPPLY_PHONE
from transport.options.queries import option
from transport.refusals import NotFound


def acknowledge_button(notice: Notice) -> Button:
    return Button("Acknowledge", reverse("notices:acknowledge", args=[notice.pk]), primary=True)


class Inbox(ListPage):
    roles = EVERYONE
    title = "Notices"
    empty = "No notices yet. Reminders, cuts, curtailments and statements arrive here as well as by mail."
    search = ["notice__subject", "notice__body"]
    filters = {
        "show": ChoiceFilter(
            choices=[("unread", "Unread"), ("urgent", "Urgent")],
            label="Show",
            empty_label="All",
            method=lambda rows, _, value: (
                rows.filter(read_at=None) if value == "unread" else rows.filter(notice__urgent=True)
            ),
        )
    }

    def get_columns(self) -> list[Column]:
        return [
            Column("Subject", "notice.subject"),
            Column("Status", self.badges),
            Column("Received", "notice.created_at", when),
        ]

    def badges(self, item: InboxItem) -> list[Badge]:
        found = [] if item.read_at else [Badge("Unread", "info")]
        if awaits_answer(item.notice, self.actor):
            found.append(Badge("Needs acknowledging", "bad"))
        elif hasattr(item.notice, "acknowledgement"):
            found.append(Badge("Acknowledged", "good"))
        elif item.notice.replaced_by_id:
            found.append(Badge("Replaced"))
        return found

    def get_rows(self) -> Any:
        return inbox(self.actor)

    def row_url(self, item: InboxItem) -> str:
        return reverse("notices:notice", args=[item.notice_id])

    def get_actions(self) -> list[Link]:
        return (
            [Button("Mark all as read", reverse("notices:read-all"))] if unread(self.actor).exists() else []
        )


class MarkAllRead(ActionView):
    roles = EVERYONE
    changes = False

    def perform(self) -> None:
        mark_read(self.actor, self.at)


class NoticePage(Page):
    roles = EVERYONE

    def load(self) -> None:
        self.notice = get_notice(self.actor, self.kwargs["pk"])
        mark_read(self.actor, self.at, [self.notice.pk])

    def get_title(self) -> str:
        return self.notice.subject

    def get_lead(self) -> str:
        return when(self.notice.created_at)

    def get_actions(self) -> list[Link]:
        asked = awaits_answer(self.notice, self.actor)
        actions: list[Link] = [acknowledge_button(self.notice)] if asked else []
        return (
            [*actions, Button("Open", self.notice.link, primary=not asked)] if self.notice.link else actions
        )

    def get_blocks(self) -> list[Block]:
        blocks: list[Block] = []
        if later := self.notice.replaced_by_id:
            newer = Button("Read the later notice", reverse("notices:notice", args=[later]))
            blocks.append(Callout("A later notice has replaced this one", tone="warn", actions=[newer]))
        if answer := getattr(self.notice, "acknowledgement", None):
            blocks.append(Callout("Acknowledged", f"By {answer.by}, {when(answer.at)}.", "good"))
        return [*blocks, Card("", Text(self.notice.body))]


class Acknowledge(ActionView):
    roles = CLIENTS
    changes = False
    success_message = "Acknowledged. Gas supply can see that you have the notice."

    def perform(self) -> None:
        acknowledge(self.actor, self.at, self.kwargs["pk"])


# The signed address is the proof, and a mail program's browser may keep no cookies.
@method_decorator([csrf_exempt, login_not_required, never_cache], name="dispatch")
class SignedLink(Page):
    """Mail scanners open links, so opening this one only shows the notice."""

    public = True
    title = "Curtailment notice"
    template_name = "notices/link.html"

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
        phone = option(GAS_SUPPLY_PHONE)
        values: dict[str, Any] = {
            "phone": phone,
            "dial": "".join(sign for sign in phone if sign in "+0123456789"),
        }
        try:
            chain = notices_behind(delivery_for(kwargs["token"], self.at))
        except NotFound as refusal:
            return self.render(status=404, refusal=refusal, **values)
        return self.render(notice=chain[-1], replaced=len(chain) > 1, **values)

    def post(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
        shown = request.POST.get("notice", "")
        try:
            acknowledge_by_link(
                self.at, kwargs["token"], int(shown) if shown.isdecimal() and len(shown) < 19 else None
            )
        except NotFound:
            return self.get(request, *args, **kwargs)
        return HttpResponseRedirect(request.path, status=303)
