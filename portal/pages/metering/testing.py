"""Meter tests: what is due, requests, and calibration records."""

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
    Column,
    DayField,
    DollarsField,
    Facts,
    FormPage,
    Link,
    ListPage,
    Page,
    Text,
    TextField,
)
from portal.pages.kit.lists import DayFilter, Rows
from portal.pages.metering.shared import MeteringPage, days_label, error_field, url
from portal.templatetags import figures
from transport.actors import EVERYONE, STAFF, Role
from transport.agreements.queries import nearest_terms
from transport.gas_day import CENTRAL, DAY
from transport.metering import calibration
from transport.metering.estimates import TOLERANCE_PERCENT
from transport.metering.models import MeterTest
from transport.metering.operations import METER_STAFF
from transport.metering.schedules import (
    NOTICE,
    ON_SCHEDULE_WITHIN,
    REVISION_WITHIN,
    error_text,
    open_requests,
    schedules,
    tests_due,
    verdict,
    visible_tests,
    who_pays,
)
from transport.refusals import NotFound


def result(test: MeterTest) -> Badge:
    return Badge("Failed", "bad") if abs(test.error_percent) > TOLERANCE_PERCENT else Badge("Passed", "good")


TEST_COLUMNS = [
    Column("Tested", "tested_on", figures.day, link=lambda test: url("test", test.pk)),
    Column("Kind", "get_kind_display", sort="kind"),
    Column("Found", lambda test: error_text(test.error_percent), sort="error_percent"),
    Column("Result", result),
]


class Records(ListPage):
    roles = EVERYONE
    title = "Meter tests"
    lead = "A meter more than 2% out has its past reads corrected."
    empty = "No test is on record. An agreement's Meter tab shows when the next is due."
    search = ["agreement__number", "agreement__customer__name", "meter__number"]
    filters = {"since": DayFilter("tested_on", "gte", label="From")}
    columns = [
        *TEST_COLUMNS,
        Column("Agreement", "agreement.number", link=lambda test: url("meter", test.agreement_id)),
        Column("Customer", "agreement.customer.name"),
        Column("Meter", "meter.number"),
        Column("Corrected from", "corrects_from", figures.day),
    ]

    def get_rows(self) -> Any:
        return visible_tests(self.actor)


class Due(ListPage):
    roles = STAFF
    title = "Tests due"
    costly_order = True
    stacked = True
    lead = "Transportation meters are calibrated yearly and flow tested every five years."
    empty = "No transportation meter is in service."
    search = ["agreement__number", "agreement__customer__name", "meter__number"]

    def get_rows(self) -> Rows:
        self.today = self.at.astimezone(CENTRAL.zone).date()
        return tests_due(self.actor, self.today)

    def get_columns(self) -> Sequence[Column]:
        return [
            Column("Agreement", "agreement.number", link=lambda due: url("meter", due.agreement_id)),
            Column("Customer", "agreement.customer.name"),
            Column("Status", self._status),
            Column("Requested for", "requested_for", figures.day),
            Column("Calibration due", "calibration_due", figures.day),
            Column("Flow test due", "flow_test_due", figures.day),
            Column("Last tested", "last_tested", figures.day, page=False),
            Column("", lambda due: Button("Record a test", url("record-test", due.agreement_id)), csv=False),
        ]

    def _status(self, due: Any) -> Badge:
        if due.next_on < self.today:
            return Badge("Overdue", "bad")
        if due.requested_for:
            return Badge("Requested", "info")
        return (
            Badge("Due soon", "warn")
            if due.next_on <= self.today + ON_SCHEDULE_WITHIN
            else Badge("In date", "good")
        )


