from datetime import datetime

from django.urls import reverse

from portal.pages.kit import Banner, Block, Button, Callout, Card, Facts, MenuItem, Panel, Section, counting
from portal.pages.notices.outbox import backlog_callout
from portal.pages.notices.webhooks import KEEPERS, keeps_webhooks
from portal.templatetags.figures import number, when
from transport.actors import EVERYONE, STAFF, Actor, Role
from transport.agreements.access import visible_agreements
from transport.gas_day import DAY
from transport.notices.mail import mail_is_sent
from transport.notices.models import DeliveryState
from transport.notices.queries import (
    backlog,
    outbox,
    unread,
    urgent_is_overdue,
    visible_contacts,
    visible_webhooks,
)
from transport.tariffs.queries import tariff_book

awaiting_approval = counting(lambda actor: visible_webhooks(actor).filter(approved_at=None), *STAFF)


def overdue_banner(actor: Actor, at: datetime) -> list[Block]:
    return [backlog_callout(backlog(at))] if urgent_is_overdue(at) else []


def delivery_panel(actor: Actor, at: datetime) -> list[Block]:
    late, deliveries = backlog(at), outbox(actor)
    refused = deliveries.filter(state=DeliveryState.REFUSED, queued_at__gte=at - 7 * DAY).count()
    last = deliveries.filter(state=DeliveryState.SENT).values_list("sent_at", flat=True).first()
    facts = Facts(
        [
            ("Mail server", "Configured" if mail_is_sent() else "None: mail stays in the outbox"),
            ("Waiting", number(deliveries.filter(state=DeliveryState.WAITING).count())),
            ("Refused in the last week", number(refused)),
            ("Last sent", when(last) if last else "Nothing yet"),
        ]
    )
    body = [backlog_callout(late), facts] if late.overdue else [facts]
    return [Card("Notices", body, [Button("Outbox", reverse("notices:outbox"))])]


def no_contact_panel(actor: Actor, at: datetime) -> list[Block]:
    codes = {version.code for version in tariff_book() if version.curtailment}
    if visible_contacts(actor).exists() or not visible_agreements(actor).filter(tariff__in=codes).exists():
        return []
    text = "Your service can be curtailed at any hour. Name someone who will answer."
    add = Button("Add a contact", reverse("notices:own-contacts"))
    return [Callout("You have no round-the-clock contact", text, "info", [add])]


INBOX = "notices:inbox"
MENU = [
    MenuItem("Notices", INBOX, EVERYONE, Section.NOTICES, 5, count=counting(unread)),
    MenuItem("Outbox", "notices:outbox", STAFF, Section.NOTICES, 6, under=INBOX),
    MenuItem(
        "Webhooks",
        "notices:webhooks",
        KEEPERS,
        Section.NOTICES,
        7,
        under=INBOX,
        when=keeps_webhooks,
        count=awaiting_approval,
    ),
    MenuItem(
        "Contacts",
        "notices:own-contacts",
        [Role.CUSTOMER],
        Section.CURTAILMENT,
        30,
        under="curtailments:list",
    ),
    MenuItem("Contacts", "notices:coverage", STAFF, Section.CURTAILMENT, 30, under="curtailments:list"),
]
BANNERS = [Banner(overdue_banner, roles=[Role.GAS_SUPPLY], order=2)]
PANELS = [
    Panel([Role.ADMIN], delivery_panel, order=40, width="half"),
    Panel([Role.CUSTOMER], no_contact_panel, order=90),
]
