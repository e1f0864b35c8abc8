"""Silent meters, and the steps from a warning to a suspension and back."""

from collections.abc import Sequence
from datetime import datetime
from typing import Any

from django import forms

from portal.pages.kit import (
    Badge,
    Block,
    Button,
    Callout,
    Card,
    Column,
    DayField,
    FormPage,
    Link,
    ListPage,
    Stat,
    Stats,
    Table,
    TextField,
)
from portal.pages.metering.shared import MeteringPage, url
from portal.templatetags import figures
from transport.actors import STAFF, Actor, Role
from transport.agreements.access import visible_agreements
from transport.gas_day import CENTRAL, DAY, Span
from transport.metering.doubts import ARRIVES_WITHIN, may_be_unread
from transport.metering.models import Outage
from transport.metering.outages import (
    Telemetry,
    earliest_suspension,
    resume_service,
    silent_meters,
    suspend_service,
    telemetry,
    visible_outages,
    warn_of_suspension,
)
from transport.metering.queries import reasons_by_day
from transport.metering.sites import transportation_clocks
from transport.tables import among

MOST_ON_HOME = 6
MOST_BANNERS = 2
USUAL_REMEDY = 3 * DAY


def silence(meter: Telemetry) -> str:
    return f"{meter.hours} hours" if meter.hours < 72 else f"{meter.hours // 24:,} days"


def outage_callout(outage: Outage, actions: Sequence[Link] = ()) -> Callout:
    if outage.suspended_from:
        title = f"Service to {outage.agreement} is suspended from {figures.gas_day(outage.suspended_from)}"
        return Callout(
            title, f"No gas is scheduled until the telemetry works again. {outage.reason}", "bad", actions
        )
    text = f"Its telemetry must work by the end of {figures.day(outage.remedy_by)}. {outage.reason}"
    return Callout(f"Service to {outage.agreement} may be suspended", text, "warn", actions)


def outage_banners(actor: Actor, at: datetime) -> list[Block]:
    outages = visible_outages(actor, at)[:MOST_BANNERS]
    return [outage_callout(it, [Link("See the meter", url("meter", it.agreement_id))]) for it in outages]


SILENCE_COLUMNS = [
    Column("Agreement", "agreement", link=lambda meter: url("meter", meter.agreement_id)),
    Column("Customer", "customer"),
    Column("Silent for", lambda meter: silence(meter) if meter.silent else None, numeric=True, csv=False),
]


def reads_panel(actor: Actor, at: datetime) -> list[Block]:
    today, day = CENTRAL.day_of(at), CENTRAL.last_completed(at - ARRIVES_WITHIN)
    served = visible_agreements(actor, Span(today, today)).filter(tariff__in=transportation_clocks(today))
    if not (meters := served.count()):
        return []
    silent = silent_meters(at)
    doubtful = served.filter(among("pk", may_be_unread(day))).values_list("pk", flat=True)
    unread = sum(map(len, reasons_by_day(list(doubtful), Span(day, day)).values()))
    missing = f"{url('review')}?first={day}&last={day}&kind=missing"
    tiles = [
        Stat(
            "Missing reads",
            f"{unread:,}",
            figures.gas_day(day),
            tone="warn" if unread else "good",
            url=missing,
        ),
        Stat(
            "Silent meters",
            f"{len(silent):,}",
            f"Of {meters:,}",
            tone="bad" if silent else "good",
            url=url("silent"),
        ),
    ]
    body: list[Block] = [Stats(tiles)]
    if silent:
        body.append(Table("Silent meters", SILENCE_COLUMNS, silent[:MOST_ON_HOME]))
    return [Card("Reads", body, [Button("Review reads", url("review"))])]


class SilentMeters(ListPage):
    roles = STAFF
    title = "Silent meters"
    lead = "Transportation meters that have stopped reporting, and those still under a warning or suspension."
    empty = "Every transportation meter is reporting."

    def get_rows(self) -> Sequence[Telemetry]:
        self.outages = {outage.agreement_id: outage for outage in visible_outages(self.actor, self.at)}
        return [*silent_meters(self.at), *(it for it in telemetry(self.at, self.outages) if not it.silent)]

    def get_columns(self) -> Sequence[Column]:
        return [
            *SILENCE_COLUMNS,
            Column("Hours silent", "hours", page=False),
            Column("Meter", "meter"),
            Column("Read through", "read_through", figures.when),
            Column("Status", self._status),
            Column(
                "", lambda it: outage_buttons(it.agreement_id, self.outages.get(it.agreement_id)), csv=False
            ),
        ]

    def _status(self, meter: Telemetry) -> Badge:
        outage = self.outages.get(meter.agreement_id)
        if outage is None:
            return Badge("Silent", "warn")
        if not meter.silent:
            return Badge("Reporting again", "good")
        if outage.suspended_from:
            return Badge(f"Suspended from {figures.day(outage.suspended_from)}", "bad")
        return Badge(f"Warned until {figures.day(outage.remedy_by)}", "warn")


def outage_buttons(agreement_id: int, outage: Outage | None) -> list[Link]:
    if outage is None:
        return [Button("Warn of suspension", url("warn", agreement_id))]
    if outage.suspended_from:
        return [Button("Resume service", url("resume", agreement_id))]
    return [
        Button("Suspend", url("suspend", agreement_id)),
        Button("Lift warning", url("resume", agreement_id)),
    ]


class OutageStep(MeteringPage, FormPage):
    roles = [Role.GAS_SUPPLY]
    tab = "meter"

    def load(self) -> None:
        super().load()
        self.outage = visible_outages(self.actor, self.at).filter(agreement=self.agreement).first()


class WarningForm(forms.Form):
    remedy_by = DayField(label="To be working by the end of gas day")
    reason = TextField(label="What is wrong", help_text="The customer, its agent and its shipper see this.")


class Warn(OutageStep):
    title = "Warn of suspension"
    lead = "Nothing is suspended until you say so, after the day that you give here."
    form_class = WarningForm
    submit_label = "Send warning"
    success_message = "The warning is sent."

    def get_initial(self) -> dict[str, Any]:
        return {"remedy_by": self.today + USUAL_REMEDY}

    def perform(self, data: dict[str, Any]) -> Any:
        return warn_of_suspension(self.actor, self.at, self.agreement.pk, **data)


class FirstDayForm(forms.Form):
    first = DayField(label="From gas day")


class Suspend(OutageStep):
    title = "Suspend service"
    lead = "No gas is scheduled until you resume service. The customer, agent and shipper are told."
    form_class = FirstDayForm
    submit_label = "Suspend service"
    success_message = "The suspension is recorded."
    danger = True

    def get_initial(self) -> dict[str, Any]:
        return {"first": earliest_suspension(self.outage, self.today)} if self.outage else {}

    def perform(self, data: dict[str, Any]) -> None:
        suspend_service(self.actor, self.at, self.agreement.pk, **data)


class Resume(OutageStep):
    lead = "The customer, agent and shipper are told."
    success_message = "The outage is closed."

    def load(self) -> None:
        super().load()
        suspended = self.outage and self.outage.suspended_from
        self.title = self.submit_label = "Resume service" if suspended else "Lift the warning"
        self.form_class = FirstDayForm if suspended else forms.Form

    def get_initial(self) -> dict[str, Any]:
        return {"first": self.today + DAY}

    def perform(self, data: dict[str, Any]) -> None:
        resume_service(self.actor, self.at, self.agreement.pk, **data)
