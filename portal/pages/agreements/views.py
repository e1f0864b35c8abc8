"""The list of agreements, and one agreement's terms."""

from collections.abc import Sequence
from datetime import date
from typing import Any

from django.db.models import Q, QuerySet
from django.urls import reverse
from django_filters import ChoiceFilter, Filter, ModelChoiceFilter

from portal.pages.kit import (
    AgreementPage,
    Badge,
    Block,
    Button,
    Card,
    Column,
    Facts,
    Link,
    ListPage,
    Row,
    Table,
)
from portal.templatetags.figures import day, dk, number, price
from transport.actors import EVERYONE
from transport.agreements.access import latest_visible_terms, visible_agreements, visible_runs
from transport.agreements.models import Agreement, ReceiptPoint, Terms
from transport.agreements.queries import (
    appointments_by_agreement,
    rates_by_agreement,
    terms_by_agreement,
    terms_during,
)
from transport.agreements.timeline import open_end
from transport.gas_day import ALL_DAYS, CENTRAL, Span
from transport.tariffs.queries import tariff_book
from transport.tariffs.schema import TariffVersion

ARRANGEMENTS = {
    "transmission_level": "Transmission level",
    "also_interruptible_sales": "Also takes interruptible sales",
    "other_arrangements": "May nominate on weekends and holidays",
    "employee": "Employee",
}
DAYS = [
    Column("From", lambda run: run[0].first, day),
    Column("To", lambda run: day(open_end(run[0])) if open_end(run[0]) else "No end"),
]


def service_badge(agreement: Agreement, today: date) -> Badge:
    if today in agreement.span:
        return Badge("In service", "good")
    return Badge("Not begun", "info") if today < agreement.start else Badge("Ended")


class Agreements(ListPage):
    roles = EVERYONE
    title = "Agreements"
    empty = "No agreements yet. The utility's staff create them, or load a file of them."
    search = ["number", "customer__name", "tariff__code"]

    def get_rows(self) -> QuerySet[Agreement]:
        return visible_agreements(self.actor).select_related("customer")

    def get_filters(self) -> dict[str, Filter]:
        today = CENTRAL.day_of(self.at)
        running = Q(start__lte=today) & (Q(end=None) | Q(end__gte=today))
        states = {"running": running, "ended": Q(end__lt=today), "future": Q(start__gt=today)}
        filters: dict[str, Filter] = {
            "tariff": ChoiceFilter(
                choices=[(code, code) for code in tariff_book().codes], label="Tariff", empty_label="All"
            ),
            "status": ChoiceFilter(
                choices=[("running", "In service"), ("future", "Not begun"), ("ended", "Ended")],
                label="Status",
                empty_label="All",
                method=lambda rows, _, state: rows.filter(states[state]),
            ),
        }
        if self.actor.is_staff:
            filters["point"] = ModelChoiceFilter(
                queryset=ReceiptPoint.objects.order_by("name"),
                label="Receipt point",
                empty_label="All",
                method=lambda rows, _, point: rows.filter(
                    pk__in=terms_during(ALL_DAYS).filter(receipt_point=point).values("agreement")
                ),
            )
        return filters

    def prepare(self, rows: list[Agreement]) -> list[dict[str, Any]]:
        terms = latest_visible_terms(self.actor, [row.pk for row in rows], CENTRAL.day_of(self.at))
        return [
            {
                "pk": row.pk,
                "agreement": row,
                "terms": terms.get(row.pk),
                "status": service_badge(row, CENTRAL.day_of(self.at)),
            }
            for row in rows
        ]

    columns = [
        Column("Agreement", "agreement.number", sort="number"),
        Column("Customer", "agreement.customer.name", sort="customer__name"),
        Column("Tariff", "agreement.tariff_id", sort="tariff_id"),
        Column("Receipt point", "terms.receipt_point.name"),
        Column("Meter", "terms.meter.number"),
        Column("Maximum a day", "terms.max_daily_dk", dk),
        Column("Since", "agreement.start", day, sort="start"),
        Column("Status", "status"),
    ]

    def row_url(self, row: dict[str, Any]) -> str:
        return reverse("agreements:detail", args=[row["pk"]])

    def get_actions(self) -> list[Button]:
        return [
            Button("Request service", reverse("agreements:request-service")),
            Button("Change agent or shipper", reverse("agreements:appoint")),
            Button("New agreement", reverse("agreements:new"), primary=True),
        ]


