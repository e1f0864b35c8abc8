from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from typing import Any

from django import forms
from django.db.models import Count, F, Q, QuerySet, Sum
from django.urls import reverse

from billing.rate_cases import operations
from billing.rate_cases.models import Impact, RateCase
from billing.rate_cases.queries import get_case, impacts_of, visible_cases
from billing.rate_cases.repricing import affected, proposed_versions
from portal.celery import nudge
from portal.files.reader.findings import Unreadable
from portal.files.reader.text import decode
from portal.pages.kit import (
    ActionView,
    Badge,
    Block,
    Button,
    Callout,
    Card,
    Column,
    FormPage,
    Link,
    ListPage,
    Page,
    Stat,
    Stats,
    Table,
)
from portal.tasks.rate_cases import reprice
from portal.templatetags import figures
from portal.templatetags.figures import dollars
from transport.actors import Role
from transport.gas_day import CENTRAL, month_of
from transport.quantities import ZERO, counted
from transport.refusals import NotFound
from transport.tariffs.parsing import MOST_CHARACTERS
from transport.tariffs.queries import tariff_book


def status_of(case: RateCase) -> Badge:
    if not case.is_open:
        return Badge("Adopted", "good") if case.adopted_at else Badge("Withdrawn")
    return Badge("Proposed", "info") if case.repriced_at else Badge("Repricing", "warn")


def change_text(change: Decimal) -> str:
    return f"{dollars(abs(change))} {'more' if change > 0 else 'less'}" if change else "No change"


def start_repricing(page: Page, case_id: int) -> None:
    """A small utility has its answer with the page. A worker does what is left."""
    operations.reprice_batch(page.at, case_id)
    if not get_case(page.actor, case_id).repriced_at:
        nudge(reprice)


class RateCases(ListPage):
    roles = [Role.BILLING]
    title = "Rate cases"
    lead = "Before adopting a tariff version, see what it changes and what it would have cost each customer."
    empty = "No rate case yet. Download a tariff's file from its page, change it, and propose it here."
    search = ["name"]
    columns = [
        Column("Name", "name"),
        Column("Tariffs", lambda case: ", ".join(case.codes)),
        Column("Proposed", "proposed_at", figures.when),
        Column("By", "proposed_by"),
        Column("Status", status_of),
    ]

    def get_rows(self) -> QuerySet[RateCase]:
        return visible_cases(self.actor).defer("source", "differences")

    def row_url(self, case: RateCase) -> str:
        return reverse("rate_cases:detail", args=[case.pk])

    def get_actions(self) -> Sequence[Link]:
        return [Button("Propose a version", reverse("rate_cases:new"), primary=True)]


class ProposalForm(forms.Form):
    name = forms.CharField(max_length=200, help_text="Such as the docket number.")
    file = forms.FileField(
        label="Tariff file",
        help_text="TOML. Start from the file on the tariff's page, and give it the new effective_from.",
        widget=forms.FileInput({"accept": ".toml"}),
    )

    def clean_file(self) -> str:
        upload = self.cleaned_data["file"]
        if upload.size > MOST_CHARACTERS:
            raise forms.ValidationError(f"A tariff file may hold {MOST_CHARACTERS:,} characters at most.")
        try:
            return decode(upload.read(), "", [])
        except Unreadable:
            raise forms.ValidationError("This is not TOML text. Save the file as UTF-8.") from None


class Propose(FormPage):
    roles = [Role.BILLING]
    title = "Propose a tariff version"
    lead = "No bill changes until an administrator adopts it."
    form_class = ProposalForm
    submit_label = "Compare with the tariff in force"

    def perform(self, data: dict[str, Any]) -> RateCase:
        case = operations.propose(self.actor, self.at, data["name"], data["file"])
        start_repricing(self, case.pk)
        return case

    def get_success_url(self, result: RateCase) -> str:
        return reverse("rate_cases:detail", args=[result.pk])


