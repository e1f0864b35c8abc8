from datetime import datetime

from django.urls import reverse

from billing.outlook.ahead import outlooks
from portal.pages.kit import Block, Button, Card, Column, Table
from portal.pages.outlook import parts
from portal.pages.outlook.views import OUTLOOK_COLUMNS, balanced_this_month, outlook_url, with_outlooks
from transport.actors import Actor

MOST_LOOKED_AT = 100
MOST_LISTED = 8


def has_balances(actor: Actor, at: datetime) -> bool:
    return balanced_this_month(actor, at).exists()


def month_ahead(actor: Actor, at: datetime) -> list[Block]:
    agreements = list(balanced_this_month(actor, at)[: MOST_LOOKED_AT + 1])
    every = Button("All of them", reverse("outlook:list"))
    found = outlooks(actor, at, [agreement.pk for agreement in agreements[:MOST_LOOKED_AT]])
    if not found:
        return []
    if len(agreements) == 1:
        (outlook,), pk = found.values(), agreements[0].pk
        buttons = [
            Button("Suggestions", outlook_url(agreements[0])),
            Button("What if…", reverse("outlook:what-if", args=[pk])),
        ]
        return [Card("The month ahead", parts.tiles(outlook), buttons, parts.assumptions(outlook.expected))]
    rows = [agreement for agreement in agreements if agreement.pk in found]
    rows.sort(key=lambda agreement: -found[agreement.pk].expected.projected.position.tier)
    columns = [Column("Agreement", "number"), *OUTLOOK_COLUMNS]
    table = Table("The month ahead", columns, with_outlooks(found, rows[:MOST_LISTED]), row_url=outlook_url)
    among = f", of your first {MOST_LOOKED_AT}" if len(agreements) > MOST_LOOKED_AT else ""
    note = f"If use follows the forecast and nominations stay as they are. Furthest tier first{among}."
    return [Card("The month ahead", table, [every], note)]
