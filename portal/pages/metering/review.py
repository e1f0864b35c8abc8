"""The review queue, and the ways to settle a day in it."""

from collections.abc import Sequence
from typing import Any

from django import forms
from django.core.exceptions import ValidationError

from portal.pages.kit import (
    ActionView,
    Badge,
    Block,
    Button,
    Callout,
    Column,
    DayField,
    DkField,
    FormPage,
    ListPage,
    TextField,
)
from portal.pages.metering.shared import DayPage, NumberField, days_label, error_field, sentence, url
from portal.pages.metering.use import DaysForm
from portal.templatetags import figures
from transport.actors import STAFF
from transport.gas_day import Span
from transport.metering.doubts import Doubt, review_queue, usual_days
from transport.metering.models import Method
from transport.metering.operations import METER_STAFF, record_reads
from transport.metering.review import (
    accept_day,
    estimate_days,
    proposal_for,
    withdraw_estimate,
)
from transport.metering.rows import DayRow
from transport.metering.units import UNITS
from transport.refusals import Refusal


def doubt_url(doubt: Doubt) -> str:
    return url("day", doubt.agreement_id, doubt.first)


def _buttons(doubt: Doubt) -> list[Button]:
    estimate = Button("Estimate", f"{url('estimate', doubt.agreement_id, doubt.first)}?last={doubt.last}")
    accept = Button("Accept", url("accept", doubt.agreement_id, doubt.first), data={"dk": doubt.dk})
    return [accept, estimate] if doubt.counts else [estimate]


class QueueForm(DaysForm):
    kind = forms.ChoiceField(
        label="Show",
        choices=[("", "All days"), ("missing", "Days that do not count"), ("suspicious", "Suspicious days")],
        required=False,
    )


class Queue(ListPage):
    roles = STAFF
    title = "Reads to review"
    lead = "A day that does not count holds up its statement. A suspicious day is billed as read."
    empty = "Nothing needs review in these days."
    filter_form = QueueForm
    columns = [
        Column("Gas days", lambda doubt: days_label(doubt.first, doubt.last), link=doubt_url, csv=False),
        Column("From", "first", page=False),
        Column("Through", "last", page=False),
        Column("Agreement", "agreement", link=lambda doubt: url("use", doubt.agreement_id)),
        Column("Customer", "customer"),
        Column("Meter", "meter", page=False),
        Column(
            "Status", lambda it: Badge("Suspicious", "warn") if it.counts else Badge("Does not count", "bad")
        ),
        Column("Why", lambda doubt: sentence(doubt.reason)),
        Column("Used", "dk", figures.dk),
        Column("", _buttons, csv=False),
    ]

    def get_initial(self) -> dict[str, Any]:
        days = usual_days(self.at)
        return {"first": str(days.first), "last": str(days.last)}

    def get_rows(self) -> Sequence[Doubt]:
        doubts = review_queue(self.at, Span(self.chosen["first"], self.chosen["last"]))
        kind = self.chosen["kind"]
        return [doubt for doubt in doubts if not kind or doubt.counts == (kind == "suspicious")]


class Accept(DayPage, ActionView):
    roles = METER_STAFF
    success_message = "The day is accepted as read."

    def perform(self) -> None:
        try:
            seen = DkField().clean(self.request.POST.get("dk"))
        except ValidationError:
            raise Refusal("Open the day and check its figure before you accept it.") from None
        accept_day(self.actor, self.at, self.agreement.pk, self.day, seen)

    def get_success_url(self, result: Any) -> str:
        return ""


class EstimateForm(forms.Form):
    method = forms.TypedChoiceField(
        label="The first method that can be used",
        choices=[(method.value, f"{step}. {method.label}") for step, method in enumerate(Method, 1)],
        coerce=Method,
        widget=forms.RadioSelect,
    )
    dk = DkField(
        label="Quantity a day",
        required=False,
        help_text="What the customer's meter or records show. Leave it blank to correct our own read "
        "for a known error, or to take the proposal from similar periods.",
    )
    error_percent = error_field(
        label="That meter's error",
        required=False,
        help_text="For methods 1 and 2. Positive if it runs fast, negative if slow.",
    )
    note = TextField(
        label="Why the earlier methods cannot be used",
        required=False,
        help_text="Needed for all but method 1. The customer sees it.",
    )
    last = DayField(
        label="Through gas day", help_text="In a run of days, those with a sound read are left alone."
    )


class EstimateDays(DayPage, FormPage):
    roles = METER_STAFF
    form_class = EstimateForm
    submit_label = "Record estimate"

    def get_title(self) -> str:
        return f"Estimate {figures.gas_day(self.day)} · {self.agreement}"

    def get_lead(self) -> str:
        use = self.seen.use
        if use.dk is None:
            return f"The day does not count because {use.fault}."
        return f"The day now stands at {figures.dk(use.dk)} dk."

    def get_initial(self) -> dict[str, Any]:
        return {"last": self.day, **super().get_initial()}

    def get_blocks(self) -> Sequence[Block]:
        if proposal := proposal_for(self.agreement, self.day):
            text = f"That is {proposal.basis}. To use it, choose method 3 and leave the quantity blank."
            return [Callout(f"Similar periods propose {figures.dk(proposal.dk)} dk", text)]
        return [
            Callout("There is no proposal", "The meter has no sound read in the nine weeks before this day.")
        ]

    def perform(self, data: dict[str, Any]) -> Any:
        span = Span(self.day, data.pop("last"))
        return estimate_days(self.actor, self.at, self.agreement.pk, span, **data)

    def get_success_message(self, result: Any) -> str:
        days = "the day" if len(result) == 1 else f"{len(result)} days"
        return f"Estimated {days} at {figures.dk(sum(result.values()))} dk."


class WithdrawEstimate(DayPage, ActionView):
    roles = METER_STAFF
    success_message = "The estimate is withdrawn."

    def perform(self) -> None:
        withdraw_estimate(self.actor, self.at, self.agreement.pk, self.day)


class ReadForm(forms.Form):
    quantity = NumberField(label="The day's use")
    unit = forms.ChoiceField(choices=[("", "Choose a unit"), *((unit, unit) for unit in UNITS.values())])
    pressure_psig = NumberField("psig", label="Pressure", required=False)
    temperature_f = NumberField("°F", label="Temperature", required=False, min_value=None)
    supercompressibility = NumberField(required=False, help_text="The multiplier, needed at 20 psig or more.")

    groups = {
        "Read": ["quantity", "unit"],
        "Only for an uncorrected volume": ["pressure_psig", "temperature_f", "supercompressibility"],
    }


class EnterRead(DayPage, FormPage):
    roles = METER_STAFF
    lead = "What the utility's meter recorded for the whole gas day. It outranks hourly and dial reads."
    form_class = ReadForm
    submit_label = "Record read"
    success_message = "The read is recorded."

    def get_title(self) -> str:
        return f"Read for {figures.gas_day(self.day)} · {self.agreement}"

    def perform(self, data: dict[str, Any]) -> Any:
        return record_reads(self.actor, self.at, [DayRow(self.seen.site.number, self.day, **data)])
