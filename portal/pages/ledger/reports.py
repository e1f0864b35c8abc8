"""Ageing, deposits, the journal and the gas proof."""

from decimal import Decimal
from operator import attrgetter
from typing import Any

from django import forms
from django.urls import reverse

from billing.ledger.deposits import deposits_of
from billing.ledger.options import DEPOSIT_PERCENT
from billing.ledger.proof import Proof, by_point, prove_agreements
from billing.ledger.reports import AccountTotal, Ageing, ageing, journal_totals
from billing.ledger.rules import business_date
from billing.ledger.viewing import visible_customers
from portal.pages.kit import Badge, Block, Button, Callout, Column, DayField, Link, ListPage, Stat, Stats
from portal.pages.ledger.parts import account_url
from portal.pages.statements.addresses import MonthForm, statement_url
from portal.templatetags.figures import day, dk, dollars, month
from transport.actors import STAFF, Role
from transport.gas_day import add_months, month_of
from transport.options.queries import option
from transport.quantities import ZERO, plain


def _total(rows: list[Any], name: str) -> Decimal:
    return sum(map(attrgetter(name), rows), ZERO)


class AgeingForm(forms.Form):
    show = forms.ChoiceField(
        choices=[
            ("", "All accounts"),
            ("balance", "With a balance"),
            ("past_due", "Past due"),
            ("credit", "In credit"),
        ],
        required=False,
    )
    date = DayField(label="As booked by")


class Accounts(ListPage):
    roles = [Role.BILLING]
    title = "Ledger"
    lead = "Ageing: what each customer owes, by days past its due date. Open an account to post to it."
    empty = "There are no customers yet. Load or add agreements."
    filter_form = AgeingForm
    columns = [
        Column("Customer", "customer"),
        Column("Balance", "balance", dollars),
        Column("Not yet due", "not_due", dollars),
        Column("1 to 30 days", "late_1_30", dollars),
        Column("31 to 60", "late_31_60", dollars),
        Column("61 to 90", "late_61_90", dollars),
        Column("Over 90", "late_over_90", dollars),
        Column("In credit", "credit", dollars),
        Column("Deposit", "deposit", dollars, page=False),
    ]
    accounts: list[Ageing] = []

    def get_initial(self) -> dict[str, Any]:
        return {"date": business_date(self.at)}

    def get_rows(self) -> list[Ageing]:
        self.accounts, wanted = ageing(self.actor, self.chosen["date"]), self.chosen["show"]
        rows = [row for row in self.accounts if not wanted or getattr(row, wanted)]
        return sorted(rows, key=lambda row: (-row.past_due, -abs(row.balance)))

    def _searched(self, rows: Any, columns: Any) -> Any:
        """By name alone, which spares formatting every figure of every account."""
        for word in self.request.GET.get("q", "").casefold().split():
            rows = [row for row in rows if word in row.customer.casefold()]
        return rows

    def row_url(self, row: Ageing) -> str:
        return account_url(row.customer_id)

    def get_actions(self) -> list[Link]:
        return [Button("Load payments", reverse("files:upload", query={"kind": "payments"}), primary=True)]

    def get_blocks(self) -> list[Block]:
        rows, on = self.accounts, f"On {day(self.chosen['date'])}"
        if not rows:
            return []
        late = sum(bool(row.past_due) for row in rows)
        tiles = [
            Stat("Receivable", dollars(_total(rows, "balance")), on),
            Stat("Past due", dollars(_total(rows, "past_due")), f"On {late:,} of {len(rows):,} accounts"),
            Stat("In credit", dollars(_total(rows, "credit")), "To refund, or for the next bill"),
            Stat("Deposits held", dollars(_total(rows, "deposit")), on),
        ]
        return [Stats(tiles)]


class Deposits(ListPage):
    roles = [Role.BILLING]
    title = "Deposits"
    empty = "No deposit is held. To take one, open the customer's account."

    def load(self) -> None:
        self.percent = option(DEPOSIT_PERCENT)

    def get_lead(self) -> str:
        return f"Each earns {plain(self.percent)}% a year, credited in December, until it is due back."

    def get_columns(self) -> list[Column]:
        today = business_date(self.at)
        return [
            Column("Customer", lambda deposit: self.names[deposit.customer_id]),
            Column("Held since", "since", day),
            Column("Deposit", "held", dollars),
            Column(
                "Interest not yet credited", lambda deposit: deposit.interest(today, self.percent), dollars
            ),
        ]

    def get_rows(self) -> list[Any]:
        deposits = deposits_of()
        self.names = dict(visible_customers(self.actor).filter(pk__in=deposits).values_list("pk", "name"))
        return [deposits[pk] for pk in self.names]

    def row_url(self, row: Any) -> str:
        return account_url(row.customer_id)


