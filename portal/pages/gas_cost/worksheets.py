from collections.abc import Sequence
from datetime import datetime
from typing import Any

from django import forms
from django.http import HttpRequest, HttpResponseBase, HttpResponseRedirect
from django.urls import reverse

from billing.gas_cost.models import GasCostFiling
from billing.gas_cost.operations import approve_worksheet, withdraw_approval
from billing.gas_cost.queries import (
    Worksheet,
    filings,
    overridden_series,
    provisions,
    shares_of_states,
    worksheet_of,
)
from billing.ledger.rules import business_date
from portal.pages.gas_cost.months import StateMonth, WorkedPage, month_url
from portal.pages.kit import (
    ActionView,
    Block,
    Button,
    Callout,
    Card,
    Column,
    DayField,
    Facts,
    FormPage,
    Link,
    ListPage,
    MonthField,
    Row,
    Table,
    TextField,
)
from portal.templatetags.figures import day, dk, dollars, month, price, when
from transport.actors import STAFF, Role
from transport.gas_day import add_months, month_of

PRICE_COLUMNS = [
    Column("Rate", "label"),
    Column("Cost of gas", "price", price),
    Column("Before", "was", price),
    Column("Change", "change", price),
    Column("Demand", "demand", price),
    Column("Commodity", "commodity", price),
    Column("Return", "return", price),
    Column("Surcharge", "surcharge", price),
    Column("Margin credit", "credit", price),
]
SHARE_COLUMNS = [
    Column("State", "name"),
    Column("MDDQ", "mddq", dk),
    Column("Demand costs", "demand", dollars),
    Column("Sold", "sales", dk),
    Column("Commodity costs", "commodity", dollars),
]


def next_worksheets(at: datetime) -> list[Worksheet]:
    """For each state, the first month that can still be filed for, or next month's if that is overdue."""
    today, sheets = business_date(at), []
    for provision in provisions().values():
        sheet = worksheet_of(provision, add_months(month_of(today), 1))
        while provision.file_by(sheet.month) < today and not (sheet.verdict and sheet.verdict.due):
            sheet = worksheet_of(provision, add_months(sheet.month, 1))
        sheets.append(sheet)
    return sheets


def prices_card(sheet: Worksheet) -> Card:
    values, rows = sheet.values, list[dict[str, Any]]()
    for key in sheet.series:
        code = key.partition(".")[0]
        surcharge = values[f"{code}.surcharge"]
        rows.append(
            {name: values.get(f"{key}.{name}") for name in ("price", "was", "change", "demand")}
            | {
                "label": next(line.section for line in sheet.lines if line.key == f"{key}.price"),
                "commodity": values["commodity-price"],
                "return": values["return-price"],
                "surcharge": surcharge,
                "credit": values[f"{key}.price"] - values[f"{key}.supply"] - surcharge or None,
            }
        )
    return Card(
        "Cost of gas by rate", Table("Cost of gas by rate", PRICE_COLUMNS, rows), note="Dollars a dk."
    )


def shares_card(sheet: Worksheet) -> Card:
    shares = shares_of_states(sheet)
    blocks: list[Block] = [Table("Among the states", SHARE_COLUMNS, shares)]
    if min(shares[-1].mddq, shares[-1].sales) < 0:
        blocks.insert(0, Callout("The states add up to more than the system", tone="bad"))
    return Card("Among the states", blocks, note=f"The system's costs as {sheet.provision.cite} counts them.")


def standing(sheet: Worksheet, at: datetime, actions: Sequence[Link] = ()) -> Callout:
    if filing := sheet.filing:
        if changed := overridden_series(sheet):
            text = f"Under Prices, {', '.join(changed)} no longer has the price that was approved."
            return Callout("Bills do not use all of these prices", text, "bad", actions)
        return Callout(f"Bills use these prices from {day(sheet.month)}", filing.why, "good", actions)
    if (verdict := sheet.verdict) is None:
        text = f"If a filing is due, it is due by {day(sheet.provision.file_by(sheet.month))}."
        return Callout("The figures are not complete", text, "neutral", actions)
    if not verdict.due:
        return Callout("No filing is due", verdict.why, "good", actions)
    late = verdict.file_by < business_date(at)
    title = f"A filing {'was' if late else 'is'} due by {day(verdict.file_by)}"
    return Callout(title, verdict.why, "bad" if late else "warn", actions)


class PickForm(forms.Form):
    state = forms.ChoiceField(choices=lambda: [(code, one.name) for code, one in provisions().items()])
    month = MonthField()


class PickMonth(FormPage):
    roles = STAFF
    changes = False
    title = "Open a month"
    form_class = PickForm
    submit_label = "Open"
    opens = "worksheet"

    def perform(self, data: dict[str, Any]) -> HttpResponseBase:
        return HttpResponseRedirect(month_url(self.opens, data["state"], data["month"]))


