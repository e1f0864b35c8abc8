from collections.abc import Sequence
from typing import Any

from django.http import HttpRequest, HttpResponseBase
from django.shortcuts import render
from django.utils.text import slugify

from portal.pages.kit import Block, Page, Panel
from portal.pages.kit.navigation import blocks_of, declared
from portal.templatetags.figures import gas_day, when
from transport.actors import EVERYONE, Role
from transport.gas_day import CENTRAL
from transport.refusals import NotFound

TITLES = {
    Role.CUSTOMER: "Where you stand",
    Role.AGENT: "What is due",
    Role.SHIPPER: "What is due",
    Role.GAS_SUPPLY: "What needs you now",
    Role.BILLING: "Closing the month",
    Role.ADMIN: "Set-up and health",
}


class Home(Page):
    """Each role's answer to its first question, from the panels that the areas declare."""

    roles = EVERYONE
    template_name = "home/home.html"

    def get_title(self) -> str:
        return TITLES[self.actor.role]

    def get_lead(self) -> str:
        today = CENTRAL.day_of(self.at)
        return f"Gas day {gas_day(today)}, which ends {when(CENTRAL.end(today))}"

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
        own = [panel for panel in declared("PANELS") if self.actor.role in panel.roles]
        if asked := request.GET.get("panel"):
            own = [panel for panel in own if slugify(panel.later) == asked]
            if not own:
                raise NotFound
        panels: list[tuple[Panel, Sequence[Block]]] = []
        for panel in own:
            if panel.later and not asked:
                if panel.when is None or panel.when(self.actor, self.at):
                    panels.append((panel, []))
            elif blocks := blocks_of(panel, self.actor, self.at):
                panels.append((panel, blocks))
        if asked and self.is_htmx:
            return render(request, "home/panels.html", {"panels": panels})
        return self.render(panels=panels)
