"""One agreement under one order."""

from django.urls import reverse

from portal.pages.curtailments.parts import (
    A_DAY,
    DAY_COLUMNS,
    OrderPage,
    answer_badge,
    order_url,
    reach_badge,
    status_badge,
)
from portal.pages.curtailments.report import TIMELINE_COLUMNS, penalty_working
from portal.pages.kit import Badge, Block, Button, Card, Column, Facts, Link, Row, Table, Text
from portal.pages.notices.inbox import acknowledge_button
from portal.templatetags.figures import dk, when
from transport.actors import EVERYONE
from transport.balancing.compliance import OrderDay, compliance
from transport.curtailments.board import Status, board
from transport.curtailments.timeline import timeline
from transport.notices.queries import awaits_answer
from transport.refusals import NotFound


class SitePage(OrderPage):
    roles = EVERYONE

    def load(self) -> None:
        super().load()
        rows = board(self.actor, self.at, self.order, only=self.kwargs["agreement"])
        if not rows:
            raise NotFound
        self.row = rows[0]

    def get_title(self) -> str:
        return f"{self.row.agreement} under {self.order}"

    def get_lead(self) -> str:
        return " · ".join(filter(None, [self.row.agreement.customer.name, self.order.cause]))

    def get_badges(self) -> list[Block]:
        return [status_badge(self.row), *([Badge("Drill", "info")] if self.order.drill else [])]

    def get_actions(self) -> list[Link]:
        row, order = self.row, self.order
        actions: list[Link] = []
        if not order.drill:
            shut = {"reopened": "on"} if row.status == Status.SHUT_OFF else {}
            label = "Record turning on" if shut else "Record a shut-off"
            actions += [
                Button("Pipeline's penalty", order_url("penalty", order, agreement=row.agreement)),
                Button(label, order_url("shut-off", order, agreement=row.agreement, **shut)),
            ]
        if order.live_at(self.at):
            actions.append(Button("Adjust", order_url("adjust", order, agreement=row.agreement)))
        if row.notice:
            actions.append(Button("Log a call", reverse("curtailments:call", args=[row.notice.pk])))
            if awaits_answer(row.notice, self.actor):
                actions.append(acknowledge_button(row.notice))
        return actions

    def get_blocks(self) -> list[Block]:
        row, clock = self.row, self.row.clock
        limits = [
            Column("Allowed", "allowed_dk", dk, unit=A_DAY),
            Column("From", lambda it: when(it.from_at, clock)),
            Column("Until", lambda it: when(it.until_at, clock) if it.until_at else "further notice"),
        ]
        burning = "Unknown: no fresh hourly read" if row.current else None
        if row.burn_dk is not None:
            burning = f"{dk(row.burn_dk)} {A_DAY}, in the hour to {when(row.read_until, clock)}"
        facts = [
            ("Burning above firm", burning),
            ("Allowed above firm", f"{dk(row.current.allowed_dk)} {A_DAY}" if row.current else "No limit"),
            ("Firm gas, never cut", f"{dk(row.firm_dk)} {A_DAY}"),
            ("Notified", reach_badge(row.reach)),
            ("Acknowledged", answer_badge(row.notice)),
        ]
        blocks: list[Block] = [
            Row(
                [
                    Card("Now", Facts(facts)),
                    Card("Limits above firm gas", Table("Limits", limits, row.restrictions)),
                ]
            )
        ]
        if kept := compliance(self.actor, self.at, self.order, [row]).get(row.agreement.pk):
            days = Table(
                "Gas days", [*DAY_COLUMNS, Column("", self.decide, page=self.actor.is_staff)], kept.days
            )
            blocks.append(Card("Day by day", [days, Text(penalty_working(kept))]))
        if self.actor.is_staff:
            entries = timeline(self.actor, self.order, row.agreement.pk, brief=True)
            columns = [column for column in TIMELINE_COLUMNS if column.value != "party"]
            blocks.append(Card("Record", Table("Record", columns, entries)))
        return blocks

    def decide(self, day: OrderDay) -> Button | str:
        if not day.needs_ruling and day.limit.judged_by != "staff":
            return ""
        url = order_url("ruling", self.order, agreement=self.row.agreement, gas_day=day.day)
        return Button("Decide" if day.needs_ruling else "Decide again", url, primary=day.needs_ruling)
