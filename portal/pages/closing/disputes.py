from collections.abc import Sequence
from typing import Any

from django import forms
from django.db.models import QuerySet
from django.urls import reverse
from django_filters import ChoiceFilter

from billing.issued import disputes
from billing.issued.models import Dispute, Effect
from billing.issued.queries import get_statement
from billing.issued.rules import line_name
from billing.statements.contents import as_line
from portal.pages.closing.parts import document_url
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
    Row,
    Table,
    Text,
    TextField,
    counting,
)
from portal.pages.kit.blocks import Tone
from portal.pages.statements.blocks import adjustment_buttons
from portal.templatetags.figures import day, dollars, month, when
from transport.actors import EVERYONE, Role

TONES: dict[str, Tone] = {"open": "warn", "upheld": "good", "declined": "neutral", "withdrawn": "neutral"}


unanswered = counting(lambda actor: Dispute.objects.filter(status=Dispute.Status.OPEN), Role.BILLING)


def dispute_url(dispute: Dispute) -> str:
    return reverse("closing:dispute", args=[dispute.pk])


def read_url(dispute: Dispute) -> str:
    return reverse("metering:day", args=[dispute.statement.agreement_id, dispute.gas_day])


def badges(dispute: Dispute) -> list[Block]:
    complaint = [Badge("Formal complaint", "bad")] if dispute.under_complaint else []
    return [Badge(dispute.get_status_display(), TONES[dispute.status]), *complaint]


ABOUT = Column("About", "subject")
STANDING = [
    Column("Amount", "amount", dollars),
    Column("Opened", "opened_at", when),
    Column("Status", badges, sort="status"),
]


def dispute_table(rows: Sequence[Dispute]) -> Table:
    return Table("Disputes", [ABOUT, *STANDING], rows, row_url=dispute_url)


class Disputes(ListPage):
    roles = EVERYONE
    title = "Disputes"
    empty = "Nothing has been disputed. A customer disputes a line or a day from its issued statement."
    search = ["statement__agreement__number", "statement__agreement__customer__name", "subject", "reason"]
    filters = {"status": ChoiceFilter(choices=Dispute.Status.choices, label="Status", empty_label="All")}
    columns = [
        ABOUT,
        Column("Agreement", "statement.agreement.number"),
        Column("Month", "statement.month", month),
        Column("Document", "statement.reference", link=lambda one: document_url(one.statement)),
        *STANDING,
    ]

    def get_rows(self) -> QuerySet[Dispute]:
        return disputes.visible_disputes(self.actor)

    def row_url(self, dispute: Dispute) -> str:
        return dispute_url(dispute)


class DisputeForm(forms.Form):
    line = forms.TypedChoiceField(coerce=int, empty_value=None, required=False, label="A line")
    gas_day = DayField(required=False, label="Or a gas day")
    amount = DollarsField(
        required=False,
        label="Amount in dispute",
        help_text="Leave it blank for the whole line, or for one day's even share of the bill.",
    )
    reason = TextField(label="What is wrong")


class OpenDispute(FormPage):
    roles = disputes.DISPUTERS
    lead = "The amount in dispute draws no late charge while the utility looks into it. The rest stays due."
    form_class = DisputeForm
    submit_label = "Send the dispute"
    success_message = "The dispute is on record."

    def load(self) -> None:
        self.statement = get_statement(self.actor, self.kwargs["number"])

    def get_title(self) -> str:
        return f"Dispute {self.statement.reference}, {month(self.statement.month)}"

    def get_form(self) -> forms.Form:
        form: Any = super().get_form()
        lines = self.statement.lines.filter(effect=Effect.BILLED).order_by("position")
        named = [(row.position, f"{line_name(as_line(row))}: {dollars(row.amount)}") for row in lines]
        form.fields["line"].choices = [("", "No line"), *named]
        form.fields["gas_day"].widget.attrs.update(
            min=self.statement.first_day.isoformat(), max=self.statement.last_day.isoformat()
        )
        return form

    def perform(self, data: dict[str, Any]) -> Dispute:
        return disputes.open_dispute(self.actor, self.at, self.statement.number, **data)

    def get_success_url(self, result: Dispute) -> str:
        return dispute_url(result)


