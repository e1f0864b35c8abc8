"""Plan, look, issue: one form that shows its plan, and then sends it."""

from decimal import Decimal
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.http import HttpResponse

from portal.pages.curtailments.parts import A_DAY, REASON_HELP, OrderForm, order_url
from portal.pages.kit import Block, Callout, CentralDateTimeField, DkField, FormPage, Stat, Stats, TextField
from portal.templatetags.figures import dk, number, when
from transport.actors import Role
from transport.agreements.models import ReceiptPoint
from transport.curtailments.models import Order
from transport.curtailments.operations import deepen_order, issue_order, restore_service
from transport.curtailments.planning import (
    Adjustments,
    Plan,
    Shortfall,
    curtailable_states,
    plan_deepening,
    plan_order,
    plan_restoring,
)
from transport.curtailments.queries import shortfall_at
from transport.notices.queries import unreachable
from transport.options.options import GAS_SUPPLY_PHONE
from transport.options.queries import option
from transport.refusals import Refusal

MOST_CHECKBOXES = 12
MOST_ROWS = 2000  # a form has a limit on its fields
ALLOW, LEAVE = "allow:", "leave-out"


class StepForm(forms.Form):
    shortfall_dk = DkField(label=f"Shortfall now ({A_DAY})")
    from_at = CentralDateTimeField(label="From", required=False, help_text="Blank means at once.")
    reason = TextField(
        label="Reason for adjusting",
        rows=2,
        required=False,
        help_text=REASON_HELP,
    )


class ShortfallForm(StepForm):
    shortfall_dk = DkField(label=f"Shortfall ({A_DAY})")
    points = forms.MultipleChoiceField(label="At these receipt points", required=False)
    state = forms.ChoiceField(label="Or in a whole state", required=False)
    until_at = CentralDateTimeField(label="Until", required=False, help_text="Blank means further notice.")
    cause = forms.CharField(max_length=300, required=False, help_text="Customers read this.")
    drill = forms.BooleanField(label="A drill: notices say so, and nothing is cut or billed", required=False)

    field_order = ["shortfall_dk", "points", "state", "from_at", "until_at", "cause", "drill"]

    def __init__(self, **options: Any):
        super().__init__(**options)
        names = list(ReceiptPoint.objects.order_by("name").values_list("name", flat=True))
        points: Any = self.fields["points"]
        if len(names) <= MOST_CHECKBOXES:
            points.widget = forms.CheckboxSelectMultiple()
        points.choices = [(name, name) for name in names]
        states: Any = self.fields["state"]
        states.choices = [("", "No"), *((state, state) for state in curtailable_states())]


class PlanPage(FormPage):
    template_name = "curtailments/plan.html"
    adjustable = True
    plan: Plan | None = None

    def make_plan(self, data: dict[str, Any], adjustments: Adjustments) -> Plan:
        raise NotImplementedError

    def send(self, data: dict[str, Any], adjustments: Adjustments, seen: str) -> Order:
        raise NotImplementedError

    def get_send_label(self) -> str:
        raise NotImplementedError

    def perform(self, data: dict[str, Any]) -> Order | HttpResponse:
        self.plan = self.make_plan(data, {})  # shown, with what was typed, if an adjustment is refused
        if adjustments := self.adjustments():
            self.plan = self.make_plan(data, adjustments)
        if seen := self.request.POST.get("send"):
            return self.send(data, adjustments, seen)
        return self.render(form=self.form)

    def adjustments(self) -> Adjustments:
        found: dict[str, Decimal | None] = {}
        for name, text in self.request.POST.items():
            if name.startswith(ALLOW) and str(text).strip():
                agreement = name.removeprefix(ALLOW)
                try:
                    found[agreement] = DkField().clean(text)
                except ValidationError as error:
                    raise Refusal(f"{agreement}: {error.messages[0]}") from None
        return found | dict.fromkeys(self.request.POST.getlist(LEAVE))

    def get_context_data(self, **values: Any) -> dict[str, Any]:
        if plan := self.plan:
            sent = self.request.POST
            left_out = set(sent.getlist(LEAVE))
            lines = [line for line in plan.lines if line.why or self.adjustable][:MOST_ROWS]
            numbers = [line.candidate.agreement.number for line in lines]
            values |= {
                "plan": plan,
                "rows": [
                    (line, sent.get(ALLOW + name, ""), name in left_out)
                    for line, name in zip(lines, numbers, strict=True)
                ],
                "hidden_rows": max(0, len(plan.changed) - len(lines)),
                "summary": [*self.summary(plan), *_giving_way(plan)],
                "send_label": self.get_send_label(),
                "adjusting": bool(left_out)
                or any(typed for name, typed in sent.items() if name.startswith(ALLOW)),
            }
        return super().get_context_data(**values)

    def summary(self, plan: Plan) -> list[Block]:
        changed = plan.changed
        blocks: list[Block] = [
            Stats(
                [
                    Stat("Cut by this step", dk(sum(line.cut_dk for line in changed)), unit=A_DAY),
                    Stat("Unmet", dk(plan.unmet_dk), unit=A_DAY, tone="bad" if plan.unmet_dk else "good"),
                    Stat("Agreements limited", number(len(changed)), f"From {when(plan.from_at)}"),
                ]
            )
        ]
        if plan.unmet_dk:
            text = "There is no more interruptible gas to cut here, and a plan never cuts firm service."
            blocks.append(Callout(f"{dk(plan.unmet_dk)} dk a day stays unmet", text, "bad"))
        if silent := unreachable({line.candidate.agreement.customer_id for line in changed}):
            text = f"{_some([one.name for one in silent])}. They go straight to the call list."
            blocks.append(Callout("Some customers have no user or contact", text, "warn"))
        free = [line.candidate for line in plan.lines if line.allowed_dk is None]
        if unread := [one.agreement.number for one in free if one.unknown]:
            text = f"{_some(unread)}. Give them an allowance below if they must cut too."
            blocks.append(Callout("Some sales customers have no daily reads, so take no share", text, "warn"))
        if not option(GAS_SUPPLY_PHONE):
            text = "An admin can set gas supply's phone under Settings."
            blocks.append(Callout("The notice has no phone number to call", text, "warn"))
        return blocks


