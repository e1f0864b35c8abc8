from datetime import datetime

from billing.gas_cost.queries import filings
from portal.pages.gas_cost.months import month_url
from portal.pages.gas_cost.worksheets import next_worksheets, standing
from portal.pages.kit import Block, Button, Card, MenuItem, Panel, Section
from portal.templatetags.figures import month
from transport.actors import EVERYONE, STAFF, Actor, Role


def filings_ahead(actor: Actor, at: datetime) -> list[Block]:
    """The coming worksheets that are open, in the states that keep their cost of gas here."""
    kept = set(filings().values_list("state", flat=True))
    return [
        Card(
            f"Cost of gas: {sheet.provision.name}, {month(sheet.month)}",
            standing(sheet, at),
            [Button("Open worksheet", month_url("worksheet", sheet.provision.state, sheet.month))],
        )
        for sheet in (next_worksheets(at) if kept else [])
        if sheet.provision.state in kept and not sheet.filing and (sheet.verdict is None or sheet.verdict.due)
    ]


MENU = [
    MenuItem("Cost of gas", "gas_cost:list", STAFF, Section.PRICES, 30),
    MenuItem("Account 191", "gas_cost:accounts", STAFF, Section.PRICES, 31, under="gas_cost:list"),
    MenuItem(
        "Cost-of-gas provisions",
        "gas_cost:provisions",
        EVERYONE,
        Section.PRICES,
        23,
        under="tariffs:list",
    ),
]
PANELS = [Panel([Role.BILLING], filings_ahead, order=80, width="half")]
