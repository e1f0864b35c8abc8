from collections.abc import Sequence
from typing import Any

from django.http import HttpRequest, HttpResponseBase
from django.urls import reverse
from django_filters import ChoiceFilter

from billing.extensions.models import Extension, Status
from billing.extensions.queries import get_extension, principal_to_come, unpaid, visible_extensions
from billing.extensions.rules import POLICIES, READINGS, Payment
from billing.working import values_of
from portal.pages.gas_cost.lines import workbook_response, working
from portal.pages.kit import (
    Badge,
    Block,
    Button,
    Callout,
    Card,
    Column,
    Facts,
    Link,
    ListPage,
    Page,
    Stat,
    Stats,
    Table,
    Text,
)
from portal.pages.kit.blocks import Tone
from portal.templatetags.figures import day, dollars, number
from transport.actors import STAFF, Role
from transport.quantities import ZERO

READERS = (Role.CUSTOMER, *STAFF)
TONES: dict[str, Tone] = {
    Status.DRAFT: "warn",
    Status.BILLED: "good",
    Status.SECURED: "info",
    Status.FINANCED: "info",
}


def status_badge(extension: Extension) -> Badge:
    return Badge(extension.get_status_display(), TONES.get(extension.status, "neutral"))


def schedule_table(payments: Sequence[Any], *extra: Column) -> Table:
    """Of stored payments, or of a `Payment` schedule that is only proposed."""
    principal, interest = (
        sum((getattr(one, name) for one in payments), ZERO) for name in ("principal", "interest")
    )
    left, after = principal, {}
    for payment in payments:
        after[payment.number] = left = left - payment.principal
    columns = [
        Column("Payment", lambda one: str(one.number) if isinstance(one, Payment) else one.label),
        Column("Due", "due_on", day),
        Column("Amount", lambda one: one.principal + one.interest, dollars),
        Column("Principal", "principal", dollars),
        Column("Interest", "interest", dollars),
        Column("Left after it", lambda one: after[one.number], dollars),
        *extra,
    ]
    total = [
        "Total",
        "",
        dollars(principal + interest),
        dollars(principal),
        dollars(interest),
        "",
        *[""] * len(extra),
    ]
    return Table("Payments", columns, payments, total=total)


class Extensions(ListPage):
    roles = READERS
    title = "Extensions"
    lead = "What customers contribute toward mains, telemetry and other equipment for interruptible service."
    empty = "No contribution has been worked out yet."
    search = ["name", "agreement__number", "agreement__customer__name", "surety"]
    filters = {"status": ChoiceFilter(choices=Status.choices, label="Status", empty_label="All")}
    columns = [
        Column("Number", "number", sort="id"),
        Column("Work", "name"),
        Column("Agreement", "agreement.number"),
        Column("Customer", "agreement.customer.name"),
        Column("Kind", "policy.name", sort="kind"),
        Column("Contribution", "contribution", dollars),
        Column("Status", status_badge, sort="status"),
    ]

    def get_rows(self) -> Any:
        return visible_extensions(self.actor)

    def row_url(self, row: Extension) -> str:
        return reverse("extensions:detail", args=[row.pk])

    def get_actions(self) -> Sequence[Link]:
        return [
            Button(
                f"New {policy.name.lower()}", reverse("extensions:new", args=[kind]), primary=policy.may_defer
            )
            for kind, policy in reversed(POLICIES.items())
        ]


class Detail(Page):
    roles = READERS

    def load(self) -> None:
        self.extension = get_extension(self.actor, self.kwargs["pk"])

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
        if request.GET.get("format") == "xlsx":
            readings = [("Reading", text) for text in READINGS]
            return workbook_response(self.get_title(), f"{self.get_lead()}.", self.extension.lines, readings)
        return self.render()

    def get_title(self) -> str:
        return f"{self.extension.number} · {self.extension.name}"

    def get_lead(self) -> str:
        agreement = self.extension.agreement
        return f"{self.extension.policy.name} for {agreement.customer}, agreement {agreement.number}"

    def get_badges(self) -> Sequence[Block]:
        return [status_badge(self.extension)]

    def step(self, label: str, name: str, **options: Any) -> Button:
        return Button(label, reverse(f"extensions:{name}", args=[self.extension.pk]), **options)

    def get_actions(self) -> Sequence[Link]:
        status = self.extension.status
        return [
            Button("Workbook", f"{self.request.path}?format=xlsx"),
            *([self.step("Edit", "edit")] if status == Status.DRAFT else []),
            *(
                [self.step("Cancel contribution", "cancel", danger=True)]
                if status != Status.CANCELLED
                else []
            ),
        ]

    def get_blocks(self) -> Sequence[Block]:
        extension, values = self.extension, values_of(self.extension.lines)
        payments = list(extension.payments.all())
        tiles = [
            Stat("Cost", dollars(values["cost"])),
            *([Stat("Gross-up for income tax", dollars(values["gross-up"]))] if "gross-up" in values else []),
            Stat("Contribution", dollars(extension.contribution)),
        ]
        if payments and extension.status != Status.CANCELLED:
            tiles.append(Stat("Billed and unpaid", dollars(unpaid(extension))))
        return [
            Stats(tiles),
            *self._security(),
            *self._next_step(),
            Card("Worksheet", working(extension.lines, opened=True)),
            *([self._payments(payments)] if payments else []),
            Card("Readings", Text("\n\n".join(READINGS), muted=True)),
        ]

    def _next_step(self) -> list[Block]:
        if self.extension.status != Status.DRAFT:
            return []
        ways = [self.step("Bill at once", "bill", primary=True)]
        if self.extension.policy.may_defer:
            ways += [self.step("Secure for five years", "secure"), self.step("Finance", "finance")]
        text = "Settle this before the work starts. The worksheet is then fixed, and the customer can see it."
        return [Callout("How will it be paid?", text, "info", ways)]

    def _security(self) -> list[Block]:
        one = self.extension
        if not one.instrument:
            return []
        facts = [
            ("Instrument", one.get_instrument_display()),
            ("Surety", one.surety),
            ("In service", day(one.in_service_on)),
            ("Secured through", day(one.secured_through)),
        ]
        steps = [self.step("Amend", "secure"), self.step("End the security", "end")]
        return [Card("Security", Facts(facts), steps if one.status == Status.SECURED else [])]

    def _payments(self, payments: Sequence[Any]) -> Card:
        one, word = self.extension, "Reversed" if self.extension.status == Status.CANCELLED else "Billed"
        billed = Column("Status", lambda payment: Badge(word) if payment.posted_at else "To come")
        note = (
            f"{dollars(one.financed)} financed at {number(one.interest_percent)}% a year."
            if one.financed
            else ""
        )
        left = principal_to_come(one)
        pay_off = self.step("Pay off", "pay-off", confirm=f"Bill the remaining {dollars(left)} now?")
        return Card("Payments", schedule_table(payments, billed), [pay_off] if left else [], note)