def _giving_way(plan: Plan) -> list[Block]:
    if not (later := plan.gives_way_to):
        return []
    text = (
        f"Version {later.number} takes effect then, for a shortfall of {dk(later.shortfall_dk)} dk a day. "
        "To change that too, give another step from that time."
    )
    return [Callout(f"This holds only until {when(later.effective_at)}", text, "warn")]


def _some(names: list[str]) -> str:
    return ", ".join(names[:8]) + (f" and {len(names) - 8:,} more" if len(names) > 8 else "")


class PlanOrder(PlanPage):
    roles = [Role.GAS_SUPPLY]
    title = "Plan a curtailment"
    lead = "Say how much gas is short and where. Nothing changes until you issue the plan."
    form_class = ShortfallForm
    success_message = "The order is issued, and its notices are on their way."

    def get_initial(self) -> dict[str, Any]:
        return super().get_initial() | {"points": self.request.GET.getlist("points")}

    @staticmethod
    def wanted(data: dict[str, Any]) -> Shortfall:
        return Shortfall(**{name: value for name, value in data.items() if name != "reason"})

    def make_plan(self, data: dict[str, Any], adjustments: Adjustments) -> Plan:
        return plan_order(self.actor, self.at, self.wanted(data), adjustments)

    def send(self, data: dict[str, Any], adjustments: Adjustments, seen: str) -> Order:
        return issue_order(self.actor, self.at, self.wanted(data), adjustments, data["reason"], seen)

    def get_send_label(self) -> str:
        return "Send the drill" if self.form.cleaned_data.get("drill") else "Issue the order"

    def get_success_url(self, result: Order) -> str:
        return order_url("order", result)


class Deepen(OrderForm, PlanPage):
    title = "Deepen"
    form_class = StepForm
    success_message = "The order is deepened, and its notices are on their way."

    def get_lead(self) -> str:
        shortfall = shortfall_at(self.order, self.at)
        was = f" It was {dk(shortfall)} dk a day." if shortfall else ""
        return f"Enter the whole shortfall as it stands now.{was}"

    def make_plan(self, data: dict[str, Any], adjustments: Adjustments) -> Plan:
        return plan_deepening(
            self.actor, self.at, self.order, data["shortfall_dk"], data["from_at"], adjustments
        )

    def send(self, data: dict[str, Any], adjustments: Adjustments, seen: str) -> Order:
        return deepen_order(self.actor, self.at, self.order.pk, adjustments=adjustments, seen=seen, **data)

    def get_send_label(self) -> str:
        return "Deepen the order"


class RestoreForm(StepForm):
    shortfall_dk = DkField(
        label=f"Shortfall that remains ({A_DAY})",
        initial=0,
        help_text="0 restores everyone and ends the order.",
    )
    reason = None  # type: ignore[assignment]


class Restore(OrderForm, PlanPage):
    title = "Restore service under"
    lead = "Gas goes back to the highest priority first."
    form_class = RestoreForm
    adjustable = False
    success_message = "Service is restored as planned, and the notices are on their way."

    def make_plan(self, data: dict[str, Any], adjustments: Adjustments) -> Plan:
        return plan_restoring(self.actor, self.at, self.order, **data)

    def send(self, data: dict[str, Any], adjustments: Adjustments, seen: str) -> Order:
        return restore_service(self.actor, self.at, self.order.pk, seen=seen, **data)

    def get_send_label(self) -> str:
        return "Restore service"

    def summary(self, plan: Plan) -> list[Block]:
        changed = plan.changed
        free = sum(line.allowed_dk is None for line in changed)
        return [
            Stats(
                [
                    Stat("Fully restored", number(free), f"From {when(plan.from_at)}", tone="good"),
                    Stat("Allowed more", number(len(changed) - free)),
                    Stat("Unchanged", number(len(plan.lines) - len(changed))),
                ]
            )
        ]
