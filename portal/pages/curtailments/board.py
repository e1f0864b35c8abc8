from collections import Counter
from functools import cached_property
from typing import Any

from django import forms
from django.http import HttpRequest, HttpResponseBase, HttpResponseRedirect
from django.urls import reverse

from portal.pages.curtailments.parts import (
    A_DAY,
    OrderPage,
    answer_badge,
    order_url,
    reach_badge,
    site_url,
    status_badge,
)
from portal.pages.kit import Block, Button, Callout, Column, Link, ListPage, Stat, Stats
from portal.pages.notices.inbox import acknowledge_button
from portal.templatetags.figures import clock_time, dk, dollars, gas_day, number, when
from transport.actors import EVERYONE
from transport.balancing.compliance import Compliance, compliance
from transport.curtailments.board import BoardRow, Status, board
from transport.curtailments.orders import call_list
from transport.curtailments.queries import shortfall_at
from transport.notices.queries import awaits_answer
from transport.quantities import ZERO

MOST_RULINGS_SHOWN = 5


class BoardFilter(forms.Form):
    show = forms.ChoiceField(
        choices=[("", "All"), ("unacknowledged", "Not acknowledged"), *Status.choices], required=False
    )


def answered(row: BoardRow) -> bool:
    return hasattr(row.notice, "acknowledgement")


class Board(OrderPage, ListPage):
    roles = EVERYONE
    title = "Curtailment"
    template_name = "curtailments/board.html"
    filter_form = BoardFilter
    per_page = 100
    empty = "The order limits nobody."

    @cached_property
    def rows(self) -> list[BoardRow]:
        return board(self.actor, self.at, self.order)

    @cached_property
    def kept(self) -> dict[int, Compliance]:
        return compliance(self.actor, self.at, self.order, self.rows)

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
        if not self.actor.is_staff and not request.GET and len(self.rows) == 1:
            return HttpResponseRedirect(self.row_url(self.rows[0]))
        return super().get(request, *args, **kwargs)

    def get_rows(self) -> list[BoardRow]:
        if (show := self.chosen["show"]) == "unacknowledged":
            return [row for row in self.rows if row.notice and not answered(row)]
        return [row for row in self.rows if show in ("", row.status)]

    def row_url(self, row: BoardRow) -> str:
        return site_url(self.order.pk, row.agreement.pk)

    def get_columns(self) -> list[Column]:
        def figure(name: str) -> Any:
            return lambda row: getattr(self.kept.get(row.agreement.pk), name, None)

        now, billed = self.order.live_at(self.at), not self.order.drill
        return [
            Column("Agreement", "agreement.number"),
            Column("Customer", "agreement.customer.name"),
            Column("Status", status_badge),
            Column("Allowed", "current.allowed_dk", dk, unit=A_DAY, page=now),
            Column("Burning", "burn_dk", dk, unit=A_DAY, page=now),
            Column("Read to", lambda row: row.read_until and clock_time(row.read_until, row.clock), page=now),
            Column("Notified", lambda row: reach_badge(row.reach)),
            Column("Acknowledged", self.answer),
            Column("Over so far", figure("excess_dk"), dk, page=billed),
            Column("Penalty so far", figure("penalty"), dollars, page=billed),
        ]

    def answer(self, row: BoardRow) -> Block | None:
        if row.notice and awaits_answer(row.notice, self.actor):
            return acknowledge_button(row.notice)
        return answer_badge(row.notice)

    def get_actions(self) -> list[Link]:
        order = self.order
        cancel: list[Link] = (
            [] if order.cancelled_at else [Button("Cancel order", order_url("cancel", order))]
        )
        if not order.live_at(self.at):
            return cancel
        return [
            *cancel,
            Button("Adjust", order_url("adjust", order)),
            *([Button("Extend", order_url("extend", order))] if order.until_at else []),
            Button("Deepen", order_url("deepen", order)),
            Button("Restore service", order_url("restore", order), primary=True),
        ]

    def get_context_data(self, **values: Any) -> dict[str, Any]:
        live = self.order.live_at(self.at)
        return super().get_context_data(summary=[*self.alerts(), *self.figures(live)], live=live, **values)

    def alerts(self) -> list[Block]:
        order = self.order
        if order.cancelled_at:
            return [
                Callout(f"Cancelled on {when(order.cancelled_at)}", "It sets no limit and bills nothing.")
            ]
        found: list[Block] = []
        if order.drill:
            found.append(Callout("This is a drill", "Nothing is cut and nothing is billed."))
        if not self.actor.is_staff:
            return found
        if count := call_list(self.actor, self.at).filter(version__order=order).count():
            phone = Button("Open the call list", reverse("curtailments:calls"), primary=True)
            title = f"{number(count)} {'customer needs' if count == 1 else 'customers need'} a phone call"
            found.append(
                Callout(title, "Nobody acknowledged, and no contact is left to try.", "bad", [phone])
            )
        waiting = [
            (row.agreement, day.day)
            for row in self.rows
            if row.agreement.pk in self.kept
            for day in self.kept[row.agreement.pk].days
            if day.needs_ruling
        ]
        if waiting:
            buttons = [
                Button(
                    f"Decide {one}, {gas_day(day)}", order_url("ruling", order, agreement=one, gas_day=day)
                )
                for one, day in waiting[:MOST_RULINGS_SHOWN]
            ]
            title = f"Part days without hourly reads: {number(len(waiting))}"
            found.append(
                Callout(title, "Statements wait until the reads arrive or staff decide.", "warn", buttons)
            )
        return found

    def figures(self, live: bool) -> list[Block]:
        if not self.rows:
            return []
        counts = Counter(row.status for row in self.rows)
        tiles = []
        if told := [row for row in self.rows if row.reach]:
            sent, answers = sum(bool(row.reach and row.reach.sent) for row in told), sum(map(answered, told))
            tone: Any = "good" if answers == len(told) else "warn"
            note = f"{number(sent)} notified by mail or webhook"
            tiles.append(Stat("Acknowledged", f"{number(answers)} of {number(len(told))}", note, tone=tone))
        if live:
            note = f"{number(counts[Status.WITHIN])} within it, {number(counts[Status.UNKNOWN])} unknown"
            tone = "bad" if counts[Status.OVER] else "warn" if counts[Status.UNKNOWN] else "neutral"
            tiles.append(Stat("Over the limit", number(counts[Status.OVER]), note, tone=tone))
        if live and self.actor.is_staff:
            tiles.append(self.relief())
        if not self.order.drill:
            known = [one.penalty for one in self.kept.values() if one.penalty is not None]
            final = not live and all(one.final for one in self.kept.values())
            note = "Billed on the monthly statement" if final else "An estimate from the reads so far"
            tiles.append(Stat("Penalty so far", dollars(sum(known, ZERO) if known else None), note))
        return [Stats(tiles)] if tiles else []

    def relief(self) -> Stat:
        held = [row.relief_dk for row in self.rows if row.current]
        known = [relief for relief in held if relief is not None]
        achieved, needed = sum(known, ZERO), shortfall_at(self.order, self.at)
        note = f"Of {dk(needed)} needed" if needed else "Against what was scheduled"
        if len(known) < len(held):
            note += f"; {number(len(held) - len(known))} not measured"
        tone: Any = "neutral" if not needed else "good" if achieved >= needed else "warn"
        return Stat("Relief achieved", dk(achieved if known else None), note, unit=A_DAY, tone=tone)