class Record(Page):
    roles = EVERYONE
    template_name = "metering/record.html"

    def load(self) -> None:
        test = visible_tests(self.actor).filter(pk=self.kwargs["pk"]).first()
        if test is None:
            raise NotFound
        self.test = test

    def get_title(self) -> str:
        return f"Calibration record · {self.test.meter}"

    def get_badges(self) -> Sequence[Block]:
        return [result(self.test)]

    def get_actions(self) -> Sequence[Link]:
        question = "Withdraw this record, with its correction and any charge?"
        return [Button("Withdraw", url("withdraw-test", self.test.pk), danger=True, confirm=question)]

    def get_blocks(self) -> Sequence[Block]:
        test = self.test
        facts: list[tuple[str, Any]] = [
            ("Customer", test.agreement.customer.name),
            ("Agreement", Link(test.agreement.number, url("meter", test.agreement_id))),
            ("Tested", f"{figures.day(test.tested_on)}, by {test.tester}"),
            ("Kind", test.get_kind_display()),
            (
                "Asked for",
                f"By the customer, on {figures.when(test.request.requested_at)}"
                if test.request
                else "By the utility",
            ),
            ("Found", error_text(test.error_percent)),
            (
                "Paid by",
                "The utility"
                if test.customer_pays is None
                else f"The customer: {figures.dollars(test.customer_pays)}",
            ),
        ]
        blocks: list[Block] = [Card("The test", Facts(facts), note=verdict(test))]
        if days := test.corrects:
            first = max(days.first, days.last - 365 * DAY)
            use = f"{url('use', test.agreement_id)}?first={first}&last={days.last}"
            correction = [
                ("Gas days", Link(days_label(days.first, days.last), use)),
                (
                    "Starting at",
                    "The known onset"
                    if test.onset_known
                    else "Midway since the meter was last known to be right",
                ),
                ("True use", f"What was recorded ÷ {figures.number(1 + test.error_percent / 100)}"),
                ("Revised statements due", figures.day(test.tested_on + REVISION_WITHIN)),
            ]
            blocks.append(Card("The correction", Facts(correction)))
        if test.findings:
            blocks.append(Card("Findings", Text(test.findings)))
        return blocks


class RecordForm(forms.Form):
    tested_on = DayField(
        label="Tested on", help_text="For a device tested after removal, the day it came out."
    )
    kind = forms.ChoiceField(
        choices=MeterTest.Kind.choices, help_text="A flow test counts as a calibration too."
    )
    tester = forms.CharField(label="Tested by", max_length=200)
    error_percent = error_field(
        label="Error as found",
        help_text="At the customer's average flow. Positive if it ran fast, negative if slow.",
    )
    onset = DayField(
        label="The error began on",
        required=False,
        help_text="If unknown, an error above 2% is corrected from midway since the last test.",
    )
    cost = DollarsField(
        label="Cost of the test", min_value=0, required=False, help_text="Billed only if the meter passes."
    )
    findings = TextField(
        required=False,
        rows=5,
        help_text="Instruments, readings as found and as left, and witnesses. The customer gets a copy.",
    )


class RecordTest(MeteringPage, FormPage):
    roles = METER_STAFF
    tab = "meter"
    title = "Record a meter test"
    form_class = RecordForm
    submit_label = "Record test"
    success_message = "The test is recorded, and the customer has a copy."

    def load(self) -> None:
        super().load()
        self.asked = open_requests(self.actor).filter(agreement=self.agreement).first()

    def get_form(self) -> forms.Form:
        form = super().get_form()
        if not (self.asked and self.asked.off_schedule):
            del form.fields["cost"]
        return form

    def get_initial(self) -> dict[str, Any]:
        return {"tested_on": calibration.today_for(self.agreement, self.at)}

    def get_blocks(self) -> Sequence[Block]:
        return [Callout("The customer asked for a test", who_pays(self.asked))] if self.asked else []

    def perform(self, data: dict[str, Any]) -> MeterTest:
        return calibration.record_test(self.actor, self.at, self.agreement.pk, **data)

    def get_success_url(self, result: MeterTest) -> str:
        return url("test", result.pk)


class WithdrawTest(ActionView):
    roles = METER_STAFF
    success_message = "The record is withdrawn."
    success_url = "metering:tests"

    def perform(self) -> None:
        calibration.withdraw_test(self.actor, self.at, self.kwargs["pk"])


class RequestForm(forms.Form):
    wanted_on = DayField(label="Test on", help_text="At least 14 days from today. You may be there to watch.")
    reason = TextField(label="What makes you doubt the meter", required=False)


class RequestTest(MeteringPage, FormPage):
    roles = [Role.CUSTOMER, *METER_STAFF]
    tab = "meter"
    title = "Request a meter test"
    form_class = RequestForm
    submit_label = "Send request"
    success_message = "The request is sent to gas supply."

    def get_initial(self) -> dict[str, Any]:
        return {"wanted_on": calibration.today_for(self.agreement, self.at) + NOTICE}

    def get_blocks(self) -> Sequence[Block]:
        meter = nearest_terms([self.agreement.pk], self.today)[self.agreement.pk].meter_id
        free_from = figures.day(schedules([meter])[meter].on_schedule_from)
        text = f"The utility pays for a test from {free_from}."
        text += " Before then the customer pays, unless the meter is more than 2% out."
        return [Callout("Who pays", text)]

    def perform(self, data: dict[str, Any]) -> Any:
        return calibration.request_test(self.actor, self.at, self.agreement.pk, **data)


class WithdrawRequest(ActionView):
    roles = [Role.CUSTOMER, *METER_STAFF]
    success_message = "The request is withdrawn."

    def perform(self) -> None:
        calibration.withdraw_request(self.actor, self.at, self.kwargs["pk"])