class AgreementDetail(AgreementPage):
    def load(self) -> None:
        super().load()
        book = tariff_book()
        self.today = book.clock(self.agreement.tariff_id).day_of(self.at)
        self.version: TariffVersion = book.nearest(self.agreement.tariff_id, self.today)

    def url(self, name: str) -> str:
        return reverse(f"agreements:{name}", args=[self.agreement.pk])

    def get_badges(self) -> list[Badge]:
        return [service_badge(self.agreement, self.today)]

    def get_actions(self) -> list[Button]:
        return [
            Button("Change first or last day", self.url("term")),
            Button("Correct", self.url("correct")),
            Button("Amend", self.url("amend"), primary=True),
        ]

    def get_blocks(self) -> list[Block]:
        pk = self.agreement.pk
        terms = latest_visible_terms(self.actor, [pk], self.today).get(pk)
        blocks: list[Block] = [Row([self._service(terms), self._meter(terms)])] if terms else []
        if self.version.is_transportation:
            blocks.append(self._appointments())
        if self.version.negotiable:
            blocks.append(self._rates())
        runs = visible_runs(self.actor, self.agreement, terms_by_agreement([pk])[pk])
        return [*blocks, self._amendments(runs)] if len(runs) > 1 else blocks

    def _service(self, terms: Terms) -> Card:
        version = self.version
        facts: list[tuple[str, Any]] = [
            ("Tariff", Link(f"{version.code}, {version.name}", f"/tariffs/{version.code}/")),
            (
                "Term",
                f"{day(self.agreement.start)} to {day(self.agreement.end)}"
                if self.agreement.end
                else f"From {day(self.agreement.start)}",
            ),
            ("Receipt point", terms.receipt_point),
        ]
        if terms.max_daily_dk is not None:
            facts.append(("Maximum a day", f"{dk(terms.max_daily_dk)} dk"))
        if version.firm:
            firm_tariff = terms.firm_tariff_id or version.firm.tariff
            facts.append(
                (
                    "Firm gas a day",
                    f"{dk(terms.firm_daily_dk)} dk on {firm_tariff}" if terms.firm_daily_dk else "None",
                )
            )
        facts += [("Community", terms.community or None), ("Arrangements", _arrangements(terms) or "None")]
        return Card("Service", Facts(facts))

    def _meter(self, terms: Terms) -> Card:
        meter = terms.meter
        facts = [
            ("Number", meter.number),
            ("Rating", f"{meter.cfh:,} cubic feet an hour" if meter.cfh else None),
            ("Altitude factor", number(meter.altitude_factor)),
            ("Dials", meter.register_dials),
        ]
        return Card("Meter", Facts(facts), [Button("Edit", reverse("agreements:meter", args=[meter.pk]))])

    def _appointments(self) -> Card:
        rows = appointments_by_agreement([self.agreement.pk]).get(self.agreement.pk, [])
        columns = [
            Column("Organization", lambda run: run[1].organization.name),
            Column("Acts as", lambda run: run[1].get_role_display()),
            *DAYS,
            Column("Sees earlier use", lambda run: run[1].shares_history),
        ]
        table = Table(
            "Agents and shippers",
            columns,
            visible_runs(self.actor, self.agreement, rows),
            empty="None. The customer nominates for itself.",
        )
        change = Button("Change", f"{reverse('agreements:appoint')}?id={self.agreement.pk}")
        return Card("Agent and shipper", table, [change])

    def _rates(self) -> Card:
        rows = rates_by_agreement([self.agreement.pk]).get(self.agreement.pk, [])
        columns = [
            *DAYS,
            Column("Rate", lambda run: run[1].rate_per_dk, price, unit="$ per dk"),
            Column(
                "",
                lambda run: Button(
                    "Withdraw",
                    reverse("agreements:withdraw-rate", args=[run[1].pk]),
                    confirm="These days will pay the maximum rate. Withdraw?",
                ),
            ),
        ]
        table = Table(
            "Negotiated rates", columns, visible_runs(self.actor, self.agreement, rows), empty="None."
        )
        note = f"Days without one pay the maximum, {price(self.version.max_rate)} a dk."
        return Card("Negotiated rates", table, [Button("Add or correct", self.url("rate"))], note)

    def _amendments(self, runs: Sequence[tuple[Span, Terms]]) -> Card:
        columns = [
            *DAYS,
            Column("Receipt point", lambda run: run[1].receipt_point),
            Column("Meter", lambda run: run[1].meter),
            Column("Maximum a day", lambda run: run[1].max_daily_dk, dk),
            Column("Firm a day", lambda run: run[1].firm_daily_dk, dk),
            Column("Arrangements", lambda run: _arrangements(run[1])),
        ]
        return Card("Terms over time", Table("Terms over time", columns, runs))


def _arrangements(terms: Terms) -> str:
    return "; ".join(label for name, label in ARRANGEMENTS.items() if getattr(terms, name))
