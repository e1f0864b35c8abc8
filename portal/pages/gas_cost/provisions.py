from calendar import month_name
from collections.abc import Sequence
from operator import itemgetter
from typing import Any

from django import forms
from django.urls import reverse

from billing.gas_cost.inputs import record_provision
from billing.gas_cost.provisions import Provision
from billing.gas_cost.queries import get_provision, provision_sources, provisions
from portal.pages.kit import Block, Button, Card, Column, Facts, FormPage, Link, Page, Table, TextField
from portal.templatetags.figures import dollars
from transport.actors import EVERYONE, Role
from transport.quantities import plain

MARGINS = {
    "above-minimum": "interruptible sales' delivery revenue above the minimum rate",
    "entered": "the margin received",
}


def terms(one: Provision) -> dict[str, str]:
    margin, lag = one.margin, one.interest_lag_months
    shared = margin and f"{margin.name}: {plain(margin.percent)}% of {MARGINS[margin.source]}"
    return {
        "A change is filed": f"At {dollars(one.threshold)} a dk, and every {month_name[one.annual_month]} 1",
        "Notice": f"{one.notice_days} days" if one.notice_days else "None stated",
        "Reasons for a change": "Must be filed" if one.needs_reasons else "Not asked for",
        "Hedging": "Part of the cost of gas" if one.hedging else "Left out",
        "Treasury bill rate": {0: "The month's own", 1: "The preceding month's"}.get(
            lag, f"That of {lag} months before"
        ),
        "Shared with firm customers": shared or "Nothing",
        "Firm rates": ", ".join(rate.code for rate in one.firm),
        "Interruptible rates": ", ".join(rate.code for rate in one.interruptible) or "None",
        "Sheets": one.sheet,
    }


class Provisions(Page):
    roles = EVERYONE
    title = "Cost-of-gas provisions"
    lead = "How each state's cost of gas is set. Each has readings where its sheets are silent."

    def get_blocks(self) -> Sequence[Block]:
        known = list(provisions().values())
        described = [terms(one) for one in known]
        rows = [[name, *(own[name] for own in described)] for name in described[0]]
        columns = [
            Column(name, itemgetter(at)) for at, name in enumerate(["Term", *(one.name for one in known)])
        ]
        links = [
            Button(f"{one.name}'s readings", reverse("gas_cost:provision", args=[one.state])) for one in known
        ]
        return [Card("Side by side", Table("The states side by side", columns, rows), links)]


class ProvisionPage(Page):
    roles = EVERYONE

    def load(self) -> None:
        self.provision = get_provision(self.kwargs["state"])

    def get_title(self) -> str:
        return f"{self.provision.name}: {self.provision.cite}"

    def get_actions(self) -> Sequence[Link]:
        return [Button("Change", reverse("gas_cost:change", args=[self.provision.state]))]

    def get_blocks(self) -> Sequence[Block]:
        columns = [Column("On", itemgetter(0)), Column("Reading", itemgetter(1))]
        readings = Table(
            "Readings", columns, list(self.provision.readings.items()), empty="None is recorded."
        )
        return [
            Card("Terms", Facts(list(terms(self.provision).items()))),
            Card("Readings", readings, note="Choices made where the sheets are silent or not on hand."),
        ]


class ProvisionForm(forms.Form):
    source = TextField(label="Provision, in TOML", rows=28, max_length=50_000)


class ChangeProvision(FormPage):
    roles = [Role.ADMIN]
    title = "Change a provision"
    lead = "It applies to months not yet approved or closed. Another state's code adds that state."
    form_class = ProvisionForm
    success_message = "The provision is saved."

    def get_initial(self) -> dict[str, Any]:
        return {"source": provision_sources()[get_provision(self.kwargs["state"]).state]}

    def perform(self, data: dict[str, Any]) -> Provision:
        return record_provision(self.actor, self.at, data["source"])

    def get_success_url(self, result: Provision) -> str:
        return reverse("gas_cost:provision", args=[result.state])
