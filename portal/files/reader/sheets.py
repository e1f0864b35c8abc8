"""Tells a file's format from its content, since names often lie."""

import re
from collections.abc import Callable

from portal.files.options import Options
from portal.files.reader import limits
from portal.files.reader.findings import Finding, Unreadable
from portal.files.reader.green_button import read_green_button
from portal.files.reader.grid import Sheet
from portal.files.reader.text import Rows, decode, split
from portal.files.reader.web_page import read_web_page
from portal.files.reader.workbook import read_workbook

WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
OTHERS = {b"%PDF": "a PDF", b"\x89PNG": "a picture", b"\xff\xd8\xff": "a picture", b"\x1f\x8b": "compressed"}
WEB_PAGE = re.compile(r"<(!doctype html|html|table)\b", re.I)
MARKUP = re.compile(r"<([?!]|[\w:]+(\s+[\w:]+\s*=|>\s*<)|html)", re.I)


def open_sheets(
    data: bytes, options: Options, judge: Callable[[Rows], tuple[bool, int]], notes: list[Finding]
) -> list[Sheet]:
    limits.check_size(len(data))
    if data.startswith(WORKBOOKS):
        return read_workbook(data)
    for start, what in OTHERS.items():
        if data.startswith(start):
            raise Unreadable(f"This file is {what}. Send the table as CSV, xlsx, xls or ods.")
    text = decode(data, options.encoding, notes)
    head = text[:5000].lstrip()
    if not text or text.isspace():
        raise Unreadable("The file is empty.")
    if re.match(r'\[?\s*\{\s*"', head):
        raise Unreadable("This file is JSON. Send the table as CSV, xlsx, xls or ods.")
    if not MARKUP.match(head):
        rows, separator = split(text, judge)
        return [Sheet(rows, separator=separator)]
    if "urn:schemas-microsoft-com:office:spreadsheet" in head and "<Workbook" in head:
        raise Unreadable("This is an XML Spreadsheet 2003 file. Open it and save it as xlsx or CSV.")
    return read_web_page(text) if WEB_PAGE.search(head) else read_green_button(text.lstrip(), notes)
