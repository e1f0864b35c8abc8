"""Tables in HTML, which many portals hand out under the name .xls."""

import re
from html import unescape

from portal.files.reader import limits
from portal.files.reader.findings import Unreadable
from portal.files.reader.grid import Sheet

TAG = re.compile(r"<(/?)([a-z!][a-z0-9:]{0,20})([^<>]{0,2000})>", re.I)
SPAN = re.compile(r"colspan\W{1,4}([0-9]{1,2})", re.I)


def read_web_page(text: str) -> list[Sheet]:
    if text.count("<") > limits.XML_ELEMENTS:
        raise limits.past(f"{limits.XML_ELEMENTS:,} elements")
    tables: list[list[list[str]]] = [[]]
    opened: re.Match[str] | None = None
    cells = 0
    for tag in TAG.finditer(text):
        closing, name = tag[1], tag[2].lower()
        if name not in ("table", "tr", "td", "th"):
            continue
        rows = tables[-1]
        if opened and rows:
            span = SPAN.search(opened[3])
            covered = [""] * (int(span[1]) - 1 if span else 0)
            rows[-1] += [unescape(TAG.sub(" ", text[opened.end() : tag.start()])).strip(), *covered]
            cells += 1 + len(covered)
            if cells > limits.CELLS:
                raise limits.past(f"{limits.CELLS:,} cells")
        opened = tag if name in ("td", "th") and not closing else None
        if name == "table" and rows:
            tables.append([])
        elif name == "tr" and not closing:
            rows.append([])
    sheets = [Sheet(rows, f"Table {number}") for number, rows in enumerate(tables[:100], 1) if rows]
    if not sheets:
        raise Unreadable("This is a web page with no table, perhaps a sign-in page. Download the file again.")
    return sheets