class Worksheets(ListPage):
    roles = STAFF
    title = "Cost of gas"
    lead = "The coming worksheet for each state, and those that have been approved."
    empty = "No worksheet has been approved yet."
    search = ["state", "reference", "reasons"]
    columns = [
        Column("Effective", "month", day),
        Column("State", "state"),
        Column("Filed", "filed_on", day),
        Column("Docket", "reference"),
        Column("Why", "why"),
        Column("Approved by", "approved_by"),
    ]

    def get_rows(self) -> Any:
        return filings().defer("working")

    def row_url(self, row: GasCostFiling) -> str:
        return month_url("worksheet", row.state, row.month)

    def get_actions(self) -> Sequence[Link]:
        return [Button("Another month", reverse("gas_cost:pick"))]

    def get_blocks(self) -> Sequence[Block]:
        cards = []
        for sheet in next_worksheets(self.at):
            url = month_url("worksheet", sheet.provision.state, sheet.month)
            title = f"{sheet.provision.name}, {month(sheet.month)}"
            cards.append(Card(title, standing(sheet, self.at), [Button("Open worksheet", url)]))
        return [Row(cards)]


class WorksheetPage(WorkedPage):
    name = "worksheet"
    found: Worksheet

    def load(self) -> None:
        super().load()
        self.found = worksheet_of(self.provision, self.month)

    def get_title(self) -> str:
        return f"Cost of gas: {self.named}"

    def get_actions(self) -> Sequence[Link]:
        ready = self.found.status == "draft"
        due = bool(self.found.verdict and self.found.verdict.due)
        return [
            *self.common_actions(),
            *([Button("Approve", self.url("approve"), primary=due)] if ready else []),
        ]

    def get_remarks(self) -> list[tuple[str, str]]:
        if (filing := self.found.filing) is None:
            return []
        remarks = [
            ("Filed", day(filing.filed_on)),
            ("Docket", filing.reference),
            ("Reasons", filing.reasons),
            ("Commission's order", filing.order),
            ("Approved", f"{when(filing.approved_at)} by {filing.approved_by}"),
        ]
        return [remark for remark in remarks if remark[1]]

    def get_blocks(self) -> Sequence[Block]:
        sheet = self.found
        edits = [
            Button("Enter costs and volumes", self.url("costs")),
            Button("Enter balances", self.url("balances")),
        ]
        if not sheet.lines:
            return [*([standing(sheet, self.at)] if sheet.verdict else []), *self.blocked(edits)]
        if sheet.filing:
            question = "Withdraw these prices? Draft statements will go back to the earlier ones."
            withdraw = Button("Withdraw approval", self.url("withdraw"), danger=True, confirm=question)
            middle, edits = Card("Filing", Facts(self.get_remarks()), [withdraw]), []
        else:
            middle = shares_card(sheet)
        return [standing(sheet, self.at), prices_card(sheet), middle, *self.working_cards(edits)]


class ApprovalForm(forms.Form):
    seen = forms.CharField(widget=forms.HiddenInput)
    filed_on = DayField(label="Filed with the Commission on")
    reference = forms.CharField(label="Docket or case", required=False, max_length=200)
    reasons = TextField(label="Reasons for the change", required=False)
    order = forms.CharField(
        label="Commission's order",
        required=False,
        max_length=200,
        help_text="Needed if the filing was late or not due.",
    )


class Approve(StateMonth, FormPage):
    roles = (Role.BILLING,)
    form_class = ApprovalForm
    submit_label = "Approve prices"
    success_message = "The worksheet is approved, and its prices are in force from its effective date."

    def load(self) -> None:
        super().load()
        self.sheet = worksheet_of(self.provision, self.month)

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
        if self.sheet.status != "draft":
            return HttpResponseRedirect(self.url("worksheet"))
        return super().get(request, *args, **kwargs)

    def get_title(self) -> str:
        return f"Approve: {self.named}"

    def get_lead(self) -> str:
        return f"These become the prices that bills use from {day(self.month)}."

    def get_blocks(self) -> Sequence[Block]:
        return [standing(self.sheet, self.at), prices_card(self.sheet)]

    def get_initial(self) -> dict[str, Any]:
        return {"seen": self.sheet.digest}

    def get_form(self) -> forms.Form:
        form = super().get_form()
        form.fields["reasons"].required = self.provision.needs_reasons
        return form

    def perform(self, data: dict[str, Any]) -> Any:
        return approve_worksheet(self.actor, self.at, self.provision.state, self.month, **data)

    def get_success_url(self, result: Any) -> str:
        return self.url("worksheet")


class Withdraw(ActionView):
    roles = [Role.BILLING]
    success_message = "The approval and its prices are withdrawn."

    def perform(self) -> None:
        withdraw_approval(self.actor, self.at, self.kwargs["state"], self.kwargs["month"])