class Journal(ListPage):
    roles = [Role.BILLING]
    title = "Journal"
    lead = "What was booked in a calendar month, by account. A month that has passed never changes."
    empty = "Nothing was booked in this month. A statement is booked on the day it is issued."
    filter_form = MonthForm
    columns = [
        Column("Account", "account.label"),
        Column("Code", "account.value"),
        Column("Debits", "debit", dollars),
        Column("Credits", "credit", dollars),
    ]
    totals: list[AccountTotal] = []

    def get_initial(self) -> dict[str, Any]:
        return {"month": f"{business_date(self.at):%Y-%m}"}

    def get_rows(self) -> list[AccountTotal]:
        self.totals = journal_totals(self.actor, self.chosen["month"])
        return self.totals

    def get_blocks(self) -> list[Block]:
        booked = month(self.chosen["month"])
        return [
            Stats(
                [
                    Stat(f"{side.title()}s", dollars(_total(self.totals, side)), booked)
                    for side in ("debit", "credit")
                ]
            )
        ]

    def get_actions(self) -> list[Link]:
        url = reverse("files:export", args=["journal"], query={"month": f"{self.chosen['month']:%Y-%m}"})
        return [Button(f"Export every line of {month(self.chosen['month'])}", url, primary=True)]


class ProofForm(MonthForm):
    point = forms.CharField(label="Receipt point", required=False)


_RESULTS = {
    "proved": Badge("Proved", "good"),
    "differs": Badge("Differs", "bad"),
    "incomplete": Badge("Incomplete", "warn"),
}


class GasProof(ListPage):
    roles = STAFF
    title = "Gas proof"
    lead = (
        "Receipts plus company-supplied and firm gas, less use, must equal what was cashed out. "
        "Above zero the utility bought gas; below zero it sold gas."
    )
    empty = "No transportation agreement has a completed gas day here in this month."
    filter_form = ProofForm
    proofs: list[Proof] = []

    def get_initial(self) -> dict[str, Any]:
        return {"month": f"{add_months(month_of(business_date(self.at)), -1):%Y-%m}"}

    def get_columns(self) -> list[Column]:
        first = (
            Column("Agreement", "agreement")
            if self.request.GET.get("point")
            else Column("Receipt point", "receipt_point")
        )
        return [
            first,
            Column("Result", lambda proof: _RESULTS[proof.status]),
            Column("Received", "received", dk),
            Column("Supplied", "supplied", dk),
            Column("Firm", "firm", dk),
            Column("Used", "used", dk),
            Column("Left over", "left_over", dk),
            Column("Cashed out", "cashed_out", dk),
            Column("Difference", "difference", dk),
        ]

    def get_rows(self) -> list[Proof]:
        point = self.chosen["point"] or None
        self.proofs = prove_agreements(self.actor, self.at, self.chosen["month"], point)
        return self.proofs if point else by_point(self.proofs)

    def row_url(self, row: Proof) -> str:
        if row.agreement_id:
            return statement_url(row.agreement_id, self.chosen["month"])
        return reverse(
            "ledger:proof", query={"month": f"{self.chosen['month']:%Y-%m}", "point": row.receipt_point}
        )

    def get_blocks(self) -> list[Block]:
        blocks: list[Block] = []
        of = f"of {len(self.proofs):,} in {month(self.chosen['month'])}"
        if differing := sum(proof.differing for proof in self.proofs):
            why = "A read or receipt may have changed since billing. Settle again, or issue the correction."
            blocks.append(Callout(f"Agreements that differ: {differing:,} {of}", why, "bad"))
        if incomplete := sum(proof.incomplete for proof in self.proofs):
            why = "Each has a day with no read, or no priced statement yet. Their figures are partial."
            blocks.append(Callout(f"Agreements that cannot be proved yet: {incomplete:,} {of}", why, "warn"))
        return blocks
