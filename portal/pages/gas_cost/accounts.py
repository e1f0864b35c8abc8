from collections.abc import Sequence
from typing import Any

from django import forms
from django.urls import reverse

from billing.gas_cost.account import movements
from billing.gas_cost.operations import close_month
from billing.gas_cost.queries import AccountMonth, account_month, closed_months, provisions
from billing.ledger.rules import business_date
from billing.prices.operations import KEEPERS, PriceRow, record_prices
from portal.pages.gas_cost.lines import PercentField
from portal.pages.gas_cost.months import StateMonth, WorkedPage, month_url
from portal.pages.kit import (
    ActionView,
    Block,
    Button,
    Card,
    Column,
    FormPage,
    Link,
    ListPage,
    Stat,
    Stats,
    Table,
)
from portal.templatetags.figures import dollars, month, percent, when
from transport.actors import STAFF, Role
from transport.gas_day import add_months, month_of
from transport.quantities import ZERO

MOVEMENT_LABELS = {
    "opening": "Opening balance",
    "deferral": "Deferral",
    "earlier-charges": "Earlier periods",
    "refunds": "Refunds",
    "demand-credit": "Interruptible demand",
    "carrying-charge": "Carrying charge",
    "amortization": "Amortization",
    "balance": "Closing balance",
}


def totals(by_rate: dict[str, dict[str, Any]]) -> dict[str, Any]:
    return {name: sum((own[name] for own in by_rate.values()), ZERO) for name in MOVEMENT_LABELS}


def owed(label: str, balance: Any, note: str = "", url: str = "") -> Stat:
    who = "Owed by customers" if balance > 0 else "Owed to customers" if balance else "Nothing is owed"
    return Stat(label, dollars(abs(balance)), f"{who}{note}", url=url)


class Accounts(ListPage):
    roles = STAFF
    title = "Account 191"
    lead = "The cost of gas that rates have not yet recovered. A negative figure is owed to customers."
    empty = "No month has been closed yet. Open the first month and enter its opening balances."
    columns = [
        Column("Month", "month", month),
        Column("State", "state"),
        *(Column(label, name, dollars) for name, label in MOVEMENT_LABELS.items()),
    ]

    def get_rows(self) -> list[dict[str, Any]]:
        return [
            {"month": closed.month, "state": closed.state, **totals(movements(closed.figures.values))}
            for closed in closed_months()
        ]

    def row_url(self, row: dict[str, Any]) -> str:
        return month_url("account", row["state"], row["month"])

    def load(self) -> None:
        self.latest = {
            one.state: one for one in closed_months().order_by("state", "-month").distinct("state")
        }

    def get_actions(self) -> Sequence[Link]:
        last_month, buttons = add_months(month_of(business_date(self.at)), -1), []
        for state in provisions():
            following = add_months(self.latest[state].month, 1) if state in self.latest else last_month
            buttons.append(Button(f"{state}, {month(following)}", month_url("account", state, following)))
        return [*buttons, Button("Another month", reverse("gas_cost:pick-account"))]

    def get_blocks(self) -> Sequence[Block]:
        known = provisions()
        tiles = [
            owed(
                known[state].name,
                one.figures.values["balance"],
                f" at the end of {month(one.month)}",
                month_url("account", state, one.month),
            )
            for state, one in self.latest.items()
        ]
        return [Stats(tiles)] if tiles else []


class AccountPage(WorkedPage):
    name = "account"
    found: AccountMonth

    def load(self) -> None:
        super().load()
        self.found = account_month(self.provision, self.month)

    def get_title(self) -> str:
        return f"Account 191: {self.named}"

    def get_lead(self) -> str:
        closed = self.found.closed
        return f"Closed {when(closed.closed_at)} by {closed.closed_by}." if closed else ""

    def get_actions(self) -> Sequence[Link]:
        question = "Close this month? It can never be changed afterward."
        close = Button(
            "Close month", self.url("close"), primary=True, confirm=question, data={"seen": self.found.digest}
        )
        return [*self.common_actions(), *([close] if self.found.status == "draft" else [])]

    def get_blocks(self) -> Sequence[Block]:
        found = self.found
        edits = [] if found.closed else [Button("Enter figures", self.url("figures"))]
        if found.interest_lacking:
            edits.append(Button("Enter the Treasury bill rate", self.url("interest")))
        if not found.lines:
            return self.blocked(edits)
        values = found.values
        by_rate = movements(values)
        carrying = sum((own["carrying"] for own in by_rate.values()), ZERO)
        by_rate["All rates"] = totals(by_rate)
        rows = [
            {"label": label} | {code: own[name] for code, own in by_rate.items()}
            for name, label in MOVEMENT_LABELS.items()
        ]
        closing = [cell if isinstance(cell, str) else dollars(cell) for cell in rows.pop().values()]
        columns = [Column("Movement", "label"), *(Column(code, code, dollars) for code in by_rate)]
        interest = next(line for line in found.lines if line.key == "interest")
        joined = "with" if carrying * values["balance"] >= 0 else "net of"
        of_it = f", {joined} {dollars(abs(carrying))} of carrying {'credits' if carrying < 0 else 'charges'}"
        tiles = [
            owed("Closing balance", values["balance"], of_it),
            Stat("Treasury bill rate", percent(interest.value, 2), interest.working),
        ]
        if "margin-balance" in values:
            tiles.append(
                Stat("Margin not yet credited", dollars(values["margin-balance"]), "For firm customers")
            )
        table = Card(
            "By rate",
            Table("By rate", columns, rows, total=closing),
            note="A negative figure is owed to customers.",
        )
        return [Stats(tiles), table, *self.working_cards(edits)]


class InterestForm(forms.Form):
    percent = PercentField(
        label="Three-month Treasury bill rate",
        max_value=99,
        help_text="From the Federal Reserve's release H.15.",
    )


class EnterInterest(StateMonth, FormPage):
    roles = KEEPERS
    form_class = InterestForm
    success_message = "The rate is recorded."

    def get_title(self) -> str:
        return f"Treasury bill rate for {month(self.provision.interest_month(self.month))}"

    def perform(self, data: dict[str, Any]) -> Any:
        row = PriceRow(
            self.provision.interest_series, self.provision.interest_month(self.month), data["percent"]
        )
        return record_prices(self.actor, self.at, [row])

    def get_success_url(self, result: Any) -> str:
        return self.url("account")


class Close(ActionView):
    roles = [Role.BILLING]
    success_message = "The month is closed."

    def perform(self) -> Any:
        return close_month(
            self.actor, self.at, self.kwargs["state"], self.kwargs["month"], self.request.POST.get("seen")
        )
