"""Worked lines on a page, in a workbook and as form fields."""

import re
from collections.abc import Sequence
from io import BytesIO
from itertools import groupby
from typing import Any

from django.http import HttpResponse
from django.utils.http import content_disposition_header
from django.utils.text import slugify

from billing.working import Line, Unit, shown
from portal.pages.kit import DkField, DollarsField, Include, PriceField
from portal.spreadsheets import XLSX, open_workbook

REFERENCE = re.compile(r"\{(\d+)\}")
NUMBER_FORMATS: dict[Unit, str] = {
    "dollars": "$#,##0.00;-$#,##0.00",
    "price": "$0.000###;-$0.000###",
    "dk": '#,##0.0 "dk"',
    "percent": "0.00####%",
}
HEADER_ROW = 3


class PercentField(DollarsField):
    unit = "percent"
    defaults = {"max_digits": 8, "decimal_places": 4, "min_value": 0}

    def to_python(self, value: Any) -> Any:
        return super().to_python(value.strip().removesuffix("%") if isinstance(value, str) else value)


FIELDS: dict[Unit, type[DollarsField | PriceField | DkField]] = {
    "dollars": DollarsField,
    "price": PriceField,
    "dk": DkField,
    "percent": PercentField,
}


def working(lines: Sequence[Line], *, opened: bool = False) -> Include:
    sections = [
        {
            "title": title,
            "open": opened,
            "rows": [(one, shown(one.value, one.unit), _sources(one)) for one in own],
        }
        for title, own in groupby(lines, lambda line: line.section)
    ]
    return Include("gas_cost/lines.html", {"sections": sections})


def workbook_response(
    title: str, note: str, lines: Sequence[Line], remarks: Sequence[tuple[str, str]]
) -> HttpResponse:
    """Given figures are numbers, in blue. Every other is a formula over them, stored with its value."""
    file = BytesIO()
    with open_workbook(file, in_memory=True) as book:
        bold, wrapped = book.add_format({"bold": True}), book.add_format({"text_wrap": True, "valign": "top"})
        band = book.add_format({"bold": True, "bg_color": "#E8EDF2"})
        left = book.add_format({"align": "left"})
        indented = book.add_format({"indent": 1, "text_wrap": True})
        sheet = book.add_worksheet("Worksheet")
        sheet.write(0, 0, title, book.add_format({"bold": True, "font_size": 14}))
        sheet.write(1, 0, f"{note} Blue figures are given; change one and the others follow.")
        sheet.write_row(HEADER_ROW, 0, ["Line", "Figure", "Value", "Working", "Paragraph"], bold)
        row, cells = HEADER_ROW, {}
        for section, own in groupby(lines, lambda line: line.section):
            row += 1
            sheet.merge_range(row, 0, row, 4, "", band)
            sheet.write(row, 0, section, band)
            for line in own:
                row += 1
                cells[str(line.number)] = f"C{row + 1}"
                value = line.value / 100 if line.unit == "percent" else line.value
                style = {
                    "num_format": NUMBER_FORMATS[line.unit],
                    "font_color": "#000000" if line.formula else "#0000C0",
                }
                if line.formula:
                    formula = REFERENCE.sub(lambda found: cells[found[1]], line.formula)
                    sheet.write_formula(row, 2, f"={formula}", book.add_format(style), float(value))
                else:
                    sheet.write_number(row, 2, value, book.add_format(style))
                sheet.write(row, 0, line.number, left)
                sheet.write(row, 1, line.label)
                sheet.write_row(row, 3, [_derivation(line), line.cite], indented)
        for column, width in enumerate([6, 54, 20, 60, 24]):
            sheet.set_column(column, column, width)
        sheet.freeze_panes(HEADER_ROW + 1, 0)
        notes = book.add_worksheet("Notes")
        notes.set_column(0, 0, 24, wrapped)
        notes.set_column(1, 1, 110, wrapped)
        for row, remark in enumerate(remarks):
            notes.write_row(row, 0, remark)
        for page in (sheet, notes):
            page.set_landscape()
            page.fit_to_pages(1, 0)
    disposition = content_disposition_header(True, f"{slugify(title)}.xlsx") or ""
    return HttpResponse(file.getvalue(), content_type=XLSX, headers={"Content-Disposition": disposition})


def _derivation(line: Line) -> str:
    """In line numbers, which stay true when someone changes a figure in the workbook."""
    arithmetic = line.formula.removeprefix("ROUND(").rpartition(",")[0]
    if not _sources(line) or re.search("[A-Z]", arithmetic):
        return _sources(line) or line.working
    signs = str.maketrans({"+": " + ", "-": " − ", "*": " × ", "/": " ÷ "})
    return REFERENCE.sub(r"line \1", arithmetic.translate(signs))


def _sources(line: Line) -> str:
    numbers = sorted({int(number) for number in REFERENCE.findall(line.formula)})
    if len(numbers) > 3 and numbers[-1] - numbers[0] == len(numbers) - 1:
        return f"From lines {numbers[0]} to {numbers[-1]}"
    return f"From line{'s' * (len(numbers) > 1)} {', '.join(map(str, numbers))}" if numbers else ""
