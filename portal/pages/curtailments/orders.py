from typing import Any

from django.db.models import Q
from django.urls import reverse
from django_filters import ChoiceFilter

from portal.pages.curtailments.parts import A_DAY, order_badges, order_url, site_url, until, where
from portal.pages.kit import AgreementPage, Button, Column, Link, ListPage
from portal.templatetags.figures import dk, when
from transport.actors import EVERYONE
from transport.curtailments.models import Order, Restriction
from transport.curtailments.orders import live, visible_orders, visible_restrictions
from transport.tables import IN_FORCE


class Orders(ListPage):
    roles = EVERYONE
    title = "Curtailments"
    search = ["name", "cause"]

    @property
    def empty(self) -> str:  # type: ignore[override]
        if self.actor.is_staff:
            return "No orders yet. A drill is a safe way to see how one goes."
        return "No order has limited your service. If one does, it shows on every page and arrives by mail."

    def get_filters(self) -> dict[str, Any]:
        shown = {"live": live(self.at), "over": ~live(self.at), "drills": Q(drill=True)}
        return {
            "show": ChoiceFilter(
                choices=[("live", "Not over"), ("over", "Over"), ("drills", "Drills")],
                label="Show",
                empty_label="All",
                method=lambda rows, _, value: rows.filter(shown[value]),
            )
        }

    def get_columns(self) -> list[Column]:
        columns = [
            Column("Order", "name"),
            Column("Status", lambda order: order_badges(order, self.at)),
            Column("From", "from_at", when),
            Column("Until", lambda order: until(order.until_at), sort="until_at"),
        ]
        if self.actor.is_staff:
            columns += [Column("Where", where), Column("Shortfall", "shortfall_dk", dk, unit=A_DAY)]
        return [*columns, Column("Cause", "cause")]

    def get_rows(self) -> Any:
        return visible_orders(self.actor, self.at).prefetch_related("points")

    def row_url(self, order: Order) -> str:
        return order_url("order", order)

    def get_actions(self) -> list[Link]:
        plan = reverse("curtailments:plan")
        return [Button("Run a drill", f"{plan}?drill=on"), Button("Plan a curtailment", plan, primary=True)]


class AgreementOrders(AgreementPage, ListPage):
    empty = "No order has limited this agreement."
    search = ["order__name"]

    def get_columns(self) -> list[Column]:
        return [
            Column("Order", "order.name"),
            Column("Status", lambda row: order_badges(row.order, self.at)),
            Column("From", "from_at", when),
            Column("Until", lambda row: until(row.until_at), sort="until_at"),
            Column("Allowed above firm", "allowed_dk", dk, unit=A_DAY),
        ]

    def get_rows(self) -> Any:
        rows = visible_restrictions(self.actor, self.at).filter(IN_FORCE, agreement=self.agreement)
        return rows.select_related("order").order_by("-from_at")

    def row_url(self, row: Restriction) -> str:
        return site_url(row.order_id, row.agreement_id)
