"""A document as a workbook. The days give the quantities, and those give each amount and the total."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from io import BytesIO
from typing import Any

from xlsxwriter import Workbook
from xlsxwriter.utility import xl_col_to_name
from xlsxwriter.worksheet import Worksheet

from billing.charges.bill import Line
from billing.issued.documents import Document
from billing.issued.rules import line_name
from portal.spreadsheets import open_workbook
from portal.templatetags.figures import month
from transport.balancing.models import DailyBalance
from transport.quantities import ZERO, plain, round_dk

DAY_COLUMNS = {
    "used": "Used",
    "firm": "Firm",
    "supplied": "Company-supplied",
    "replacement": "Replacement",
    "sold": "Sold",
    "transported": "Transported",
    "nominated": "Nominated",
    "scheduled": "Scheduled",
    "received": "Received",
    "imbalance": "Received less transported",
    "apart": "Cashed out apart",
    "carried": "Carried to the month",
}
LETTERS = {figure: xl_col_to_name(index) for index, figure in enumerate(DAY_COLUMNS, 1)}
SALES_FORMULAS = {"sold": "{used}-{firm}-{supplied}-{replacement}"}
TRANSPORT_FORMULAS = {
    "transported": "{used}-{firm}-{supplied}-{replacement}",
    "imbalance": "{received}-{transported}",
    "carried": "{imbalance}-{apart}",
}
# The column of days whose sum is a charge's quantity.
QUANTITIES = {
    **dict.fromkeys(["transport", "fuel"], "transported"),
    **dict.fromkeys(["delivery", "gas", "conservation"], "sold"),
    **{
        f"{kind}-{part}": kind for kind in ("firm", "supplied", "replacement") for part in ("delivery", "gas")
    },
}


@dataclass(frozen=True)
class Formula:
    text: str
    value: Decimal  # shown by a viewer that does not calculate


class _Writer:
    def __init__(self, book: Workbook):
        def style(**more: Any) -> Any:
            return book.add_format({"valign": "top", **more})

        dollars, dk = "$#,##0.00;-$#,##0.00", "#,##0.0###"
        self.text, self.title = style(text_wrap=True), style(bold=True, font_size=14)
        self.heading = style(bold=True, bg_color="#EEF2F6", bottom=1, text_wrap=True)
        self.plain, self.date = style(), style(num_format="yyyy-mm-dd", align="left")
        self.dk, self.price = style(num_format=dk), style(num_format="$0.000#####;-$0.000#####")
        self.dollars, self.total = style(num_format=dollars), style(num_format=dollars, bold=True, top=1)
        self.total_dk = style(num_format=dk, bold=True, top=1)

    def row(self, sheet: Worksheet, number: int, cells: Sequence[Any], styles: Any) -> None:
        """`number` counts from 1, as formulas do."""
        for column, cell in enumerate(cells):
            style = styles[column] if isinstance(styles, list) else styles
            if isinstance(cell, Formula):
                sheet.write_formula(number - 1, column, f"={cell.text}", style, float(cell.value))
            else:
                sheet.write(number - 1, column, cell, style)


def statement_workbook(document: Document) -> bytes:
    file = BytesIO()
    with open_workbook(file, in_memory=True) as book:
        writer = _Writer(book)
        _charges(writer, book.add_worksheet("Statement"), document)
        if document.contents.days:
            _days(writer, book.add_worksheet("Days"), document)
        for sheet in book.worksheets():
            sheet.set_landscape()
            sheet.fit_to_pages(1, 0)
    return file.getvalue()


def _charges(writer: _Writer, sheet: Worksheet, document: Document) -> None:
    statement, heading = document.statement, document.heading
    for column, width in enumerate((44, 14, 14, 16, 34, 90)):
        sheet.set_column(column, column, width)
    writer.row(sheet, 1, [f"{statement} for {month(statement.month)}"], writer.title)
    facts = [
        ("Utility", heading.utility),
        ("Customer", heading.customer),
        ("Agreement", heading.agreement),
        ("Tariff", heading.tariff),
        ("Date", statement.issued_on),
        ("Due", statement.due_on),
        *(("Cause", cause) for cause in statement.causes),
    ]
    for number, pair in enumerate(facts, 2):
        writer.row(sheet, number, pair, [writer.plain, writer.date])
    top = len(facts) + 3
    headings = ["Charge", "Quantity (dk)", "Price per dk", "Amount", "Tariff paragraph", "Working"]
    writer.row(sheet, top, headings, writer.heading)
    styles = [writer.text, writer.dk, writer.price, writer.dollars, writer.text, writer.text]
    lines = document.contents.lines
    for number, line in enumerate(lines, top + 1):
        exact = line.formula if line.dk is None else f"B{number}*C{number}"
        # Rounded twice, since binary arithmetic leaves an exact half cent a hair to one side.
        amount = Formula(f"ROUND(ROUND({exact},9),2)", line.amount)
        cells = [line_name(line), _quantity(line, document), line.price, amount, line.cite, line.working]
        writer.row(sheet, number, cells, styles)
    end = top + len(lines) + 1
    total = Formula(f"ROUND(SUM(D{top}:D{end - 1}),2)", statement.total)
    writer.row(sheet, end, ["Total for the month", None, None, total], writer.total)
    if statement.revision:
        before = statement.total - statement.amount
        writer.row(sheet, end + 1, ["Billed before", None, None, before], writer.dollars)
        difference = Formula(f"ROUND(D{end}-D{end + 1},2)", statement.amount)
        writer.row(sheet, end + 2, ["This correction", None, None, difference], writer.total)
        _differences(writer, sheet, end + 4, document)


def _differences(writer: _Writer, sheet: Worksheet, top: int, document: Document) -> None:
    writer.row(sheet, top, ["What changed", "Was", "Now", "Difference"], writer.heading)
    for number, one in enumerate(document.differences, top + 1):
        amounts = [line.amount if line else ZERO for line in (one.was, one.now)]
        cells = [one.label, *amounts, Formula(f"ROUND(C{number}-B{number},2)", one.amount)]
        writer.row(sheet, number, cells, [writer.text, *[writer.dollars] * 3])


def _quantity(line: Line, document: Document) -> Formula | Decimal | None:
    """A formula where the line takes a whole column of days, or one tier of the month's imbalance."""
    days, position = document.contents.days, document.contents.explanation.position
    tiers = document.version.cash_out if document.version else None

    def total(figure: str) -> str:
        return f"Days!{LETTERS[figure]}{len(days) + 2}"

    def adds_up(figure: str, dk: Decimal) -> bool:
        return sum(_figure(day, figure) for day in days) == dk

    if line.dk is None:
        return None
    if (figure := QUANTITIES.get(line.charge)) and adds_up(figure, line.dk):
        return Formula(total(figure), line.dk)
    if line.charge not in ("undertake", "overtake") or not position or not tiers:
        return line.dk
    base, size = "transported" if tiers.percent_of == "use" else "received", f"ABS({total('carried')})"
    part = next((part for part in position.slices if (part.band, part.dk) == (line.tier, line.dk)), None)
    if part is None or not adds_up(base, position.base):
        return line.dk
    if tiers.tier_method == "whole":
        return Formula(size, line.dk)

    def bound(percent: Decimal) -> str:
        return f"ROUND(ROUND({total(base)}*{plain(percent)}/100,9),1)"

    top = size if part.up_to is None else f"MIN({size},{bound(part.up_to)})"
    return Formula(f"MAX(0,ROUND({top}-{bound(part.above)},1))", line.dk)