class _AboutDispute(Page):
    menu = "closing:disputes"

    def load(self) -> None:
        self.dispute = disputes.get_dispute(self.actor, self.kwargs["pk"])

    def get_lead(self) -> str:
        statement = self.dispute.statement
        return f"{statement.agreement.customer}, {statement.agreement.number}, {month(statement.month)}."

    def get_success_url(self, result: Dispute) -> str:
        return dispute_url(result)

    def objection(self) -> Card:
        one = self.dispute
        facts = [
            ("Document", Link(str(one.statement), document_url(one.statement))),
            ("About", Link(one.subject, read_url(one)) if one.gas_day else one.subject),
            ("Amount", dollars(one.amount)),
        ]
        if one.complaint_at:
            ended = f" to {day(one.complaint_ended_at)}" if one.complaint_ended_at else ""
            facts.append(("Formal complaint", f"{one.complaint}, from {day(one.complaint_at)}{ended}"))
        note = f"{one.opened_by}, {when(one.opened_at)}"
        return Card("The customer's objection", [Text(one.reason), Facts(facts)], note=note)


class OneDispute(_AboutDispute):
    roles = EVERYONE

    def get_title(self) -> str:
        return f"Dispute: {self.dispute.subject}"

    def get_badges(self) -> list[Block]:
        return badges(self.dispute)

    def get_actions(self) -> list[Link]:
        one, args = self.dispute, [self.dispute.pk]
        actions: list[Link] = []
        if one.status == Dispute.Status.OPEN:
            actions += [
                Button("Answer", reverse("closing:answer", args=args), primary=True),
                Button("Withdraw", reverse("closing:withdraw", args=args), confirm="Withdraw this dispute?"),
            ]
        if one.under_complaint:
            return [*actions, Button("The complaint has ended", reverse("closing:end-complaint", args=args))]
        return [*actions, Button("Mark a formal complaint", reverse("closing:complaint", args=args))]

    def get_blocks(self) -> list[Block]:
        one, blocks = self.dispute, list[Block]()
        if disputes.holding(self.at).filter(pk=one.pk).exists():
            text, fixes = "", []
            if disputes.awaits_correction(one.pk, self.at):
                text = "It is held until the utility issues the correction."
                fixes = adjustment_buttons(one.statement.agreement, one.statement.month)
                fixes.append(Button("Answer again", reverse("closing:answer", args=[one.pk])))
            blocks.append(Callout(f"{dollars(one.amount)} draws no late charge for now", text, actions=fixes))
        cards = [self.objection()]
        if one.answer:
            cards.append(Card("The utility's answer", Text(one.answer), note=when(one.closed_at)))
        return [*blocks, Row(cards)]


class AnswerForm(forms.Form):
    upheld = forms.TypedChoiceField(
        label="Outcome",
        choices=[("yes", "Upheld: a correction will follow"), ("no", "Declined: the statement stands")],
        coerce=lambda choice: choice == "yes",
        widget=forms.RadioSelect,
    )
    answer = TextField(rows=5, help_text="The customer reads this.")


class Answer(_AboutDispute, FormPage):
    roles = [Role.BILLING]
    title = "Answer a dispute"
    form_class = AnswerForm
    submit_label = "Send the answer"
    success_message = "The customer has been told."

    def get_blocks(self) -> list[Block]:
        return [self.objection()]

    def perform(self, data: dict[str, Any]) -> Dispute:
        return disputes.answer_dispute(self.actor, self.at, self.dispute.pk, **data)


class ComplaintForm(forms.Form):
    reference = forms.CharField(max_length=200, help_text="The commission's docket or case number.")


class MarkComplaint(_AboutDispute, FormPage):
    roles = [Role.BILLING]
    title = "Mark a formal complaint"
    form_class = ComplaintForm
    submit_label = "Mark it"
    success_message = "The amount draws no late charge until the complaint ends."

    def perform(self, data: dict[str, Any]) -> Dispute:
        return disputes.mark_complaint(self.actor, self.at, self.dispute.pk, **data)


class EndComplaint(_AboutDispute, ActionView):
    roles = [Role.BILLING]
    success_message = "The complaint has ended."

    def perform(self) -> Dispute:
        return disputes.end_complaint(self.actor, self.at, self.dispute.pk)


class Withdraw(_AboutDispute, ActionView):
    roles = [Role.CUSTOMER]
    success_message = "The dispute is withdrawn."

    def perform(self) -> Dispute:
        return disputes.withdraw_dispute(self.actor, self.at, self.dispute.pk)
