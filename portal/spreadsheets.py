"""The one place that writes CSV and opens workbooks, so that nobody's text ever runs as a formula."""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Sequence
from datetime import date, datetime
from decimal import Decimal
from itertools import chain
from pathlib import Path
from typing import IO, Any

from django.http import StreamingHttpResponse
from django.utils.http import content_disposition_header
from xlsxwriter import Workbook
from xlsxwriter.worksheet import Worksheet

from transport.gas_day import CENTRAL

XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
CHUNK = 64 * 1024

_FORMULA = re.compile(r"[\t\r]|\s*[=+\-@＝＋－＠]")
_NEGATIVE_NUMBER = re.compile(r"-[0-9]+(\.[0-9]+)?")


def csv_cell(value: Any) -> str:
    match value:
        case None:
            return ""
        case bool():
            return "yes" if value else "no"
        case Decimal():
            return f"{value:f}"
        case int() | float():
            return str(value)
        case datetime():
            return value.astimezone(CENTRAL.zone).isoformat(timespec="seconds")
        case date():
            return value.isoformat()
    text = str(value)
    return f"'{text}" if _FORMULA.match(text) and not _NEGATIVE_NUMBER.fullmatch(text) else text


def csv_chunks(header: Sequence[str], rows: Iterable[Sequence[Any]], line_end: str = "\r\n") -> Iterator[str]:
    """The file's text, a piece at a time."""
    buffer = io.StringIO()
    writer = csv.writer(buffer, lineterminator="\r\n")  # with both, a cell that holds either is quoted
    for row in chain([header], rows):
        writer.writerow(map(csv_cell, row))
        buffer.seek(buffer.tell() - 2)
        buffer.write(line_end)
        buffer.truncate()
        if buffer.tell() >= CHUNK:
            yield buffer.getvalue()
            buffer.seek(0)
            buffer.truncate()
    yield buffer.getvalue()


def write_csv(file: IO[str], header: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    for chunk in csv_chunks(header, rows, "\n"):
        file.write(chunk)


def csv_response(
    filename: str, header: Sequence[str], rows: Iterable[Sequence[Any]]
) -> StreamingHttpResponse:
    """It starts with a byte order mark, without which Excel misreads UTF-8."""
    return StreamingHttpResponse(
        chain(["\ufeff"], csv_chunks(header, rows)),
        content_type="text/csv; charset=utf-8",
        headers={"Content-Disposition": content_disposition_header(True, filename)},
    )


class _TextSheet(Worksheet):
    """XlsxWriter would take "{=...}" for an array formula, whatever its options say."""

    def __init__(self) -> None:
        super().__init__()
        self.add_write_handler(str, _write_text)


def _write_text(sheet: Worksheet, row: int, column: int, text: str, *style: Any) -> int | None:
    return sheet.write_string(row, column, text, *style) if text else None


class _TextWorkbook(Workbook):
    worksheet_class = _TextSheet


def open_workbook(target: IO[bytes] | Path, **options: Any) -> Workbook:
    """`write` keeps text as text. A formula takes `write_formula`."""
    safe = {"strings_to_formulas": False, "strings_to_urls": False, "strings_to_numbers": False}
    return _TextWorkbook(target, {"default_date_format": "yyyy-mm-dd", **options, **safe})