def _figure(day: DailyBalance, figure: str) -> Decimal:
    return round_dk(day.imbalance - day.carried if figure == "apart" else getattr(day, figure))


def _days(writer: _Writer, sheet: Worksheet, document: Document) -> None:
    days = document.contents.days
    formulas = TRANSPORT_FORMULAS if document.version and document.version.cash_out else SALES_FORMULAS
    sheet.set_column(0, len(DAY_COLUMNS), 15)
    sheet.set_row(0, 32)
    sheet.freeze_panes(1, 1)
    writer.row(sheet, 1, ["Gas day", *(f"{label} (dk)" for label in DAY_COLUMNS.values())], writer.heading)
    for number, day in enumerate(days, 2):
        here = {figure: f"{letter}{number}" for figure, letter in LETTERS.items()}
        cells = [
            Formula(f"ROUND({formulas[figure].format(**here)},1)", _figure(day, figure))
            if figure in formulas
            else _figure(day, figure)
            for figure in DAY_COLUMNS
        ]
        writer.row(sheet, number, [day.gas_day, *cells], [writer.date, *[writer.dk] * len(cells)])
    sums = [
        Formula(
            f"ROUND(SUM({letter}2:{letter}{len(days) + 1}),1)",
            sum((_figure(day, figure) for day in days), ZERO),
        )
        for figure, letter in LETTERS.items()
    ]
    writer.row(sheet, len(days) + 2, ["Total", *sums], writer.total_dk)
