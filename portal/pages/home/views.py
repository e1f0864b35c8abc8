from typing import Any

from portal.pages.kit import Page
from portal.pages.kit.navigation import blocks_of, declared
from portal.templatetags.figures import gas_day, when
from transport.actors import EVERYONE, Role
from transport.gas_day import CENTRAL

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

    def get_context_data(self, **values: Any) -> dict[str, Any]:
        panels = [
            (panel.width, blocks)
            for panel in declared("PANELS")
            if self.actor.role in panel.roles and (blocks := blocks_of(panel, self.actor, self.at))
        ]
        return super().get_context_data(panels=panels, **values)
