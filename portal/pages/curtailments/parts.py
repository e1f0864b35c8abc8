"""What the curtailment pages share."""

from datetime import datetime
from typing import Any
from urllib.parse import urlencode

from django.urls import reverse

from portal.pages.kit import Badge, Block, Column, FormPage, Page
from portal.pages.kit.blocks import Tone
from portal.pages.kit.navigation import Entry
from portal.templatetags.figures import clock_time, dk, gas_day, when
from transport.actors import Role
from transport.balancing.compliance import OrderDay
from transport.curtailments.board import BoardRow, Status
from transport.curtailments.models import Order
from transport.curtailments.orders import get_order
from transport.notices.models import Notice
from transport.notices.queries import Reach

A_DAY = "dk a day"
REASON_HELP = "The operational reason why the tariff's order would interrupt someone outside the problem."
TONES: dict[str, Tone] = {
    Status.OVER: "bad",
    Status.UNKNOWN: "warn",
    Status.WITHIN: "good",
    Status.SHUT_OFF: "info",
}


def order_url(name: str, order: Order, **query: Any) -> str:
    return reverse(f"curtailments:{name}", args=[order.pk]) + (f"?{urlencode(query)}" if query else "")


def site_url(order_id: int, agreement_id: int) -> str:
    return reverse("curtailments:site", args=[order_id, agreement_id])


def order_badges(order: Order, at: datetime) -> list[Block]:
    if order.cancelled_at:
        state = Badge("Cancelled")
    elif not order.live_at(at):
        state = Badge("Over")
    else:
        state = Badge("In force", "bad") if order.from_at <= at else Badge("Not begun", "warn")
    return [state, Badge("Drill", "info")] if order.drill else [state]


def until(at: datetime | None) -> str:
    return when(at) if at else "further notice"


def where(order: Order) -> str:
    return order.state or ", ".join(sorted(point.name for point in order.points.all()))


def status_badge(row: BoardRow) -> Badge:
    return Badge(str(row.status.label), TONES.get(row.status, "neutral"))


def reach_badge(reach: Reach | None) -> Badge | None:
    if reach is None:
        return None
    if reach.sent:
        return Badge(f"Sent {clock_time(reach.first_sent_at)}", "warn" if reach.overdue else "neutral")
    if reach.waiting:
        return Badge("Delayed", "bad") if reach.overdue else Badge("Sending", "info")
    if reach.in_outbox:
        return Badge("Portal only", "warn")
    return Badge("Mail refused" if reach.refused else "Nobody to tell", "bad")


def answer_badge(notice: Notice | None) -> Badge | None:
    if notice is None:
        return None
    if answer := getattr(notice, "acknowledgement", None):
        return Badge(f"Yes, {clock_time(answer.at)}", "good")
    if notice.replaced_by_id:
        return Badge("No")
    return Badge("No: on the call list", "bad") if notice.call_list_at else Badge("Not yet", "warn")


def basis(day: OrderDay) -> str:
    """What a day's excess was judged on."""
    if day.excused:
        return "Excused: no penalty"
    if day.needs_ruling:
        return "Hourly reads are missing: staff decide"
    if day.running:
        return "The hours read so far"
    if day.excess is None:
        return "Not read yet"
    if day.limit.judged_by == "staff":
        return f"Decided by staff: {day.limit.note}"
    return "Hourly reads" if day.limit.judged_by else "The day's read"


DAY_COLUMNS = [
    Column("Gas day", "day", gas_day),
    Column("Hours limited", "limit.hours", numeric=True),
    Column("Allowed in them", "limit.allowed_dk", dk),
    Column("Whole day's burn", "burn", dk),
    Column("Over", "excess", dk),
    Column("Judged on", basis),
]


class OrderPage(Page):
    """Name it first among the bases."""

    order: Order

    def load(self) -> None:
        self.order = get_order(self.actor, self.at, self.kwargs["pk"])

    def get_title(self) -> str:
        return f"{self.title} {self.order}"

    def get_lead(self) -> str:
        return (
            self.lead
            or f"From {when(self.order.from_at)} until {until(self.order.until_at)}. {self.order.cause}"
        )

    def get_badges(self) -> list[Block]:
        return order_badges(self.order, self.at)

    def get_tabs(self) -> list[Entry]:
        names = (
            {"Board": "order", "Timeline": "timeline", "Event report": "report"}
            if self.actor.is_staff
            else {}
        )
        urls = {label: order_url(name, self.order) for label, name in names.items()}
        return [Entry(label, url, url == self.request.path) for label, url in urls.items()]


class OrderForm(OrderPage, FormPage):
    roles: tuple[Role, ...] = (Role.GAS_SUPPLY,)

    def get_success_url(self, result: Any) -> str:
        return order_url("order", self.order)
