"""Switching automatic nomination on and off."""

from datetime import datetime
from typing import Any

from django import forms
from django.db.models import QuerySet
from django.urls import reverse

from portal.pages.kit import (
    ActionView,
    Block,
    Button,
    Card,
    Column,
    DkField,
    Facts,
    FormPage,
    ListPage,
    Text,
)
from portal.pages.outlook.base import TransportationPage
from portal.templatetags.figures import dk, when
from transport.actors import CLIENTS, EVERYONE, Actor
from transport.agreements.access import get_agreement
from transport.agreements.models import Agreement
from transport.nominations.models import Mandate
from transport.nominations.options import AUTOMATIC_MINUTES
from transport.options.queries import option
from transport.suggestions.mandates import start_automatic, stop_automatic, visible_mandates


def _how_it_works() -> str:
    return (
        f"{option(AUTOMATIC_MINUTES)} minutes before each deadline, Citygate nominates the suggestion for "
        "any day that no person has nominated, and reports by mail."
    )


def mandate_card(actor: Actor, at: datetime, agreement: Agreement) -> list[Block]:
    mandate = visible_mandates(actor, at).filter(agreement=agreement).first()
    change = reverse("outlook:automatic", args=[agreement.pk])
    if mandate is None:
        return [
            Card(
                "Automatic nomination is off",
                Text(f"With it on: {_how_it_works()}"),
                [Button("Switch on", change)],
            )
        ]
    facts = [
        ("Limits", f"{dk(mandate.least_dk)} to {dk(mandate.most_dk)} dk a day"),
        ("In the name of", f"{mandate.user.email}, {mandate.organization}"),
        ("Since", when(mandate.started_at)),
    ]
    buttons = [
        Button("Change limits", change),
        Button("Switch off", reverse("outlook:stop", args=[agreement.pk])),
    ]
    return [Card("Automatic nomination is on", Facts(facts), buttons, _how_it_works())]


class LimitsForm(forms.Form):
    least_dk = DkField(
        label="Least a day", help_text="A curtailment or the daily maximum can still go lower."
    )
    most_dk = DkField(label="Most a day", help_text="A suggestion outside your limits is held to them.")


class SwitchOn(TransportationPage, FormPage):
    roles = CLIENTS
    changes = True
    form_class = LimitsForm
    submit_label = "Nominate automatically"
    success_message = "Automatic nomination is on."

    def get_lead(self) -> str:
        return f"{_how_it_works()} The nominations are in your name, and stop if you lose access."

    def get_initial(self) -> dict[str, Any]:
        mandate = visible_mandates(self.actor, self.at).filter(agreement=self.agreement)
        return dict(mandate.values("least_dk", "most_dk").first() or {"least_dk": 0})

    def perform(self, data: dict[str, Any]) -> Mandate:
        return start_automatic(self.actor, self.at, self.agreement.number, **data)

    def get_success_url(self, result: Any) -> str:
        return self.url("agreement")


class SwitchOff(ActionView):
    roles = CLIENTS
    success_message = "Automatic nomination is off. The nominations that it has made still stand."

    def perform(self) -> None:
        stop_automatic(self.actor, self.at, get_agreement(self.actor, self.kwargs["pk"]).number)


class Mandates(ListPage):
    roles = EVERYONE
    title = "Automatic nominations"
    empty = "No agreement is nominated automatically. It is switched on from an agreement's Outlook tab."
    search = ["agreement__number", "user__email"]
    columns = [
        Column("Agreement", "agreement.number"),
        Column("Least a day", "least_dk", dk),
        Column("Most a day", "most_dk", dk),
        Column("In the name of", "user.email"),
        Column("Since", "started_at", when),
        Column(
            "", lambda row: Button("Switch off", reverse("outlook:stop", args=[row.agreement_id])), csv=False
        ),
    ]

    def get_lead(self) -> str:
        return _how_it_works()

    def get_rows(self) -> QuerySet[Mandate]:
        return visible_mandates(self.actor, self.at)

    def row_url(self, row: Any) -> str:
        return reverse("outlook:agreement", args=[row.agreement_id])