class RateCaseDetail(ListPage):
    roles = [Role.BILLING]
    empty = "No agreement had service under these tariffs in those months."
    search = ["agreement__number", "agreement__customer__name"]
    columns = [
        Column("Agreement", "agreement.number"),
        Column("Increase", "change", dollars),
        Column("Percent", "percent", figures.percent),
        Column("Customer", "agreement.customer.name"),
        Column("Tariff", "agreement.tariff_id", sort="agreement__tariff"),
        Column("Months", "priced", figures.number),
        Column("Left out", "left_out", figures.number),
        Column("As priced then", "current", dollars),
        Column("Proposed", "proposed", dollars),
    ]

    def load(self) -> None:
        self.case = get_case(self.actor, self.kwargs["pk"])

    def get_title(self) -> str:
        return self.case.name

    def get_lead(self) -> str:
        first, last = figures.month(self.case.first_month), figures.month(self.case.last_month)
        return f"{first} to {last}, priced by the tariffs then in force and again by the proposed versions."

    def get_badges(self) -> Sequence[Block]:
        return [status_of(self.case)]

    def get_rows(self) -> QuerySet[Impact]:
        return impacts_of(self.case).defer("months", "charges")

    def row_url(self, impact: Impact) -> str:
        return reverse("rate_cases:impact", args=[self.case.pk, impact.agreement_id])

    def get_actions(self) -> Sequence[Link]:
        if not self.case.is_open:
            return []
        withdraw, again, adopt = (
            reverse(f"rate_cases:{action}", args=[self.case.pk])
            for action in ("withdraw", "reprice", "adopt")
        )
        question = f"Adopt the new versions of {', '.join(self.case.codes)}? Bills will follow them."
        return [
            Button("Withdraw", withdraw, confirm="Withdraw this rate case?"),
            Button("Reprice", again),
            *([Button("Adopt", adopt, primary=True, confirm=question)] if self.case.repriced_at else []),
        ]

    def get_blocks(self) -> Sequence[Block]:
        columns = [
            Column("Tariff", lambda row: row[0]),
            Column("Key in the file", lambda row: row[1]),
            Column("In force", lambda row: row[2]),
            Column("Proposed", lambda row: row[3]),
        ]
        changes = Card("What differs", Table("What differs", columns, self.case.differences))
        return [*self._callouts(), self._totals(), changes]

    def _callouts(self) -> list[Callout]:
        case, found = self.case, []
        if not case.is_open:
            return []
        if case.repriced_at is None:
            left = affected(case, tariff_book()).filter(pk__gt=case.repriced_through).count()
            text = f"With {counted(left, 'agreement')} still to do, the totals are not final."
            found.append(
                Callout("Repricing", text, "info", [Button("Refresh", self.request.get_full_path())])
            )
        if operations.is_stale(case):
            found.append(
                Callout("The tariffs have changed since", "Reprice it before it is adopted.", "warn")
            )
        first = min(version.effective_from for version in proposed_versions(case))
        if first < month_of(CENTRAL.day_of(self.at)):
            text = (
                f"It takes effect on {figures.day(first)}. Drafts since then will follow it. Issued "
                "statements never change, and those months will need corrections."
            )
            found.append(Callout("It reaches into past months", text, "warn"))
        return found

    def _totals(self) -> Stats:
        sums = self.case.impacts.aggregate(
            was=Sum("current", default=ZERO),
            now=Sum("proposed", default=ZERO),
            more=Count("pk", filter=Q(proposed__gt=F("current"))),
            less=Count("pk", filter=Q(proposed__lt=F("current"))),
            months=Sum("priced", default=0),
            gaps=Sum("left_out", default=0),
        )
        months = f"{sums['gaps']:,} left out for a missing read or price" if sums["gaps"] else "None left out"
        return Stats(
            [
                Stat("As priced then", dollars(sums["was"])),
                Stat("Proposed", dollars(sums["now"]), change_text(sums["now"] - sums["was"])),
                Stat("Agreements that pay more", f"{sums['more']:,}", f"{sums['less']:,} pay less"),
                Stat(
                    "Months repriced",
                    f"{sums['months']:,}",
                    months,
                    tone="warn" if sums["gaps"] else "neutral",
                ),
            ]
        )


class ImpactDetail(Page):
    roles = [Role.BILLING]

    def load(self) -> None:
        self.case = get_case(self.actor, self.kwargs["pk"])
        impact = impacts_of(self.case).filter(agreement=self.kwargs["agreement"]).first()
        if impact is None:
            raise NotFound
        self.impact = impact

    def get_title(self) -> str:
        return f"{self.impact.agreement.number} · {self.impact.agreement.customer}"

    def get_lead(self) -> str:
        return f"Under the rate case “{self.case.name}”."

    def get_actions(self) -> Sequence[Link]:
        return [Button("All agreements", reverse("rate_cases:detail", args=[self.case.pk]))]

    def get_blocks(self) -> Sequence[Block]:
        impact = self.impact
        amounts = [
            Column("As priced then", lambda row: row[1], dollars),
            Column("Proposed", lambda row: row[2], dollars),
            Column(
                "Change", lambda row: row[1] and change_text(Decimal(row[2]) - Decimal(row[1])), numeric=True
            ),
        ]
        total = [
            "Total",
            dollars(impact.current),
            dollars(impact.proposed),
            change_text(impact.proposed - impact.current),
        ]
        by_charge = [Column("Charge", lambda row: row[0]), *amounts]
        by_month = [Column("Month", lambda row: date.fromisoformat(row[0]), figures.month), *amounts]
        if impact.left_out:
            by_month.append(Column("Left out because", lambda row: row[3]))
        return [
            Card(
                "By charge",
                Table("By charge", by_charge, impact.charges, total=total, empty="No month could be priced."),
            ),
            Card("By month", Table("By month", by_month, impact.months, total=[*total, ""])),
        ]


class Reprice(ActionView):
    roles = [Role.BILLING]

    def perform(self) -> None:
        operations.reprice_again(self.actor, self.at, self.kwargs["pk"])
        start_repricing(self, self.kwargs["pk"])


class Adopt(ActionView):
    roles = [Role.ADMIN]
    success_message = "The rate case is adopted."

    def perform(self) -> None:
        operations.adopt(self.actor, self.at, self.kwargs["pk"])


class Withdraw(ActionView):
    roles = [Role.BILLING]
    success_message = "The rate case is withdrawn."

    def perform(self) -> None:
        operations.withdraw(self.actor, self.at, self.kwargs["pk"])
