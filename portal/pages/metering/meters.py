"""An agreement's Meter tab, and exchanges."""

from collections.abc import Sequence
from typing import Any

from django import forms

from portal.pages.kit import (
    ActionView,
    Badge,
    Block,
    Button,
    Callout,
    Card,
    CentralDateTimeField,
    Column,
    Facts,
    FormPage,
    Link,
    Row,
    Table,
    TextField,
)
from portal.pages.metering.shared import MeteringPage, NumberField, url
from portal.pages.metering.telemetry import outage_buttons, outage_callout, silence
from portal.pages.metering.testing import TEST_COLUMNS
from portal.templatetags import figures
from transport.agreements.access import visible_agreements
from transport.agreements.models import Meter
from transport.agreements.queries import nearest_terms
from transport.gas_day import Span
from transport.metering.exchanges import record_exchange, withdraw_exchange
from transport.metering.operations import METER_STAFF
from transport.metering.outages import telemetry, visible_outages
from transport.metering.schedules import open_requests, schedules, visible_tests, who_pays
from transport.metering.viewing import exchanges_seen, last_day_seen


class MeterTab(MeteringPage):
    tab = "meter"

    def get_actions(self) -> Sequence[Link]:
        return [
            Button("Request a test", url("request-test", self.agreement.pk)),
            Button("Record a test", url("record-test", self.agreement.pk)),
            Button("Record an exchange", url("exchange", self.agreement.pk)),
        ]

    def get_blocks(self) -> Sequence[Block]:
        pk = self.agreement.pk
        last = last_day_seen(self.actor, self.agreement, self.today)
        meter = nearest_terms([pk], last)[pk].meter
        facts = [
            ("Number", meter.number),
            ("Altitude factor", figures.number(meter.altitude_factor)),
            ("Dials", meter.register_dials),
            ("Rating", meter.cfh and f"{meter.cfh:,} cfh"),
        ]
        cards = [Card("Meter", Facts(facts))]
        notices: list[Block] = []
        if visible_agreements(self.actor, Span(self.today, self.today)).filter(pk=pk).exists():
            notices = self._notices()
            cards.append(self._upkeep(meter))
        tests = list(visible_tests(self.actor).filter(agreement=pk))
        blocks = [
            *notices,
            Row(cards),
            Card("Tests", Table("Tests", TEST_COLUMNS, tests, empty="No test is on record.")),
        ]
        if exchanges := exchanges_seen(self.actor, self.agreement):
            blocks.append(Card("Exchanges", Table("Exchanges", EXCHANGE_COLUMNS, exchanges)))
        return blocks

    def _notices(self) -> list[Block]:
        self.outage = visible_outages(self.actor, self.at).filter(agreement=self.agreement).first()
        found: list[Block] = []
        if self.outage and self.actor.is_staff:  # clients have it as a banner
            found.append(outage_callout(self.outage, outage_buttons(self.agreement.pk, self.outage)))
        for request in open_requests(self.actor).filter(agreement=self.agreement):
            withdraw = Button(
                "Withdraw request", url("withdraw-request", request.pk), confirm="Withdraw this request?"
            )
            title = f"A test is requested for {figures.gas_day(request.wanted_on)}"
            reason = f" The reason given: {request.reason}" if request.reason else ""
            found.append(Callout(title, who_pays(request) + reason, actions=[withdraw]))
        return found

    def _upkeep(self, meter: Meter) -> Card:
        facts: list[tuple[str, Any]] = []
        actions: list[Link] = []
        for it in telemetry(self.at, [self.agreement.pk]):
            state = Badge(f"Silent for {silence(it)}", "bad") if it.silent else Badge("Reporting", "good")
            facts = [("Telemetry", state), ("Read through", figures.when(it.read_through, self.clock))]
            actions = [] if self.outage else outage_buttons(self.agreement.pk, None)
        schedule = schedules([meter.pk])[meter.pk]
        for label, due in (
            ("Calibration due", schedule.calibration_due),
            ("Flow test due", schedule.flow_test_due),
        ):
            facts.append((label, figures.day(due) + (", overdue" if due < self.today else "")))
        return Card("Upkeep", Facts(facts), actions)


EXCHANGE_COLUMNS = [
    Column("Exchanged", "exchanged_at", figures.when),
    Column("Old meter's last reading", "old_register", figures.number),
    Column("New meter's first reading", "new_register", figures.number),
    Column("Note", "note"),
    Column(
        "", lambda it: Button("Withdraw", url("withdraw-exchange", it.pk), confirm="Withdraw this exchange?")
    ),
]


class ExchangeForm(forms.Form):
    exchanged_at = CentralDateTimeField(label="Exchanged at")
    old_register = NumberField(label="Old meter's last reading", help_text="In the unit of its dial reads.")
    new_register = NumberField(label="New meter's first reading")
    new_dials = forms.IntegerField(
        label="New meter's dials", required=False, help_text="Only if the number differs."
    )
    note = TextField(required=False, help_text="Such as the two serial numbers.")


class RecordExchange(MeteringPage, FormPage):
    roles = METER_STAFF
    tab = "meter"
    title = "Record a meter exchange"
    lead = "The meter keeps its number. The day's use is what the old and the new device measured together."
    form_class = ExchangeForm
    submit_label = "Record exchange"
    success_message = "The exchange is recorded."

    def perform(self, data: dict[str, Any]) -> Any:
        return record_exchange(self.actor, self.at, self.agreement.pk, **data)


class WithdrawExchange(ActionView):
    roles = METER_STAFF
    success_message = "The exchange is withdrawn."

    def perform(self) -> None:
        withdraw_exchange(self.actor, self.at, self.kwargs["pk"])
