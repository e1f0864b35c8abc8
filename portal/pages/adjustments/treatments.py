from typing import Any

from django import forms
from django.db.models import QuerySet
from django.urls import reverse
from django_filters import ChoiceFilter

from portal.pages.kit import (
    ActionView,
    AgreementField,
    Badge,
    Button,
    Column,
    DayField,
    FormPage,
    Link,
    ListPage,
    TextField,
)
from portal.pages.kit.lists import DayFilter
from portal.templatetags.figures import day, when
from transport.actors import STAFF
from transport.balancing.models import Treatment
from transport.balancing.operations import DECIDERS, treat_days, withdraw_treatment
from transport.balancing.rules import TreatmentKind
from transport.facts import MOST_REASON

EXCUSED = "the days are netted and cashed out at 100%, and their penalties and pipeline shares are waived"
EFFECTS = {
    TreatmentKind.WAIVE_UNDELIVERED: "gas burned with nothing received is an ordinary imbalance",
    TreatmentKind.REPLACEMENT: "the utility's gas is billed at the replacement rate, not the firm one",
    TreatmentKind.UTILITY_CUT: EXCUSED,
    TreatmentKind.FORCE_MAJEURE: EXCUSED,
}


def _withdraw(treatment: Treatment) -> Badge | Button:
    if treatment.superseded_at:
        return Badge("Withdrawn")
    url = reverse("adjustments:withdraw-treatment", args=[treatment.pk])
    return Button("Withdraw", url, confirm="Balance these days in the ordinary way again?")


class Treatments(ListPage):
    roles = STAFF
    title = "Treatments"
    lead = "Days that are balanced otherwise than usual. The statement shows each reason."
    empty = "Every day is balanced in the ordinary way."
    search = ["agreement__number", "agreement__customer__name", "reason"]
    filters = {
        "kind": ChoiceFilter(
            choices=[(kind.value, kind.label) for kind in TreatmentKind], label="Kind", empty_label="All"
        ),
        "since": DayFilter("end", "gte", label="From"),
    }
    columns = [
        Column("Agreement", "agreement.number"),
        Column("Treatment", "get_kind_display", sort="kind"),
        Column("From", "start", day),
        Column("To", "end", day),
        Column("Reason", "reason"),
        Column("Withdrawn", "superseded_at", when, page=False),
        Column("", _withdraw, csv=False),
    ]

    def get_rows(self) -> QuerySet[Treatment]:
        return Treatment.objects.select_related("agreement").order_by("-start", "-pk")

    def row_url(self, treatment: Treatment) -> str:
        return reverse(
            "statements:balance", args=[treatment.agreement_id], query={"month": f"{treatment.start:%Y-%m}"}
        )

    def get_actions(self) -> list[Link]:
        return [Button("Treat days", reverse("adjustments:treat"), primary=True)]


class TreatmentForm(forms.Form):
    agreement = AgreementField()
    kind = forms.TypedChoiceField(
        label="Treatment",
        coerce=TreatmentKind,
        choices=[(kind.value, f"{kind.label}: {effect}") for kind, effect in EFFECTS.items()],
        widget=forms.RadioSelect,
    )
    start = DayField(label="First gas day")
    end = DayField(label="Last gas day")
    reason = TextField(max_length=MOST_REASON, help_text="The customer reads this on the statement.")


class TreatDays(FormPage):
    roles = DECIDERS
    title = "Treat days otherwise"
    form_class = TreatmentForm
    submit_label = "Record treatment"
    success_message = "The treatment is recorded. The statement follows within a minute."
    success_url = "adjustments:treatments"

    def perform(self, data: dict[str, Any]) -> Treatment:
        return treat_days(self.actor, self.at, **data | {"agreement": data["agreement"].number})


class WithdrawTreatment(ActionView):
    roles = DECIDERS
    success_message = "The treatment is withdrawn."

    def perform(self) -> None:
        withdraw_treatment(self.actor, self.at, self.kwargs["pk"])
