from collections.abc import Iterator, Sequence
from typing import Any

from django.db.models import Max, QuerySet
from django.http import HttpRequest, HttpResponseBase
from django.urls import reverse

from billing.closing.queries import corrections_due, month_to_close
from billing.issued.disputes import visible_disputes
from billing.issued.models import Statement
from billing.issued.queries import documents_of, month_totals, visible_statements, with_balancing_costs
from billing.statements.queries import visible_drafts
from portal.documents.downloads import download, get_document
from portal.documents.wording import what_it_bills
from portal.pages.closing.disputes import dispute_table
from portal.pages.closing.parts import clocks, correction_blocks, document_url, month_tabs, preview_url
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
    Row,
    Stat,
    Stats,
    Table,
)
from portal.pages.kit.navigation import Entry
from portal.pages.statements.addresses import MonthForm
from portal.pages.statements.blocks import adjustment_buttons, statement_blocks
from portal.templatetags.figures import day, dollars, month, number
from transport.actors import EVERYONE


class IssuedStatement(Page):
    roles = EVERYONE

    def load(self) -> None:
        self.document = get_document(self.actor, self.kwargs["number"])
        one = self.statement = self.document.statement
        self.documents = documents_of(self.actor, one.agreement_id, one.month)
        self.draft = visible_drafts(self.actor).filter(agreement=one.agreement_id, month=one.month).first()

    def get_title(self) -> str:
        return f"{self.document.heading.agreement} · {month(self.statement.month)}"

    def get_lead(self) -> str:
        one = self.statement
        return f"{one} of {day(one.issued_on)}, for gas days {day(one.first_day)} to {day(one.last_day)}."

    def get_badges(self) -> list[Block]:
        return [Badge("Correction" if self.statement.revision else "Issued", "good")]

    def get_tabs(self) -> Sequence[Entry]:
        return month_tabs(self.actor, self.documents, self.draft, self.request.path)

    def get_actions(self) -> list[Link]:
        args = [self.statement.number]
        return [
            Button("PDF", reverse("closing:pdf", args=args), primary=True),
            Button("Workbook", reverse("closing:xlsx", args=args)),
            Button("CSV", reverse("closing:csv", args=args)),
            Button("Dispute", reverse("closing:open-dispute", args=args)),
            *adjustment_buttons(self.statement.agreement, self.statement.month),
        ]

    def get_blocks(self) -> list[Block]:
        one, document = self.statement, self.document
        blocks = [*self._cautions()]
        tiers = document.version.cash_out if document.version else None
        summary, *working = statement_blocks(document.contents, self.actor, tiers)
        assert isinstance(summary, Stats)
        own = Stat(f"This {one.kind.lower()}", dollars(abs(one.amount)), what_it_bills(one))
        whole = [Stat("The month as corrected", dollars(one.total))] if one.revision else []
        blocks.append(Stats([own, *whole, *summary.tiles[1:]]))
        if one.revision:
            blocks += correction_blocks(
                document.differences, one.total - one.amount, one.total, one.causes, document.changed_inputs
            )
        if disputes := list(visible_disputes(self.actor).filter(statement=one)):
            blocks.append(Card("Disputes", dispute_table(disputes)))
        if one.revision and isinstance(charges := working[0], Card):
            charges.title = "The month's charges, as corrected"
        return [*blocks, *working[:1], self._parties(), *working[1:]]

    def _cautions(self) -> Iterator[Block]:
        last = self.documents[-1]
        if last.number != self.statement.number:
            text = f"With {last.reference} the month comes to {dollars(last.total)}."
            yield Callout(
                "This was corrected", text, actions=[Button("See the correction", document_url(last))]
            )
        for due in corrections_due([self.draft] if self.draft else []):
            text = f"A figure has changed since it was issued. It stands until it is corrected. {clocks(due)}"
            preview = Button("See the difference", preview_url(due.draft))
            yield Callout("This month is out of date", text, "warn", [preview])

    def _parties(self) -> Row:
        heading = self.document.heading
        facts = [
            (
                "Customer",
                Link(heading.customer, reverse("agreements:detail", args=[self.statement.agreement_id])),
            ),
            ("Address", ", ".join(heading.customer_address.splitlines())),
            ("Meter", heading.meters),
            ("Tariff", heading.tariff),
            ("Pay to", ", ".join([heading.utility, *heading.utility_address.splitlines()]).strip(", ")),
        ]
        cards = [Card("Billed to", Facts(facts))]
        if account := self.document.account:
            columns = [Column("Entry", lambda row: row[0]), Column("Amount", lambda row: row[1], dollars)]
            total = [account[-1][0], dollars(account[-1][1])]
            table = Table("Account summary", columns, account[:-1], total=total)
            cards.append(Card(f"The account on {day(self.statement.issued_on)}", table))
        return Row(cards)


class Download(Page):
    roles = EVERYONE
    form = ""

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
        return download(get_document(self.actor, kwargs["number"]), self.form)


class Summary(ListPage):
    """One month's documents across all the customers that the visitor serves."""

    roles = EVERYONE
    filter_form = MonthForm
    stacked = True
    search = ["agreement__number", "agreement__customer__name"]
    empty = "Nothing has been issued for this month."
    columns = [
        Column("Document number", "reference", sort="number"),
        Column("Kind", "kind", sort="revision"),
        Column("Customer", "agreement.customer.name"),
        Column("Agreement", "agreement.number"),
        Column("Issued", "issued_on", day, page=False),
        Column("Due", "due_on", day),
        Column("Cash-out", "cash_out", dollars),
        Column("Penalties, pipeline", "passed_on", dollars),
        Column("Amount", "amount", dollars),
        Column("", lambda one: Link("PDF", reverse("closing:pdf", args=[one.number])), csv=False),
    ]

    def get_initial(self) -> dict[str, Any]:
        latest = visible_statements(self.actor).aggregate(month=Max("month"))["month"]
        return {"month": f"{latest or month_to_close(self.at):%Y-%m}"}

    def get_title(self) -> str:
        return f"Issued for {month(self.chosen['month'])}"

    def get_rows(self) -> QuerySet[Statement]:
        issued = with_balancing_costs(visible_statements(self.actor).filter(month=self.chosen["month"]))
        return issued.order_by("agreement__customer__name", "agreement__number", "revision")

    def row_url(self, statement: Statement) -> str:
        return document_url(statement)

    def get_blocks(self) -> list[Block]:
        sums = month_totals(self.actor, self.chosen["month"])
        if not sums["agreements"]:
            return []
        tiles = [
            Stat("Billed", dollars(sums["billed"]), "With corrections" if sums["corrections"] else ""),
            Stat("Cash-out", dollars(sums["cash_out"]), "A credit" if sums["cash_out"] < 0 else ""),
            Stat("Penalties and pipeline charges", dollars(sums["passed_on"])),
            Stat("Agreements", number(sums["agreements"]), f"Customers: {number(sums['customers'])}"),
        ]
        return [Stats(tiles)]
