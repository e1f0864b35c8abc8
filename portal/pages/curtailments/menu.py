from collections import Counter
from datetime import datetime

from django.urls import reverse

from portal.pages.curtailments.parts import A_DAY, order_badges, order_url, site_url, until, where
from portal.pages.kit import (
    Banner,
    Block,
    Button,
    Callout,
    Card,
    Column,
    Link,
    MenuItem,
    Panel,
    Section,
    Tab,
    Table,
    Text,
)
from portal.pages.notices.inbox import acknowledge_button
from portal.templatetags.figures import dk, number
from transport.actors import CLIENTS, EVERYONE, STAFF, Actor, Role
from transport.agreements.access import visible_agreements
from transport.agreements.queries import nearest_terms
from transport.curtailments.models import Order, OrderNotice, Restriction
from transport.curtailments.orders import (
    call_list,
    live,
    unacknowledged,
    visible_orders,
    visible_restrictions,
)
from transport.curtailments.queries import any_not_over, not_over
from transport.curtailments.wording import TEST, in_words
from transport.gas_day import CENTRAL, Span
from transport.notices.queries import awaits_answer
from transport.quantities import ZERO
from transport.tariffs.queries import tariff_book

MOST_SITES_SHOWN = 2


def order_banners(actor: Actor, at: datetime) -> list[Block]:
    """Each limit in full where there are few, and otherwise a line for each order."""
    if not any_not_over(at):  # the usual case, and every page asks
        return []
    ahead = visible_agreements(actor, Span.of(CENTRAL.day_of(at), None))
    held = visible_restrictions(actor, at).filter(not_over(at), agreement__in=ahead)
    sites: dict[tuple[int, int], list[Restriction]] = {}
    for row in held.select_related("order", "agreement").order_by("order__drill", "from_at"):
        sites.setdefault((row.order_id, row.agreement_id), []).append(row)
    if not sites:
        return []
    asked = OrderNotice.objects.filter(
        organization=actor.organization_id or 0, version__order__in={order for order, _ in sites}
    ).select_related("notice__acknowledgement", "version")
    latest = {(row.version.order_id, row.agreement_id): row.notice for row in asked.order_by("pk")}
    waiting = {key: notice for key, notice in latest.items() if awaits_answer(notice, actor)}
    banners: list[Block] = []
    if len(sites) > MOST_SITES_SHOWN:
        for order, count in Counter(rows[0].order for rows in sites.values()).items():
            own = [notice for (pk, _), notice in waiting.items() if pk == order.pk]
            text = f"{number(len(own))} notices need acknowledging." if len(own) > 1 else ""
            actions: list[Link] = [acknowledge_button(own[0])] if len(own) == 1 else []
            actions.append(Button("See the limits", order_url("order", order)))
            banners.append(_banner(order, f"{number(count)} of your agreements", text, actions))
        return banners
    book, terms = tariff_book(), nearest_terms([pk for _, pk in sites], CENTRAL.day_of(at))
    for (order_id, pk), rows in sites.items():
        order, agreement = rows[0].order, rows[0].agreement
        firm, clock = terms[pk].firm_daily_dk or ZERO, book.clock(agreement.tariff_id)
        text = "\n".join(in_words(row.window(order.name), firm, at, clock) for row in rows)
        notice = waiting.get((order_id, pk)) or waiting.get((order_id, None))
        actions = [acknowledge_button(notice)] if notice else []
        actions.append(Button("Details", site_url(order_id, pk)))
        banners.append(_banner(order, agreement.number, text, actions))
    return banners


def _banner(order: Order, whom: str, text: str, actions: list[Link]) -> Callout:
    if order.drill:
        return Callout(f"Curtailment drill for {whom}", TEST, "warn", actions)
    return Callout(f"Curtailment {order} limits {whom}", text, "bad", actions)


def orders_panel(actor: Actor, at: datetime) -> list[Block]:
    orders = list(visible_orders(actor, at).filter(live(at)).prefetch_related("points"))
    plan = Button("Plan a curtailment", reverse("curtailments:plan"))
    if not orders:
        return [Card("Curtailment", Text("No order is in force.", muted=True), [plan])]
    waiting = list(unacknowledged(actor, at).values_list("version__order", "notice__call_list_at"))
    silent, to_call = Counter(pk for pk, _ in waiting), Counter(pk for pk, listed in waiting if listed)
    columns = [
        Column("Order", "name"),
        Column("Status", lambda order: order_badges(order, at)),
        Column("Not acknowledged", lambda order: silent[order.pk], number),
        Column("To phone", lambda order: to_call[order.pk], number),
        Column("Where", where),
        Column("Shortfall", "shortfall_dk", dk, unit=A_DAY),
        Column("Until", lambda order: until(order.until_at)),
    ]
    table = Table(
        "Orders that are not over", columns, orders, row_url=lambda order: order_url("order", order)
    )
    calls = [Button("Call list", reverse("curtailments:calls"), primary=bool(to_call))] if waiting else []
    return [Card("Curtailment", table, [*calls, plan])]


LIST = "curtailments:list"
MENU = [
    MenuItem("Curtailments", LIST, EVERYONE, Section.CURTAILMENT, 10),
    MenuItem(
        "Call list",
        "curtailments:calls",
        STAFF,
        Section.CURTAILMENT,
        20,
        under=LIST,
        count=lambda actor, at: call_list(actor, at).count() if any_not_over(at) else 0,
    ),
]
AGREEMENT_TABS = [
    Tab("Curtailments", "curtailments:agreement", order=60, when=lambda actor, one: one.restrictions.exists())
]
BANNERS = [Banner(order_banners, roles=CLIENTS, order=1)]
PANELS = [Panel([Role.GAS_SUPPLY], orders_panel, order=1)]
