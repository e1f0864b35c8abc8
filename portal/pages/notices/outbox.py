from datetime import datetime
from typing import Any

from django.urls import reverse
from django.utils.timesince import timesince
from django_filters import ChoiceFilter

from portal.pages.kit import (
    ActionView,
    Badge,
    Block,
    Button,
    Callout,
    Card,
    Column,
    Facts,
    Include,
    Link,
    ListPage,
    Page,
    Table,
)
from portal.pages.kit.blocks import Tone
from portal.templatetags.figures import number, when, when_exactly
from transport.actors import STAFF
from transport.notices.mail import mail_is_sent, mail_text
from transport.notices.models import Channel, Delivery, DeliveryState
from transport.notices.queries import Backlog, backlog, outbox, overdue
from transport.notices.sending import UNSENT, send_again
from transport.options.demo import is_demo
from transport.options.options import UTILITY_NAME
from transport.options.queries import option
from transport.refusals import NotFound

TONES: dict[str, Tone] = {
    DeliveryState.SENT: "good",
    DeliveryState.REFUSED: "bad",
    DeliveryState.WAITING: "info",
}


def state_badge(delivery: Delivery, at: datetime) -> Badge:
    if delivery.state == DeliveryState.WAITING and (at - delivery.queued_at).total_seconds() >= 60:
        return Badge(f"Waiting {timesince(delivery.queued_at, at, depth=1)}", "warn")
    return Badge(delivery.get_state_display(), TONES.get(delivery.state, "neutral"))


def backlog_callout(late: Backlog) -> Callout:
    cause = (
        "Nothing has tried to send some of them, so the worker or the broker may be down."
        if late.never_tried
        else "The mail server or a webhook is not taking them. They are kept and tried again."
    )
    urgent = f" {number(late.urgent)} of them urgent: phone those customers." if late.urgent else ""
    return Callout(
        f"{number(late.overdue)} {'notice is' if late.overdue == 1 else 'notices are'} overdue",
        f"Waiting since {when(late.since)}. {cause}{urgent}",
        "bad" if late.urgent else "warn",
        [Button("See which", reverse("notices:outbox") + "?state=overdue")],
    )


class Outbox(ListPage):
    roles = STAFF
    title = "Outbox"
    lead = "Every mail and webhook that Citygate has sent or still owes."
    empty = "Nothing has been sent yet."
    search = ["address", "notice__subject"]

    def get_filters(self) -> dict[str, Any]:
        return {
            "state": ChoiceFilter(
                choices=[("overdue", "Overdue"), *DeliveryState.choices],
                label="State",
                empty_label="All",
                method=lambda rows, _, value: (
                    rows.filter(overdue(self.at)) if value == "overdue" else rows.filter(state=value)
                ),
            ),
            "channel": ChoiceFilter(choices=Channel.choices, label="Channel", empty_label="All"),
        }

    def get_columns(self) -> list[Column]:
        return [
            Column("Subject", "notice.subject"),
            Column("To", "recipient", sort="address"),
            Column("Queued", "queued_at", when),
            Column("State", lambda delivery: state_badge(delivery, self.at), sort="state"),
            Column("Last problem", lambda delivery: "" if delivery.sent_at else delivery.last_error),
        ]

    def get_rows(self) -> Any:
        return outbox(self.actor)

    def row_url(self, delivery: Delivery) -> str:
        return reverse("notices:delivery", args=[delivery.pk])

    def get_actions(self) -> list[Link]:
        return [Button("Try all waiting now", reverse("notices:retry"))] if backlog(self.at).overdue else []

    def get_blocks(self) -> list[Block]:
        if is_demo():
            return [
                Callout("The demo sends nothing", "Its mail and webhooks are kept here, for you to read.")
            ]
        if mail_is_sent():
            return []
        text = "Notices show in the portal and their mail is kept here. Set EMAIL_URL to have it sent."
        return [Callout("No mail server is configured", text, "warn")]


class DeliveryPage(Page):
    roles = STAFF
    menu = "notices:outbox"

    def load(self) -> None:
        found = outbox(self.actor).filter(pk=self.kwargs["pk"]).first()
        if found is None:
            raise NotFound
        self.delivery = found

    def get_title(self) -> str:
        return self.delivery.notice.subject

    def get_badges(self) -> list[Block]:
        return [state_badge(self.delivery, self.at)]

    def get_actions(self) -> list[Link]:
        pointless = self.delivery.channel == Channel.MAIL and not mail_is_sent()
        if pointless or self.delivery.state not in UNSENT:
            return []
        return [Button("Send now", reverse("notices:retry"), data={"delivery": self.delivery.pk})]

    def get_blocks(self) -> list[Block]:
        delivery = self.delivery
        facts = [("To", delivery.recipient), ("Queued", when_exactly(delivery.queued_at))]
        if delivery.state == DeliveryState.WAITING:
            facts.append(("Next try", when_exactly(delivery.due_at)))
        text = mail_text(delivery, option(UTILITY_NAME), hide_links=not is_demo())
        columns = [
            Column("When", "at", when_exactly),
            Column(
                "Result", lambda it: Badge("Delivered", "good") if it.succeeded else Badge("Failed", "bad")
            ),
            Column("Detail", "detail"),
        ]
        attempts = list(delivery.attempts.order_by("-pk")[:200])
        return [
            Card("Message", [Facts(facts), Include("notices/mail.html", {"text": text, "demo": is_demo()})]),
            Card("Attempts", Table("Attempts, newest first", columns, attempts, empty="None has been made.")),
        ]


class SendAgain(ActionView):
    roles = STAFF
    success_message = "It is due now, and goes out within seconds if the other side answers."

    def perform(self) -> None:
        asked = self.request.POST.get("delivery", "")
        rows = outbox(self.actor)
        rows = rows.filter(pk=asked[:18]) if asked.isdecimal() else rows.filter(state=DeliveryState.WAITING)
        send_again(self.actor, self.at, list(rows.values_list("pk", flat=True)))
