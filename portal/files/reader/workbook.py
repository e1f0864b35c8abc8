"""xlsx, xls and ods."""

import io
import json
import subprocess
import sys
import zipfile

from portal.files.reader import limits, workbook_process
from portal.files.reader.findings import Unreadable
from portal.files.reader.grid import Sheet, Stored

DAMAGED = "The workbook is damaged or incomplete. Open it, save it again as xlsx or CSV, and send that."
REFUSALS = {
    workbook_process.LOCKED: "The workbook has a password. Save a copy without one.",
    workbook_process.DAMAGED: DAMAGED,
}
TOO_LARGE = (
    f"The workbook is damaged, or spans more than the limit of {limits.CELLS:,} cells. "
    "Delete stray cells far from the table, or save the sheet as CSV."
)


def read_workbook(data: bytes) -> list[Sheet]:
    if data.startswith(b"PK"):
        _check_archive(data)
    memory = min(300 * limits.MB + 150 * len(data), 2000 * limits.MB)
    seconds = min(10 + 10 * len(data) // limits.MB, limits.WORKBOOK_SECONDS)
    bounds = (memory, seconds, limits.CELLS, 2 * limits.FILE_BYTES)
    try:
        done = subprocess.run(
            [sys.executable, "-P", workbook_process.__file__, *map(str, bounds)],
            input=data,
            capture_output=True,
            timeout=5 * limits.WORKBOOK_SECONDS,
        )
    except subprocess.TimeoutExpired:
        raise Unreadable("The workbook takes too long to open. Save the sheet as CSV.") from None
    if done.returncode:
        raise Unreadable(REFUSALS.get(done.returncode, TOO_LARGE))
    sheets = []
    for line in done.stdout.splitlines():
        name, hidden, rows = json.loads(line, parse_float=_number, parse_int=Stored, parse_constant=str)
        if len(rows) > limits.ROWS:
            raise limits.past(f"{limits.ROWS:,} rows")
        sheets.append(Sheet(rows, name, hidden=hidden))
    return sheets


def _number(text: str) -> Stored:
    """The 15 digits that a spreadsheet shows, without the noise of binary fractions."""
    number = float(text)
    return Stored(int(number) if number.is_integer() and abs(number) < 1e18 else f"{number:.15g}")


def _check_archive(data: bytes) -> None:
    if data.count(b"PK\x01\x02") > limits.WORKBOOK_PARTS:
        raise limits.past(f"{limits.WORKBOOK_PARTS:,} parts")
    try:
        parts = zipfile.ZipFile(io.BytesIO(data)).infolist()
    except (zipfile.BadZipFile, ValueError, NotImplementedError, OverflowError):
        raise Unreadable(DAMAGED) from None
    if not any(part.filename.lower().startswith(("xl/", "xl\\", "content.xml")) for part in parts):
        raise Unreadable("This is a zip archive or a document, not a workbook. Send the table inside it.")
    allowed = min(max(limits.WORKBOOK_EXPANSION * len(data), 20 * limits.MB), limits.WORKBOOK_EXPANDED_BYTES)
    expanded = sum(part.file_size for part in parts)
    if expanded > allowed:
        raise Unreadable(
            f"The workbook expands to {expanded // limits.MB:,} MB, past the limit of "
            f"{allowed // limits.MB} MB for a file of its size. Save the sheet as CSV."
        )
