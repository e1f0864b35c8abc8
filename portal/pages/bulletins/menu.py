from datetime import datetime

from django.urls import reverse

from portal.pages.bulletins.reading import address_of, badges_of, period_of
from portal.pages.kit import Banner, Block, Button, Callout, Card, Include, MenuItem, Panel, Section
from transport.actors import CLIENTS, EVERYONE, Actor, Role
from transport.bulletins.queries import current_bulletins

MOST_BANNERS = 2
MOST_ON_HOME = 5


def critical(actor: Actor | None, at: datetime) -> list[Block]:
    bulletins = current_bulletins(actor, at, critical=True)
    if len(bulletins) > MOST_BANNERS:  # more would push the page off a phone's screen
        read = Button("Read them", f"{reverse('bulletins:list')}?critical=1")
        return [Callout(f"{len(bulletins)} critical bulletins", f"Latest: {bulletins[0]}", "warn", [read])]
    return [
        Callout(f"Critical: {one.title}", period_of(one), "warn", [Button("Read it", address_of(one))])
        for one in bulletins
    ]


def current(actor: Actor, at: datetime) -> list[Block]:
    bulletins = current_bulletins(actor, at)[:MOST_ON_HOME]
    rows = [(one, address_of(one), period_of(one), badges_of(one)) for one in bulletins]
    board = Button("Bulletin board", reverse("bulletins:list"))
    return [Card("Bulletins", Include("bulletins/current.html", {"rows": rows}), [board])] if rows else []


MENU = [MenuItem("Bulletin board", "bulletins:list", EVERYONE, Section.INFORMATION, 20, public=True)]
PANELS = [Panel([*CLIENTS, Role.GAS_SUPPLY], current, order=90, width="half")]
BANNERS = [Banner(critical, order=60, public=True)]
