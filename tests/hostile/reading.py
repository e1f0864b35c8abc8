"""Reads an answer as its recipient's program would, and says where planted text did not stay text."""

import csv
import json
import re
from email import message_from_bytes, policy
from html import unescape
from io import BytesIO, StringIO
from itertools import islice
from urllib.parse import unquote

from defusedxml import ElementTree
from openpyxl import load_workbook
from pypdf import PdfReader

from portal.spreadsheets import XLSX
from tests.hostile.planting import NAMES, hostile

_DATA = re.compile(r'<script[^>]*type="application/json"[^>]*>(.*?)</script>', re.DOTALL)
_MARKUP = re.compile(r"""<x-y|z="1|w='2|(?:href|src|action)=".sum\(""", re.IGNORECASE)
_NOT_SHOWN = re.compile(r'</?(?:br|p)>|href="[^"]*"')
_PLANTED = re.compile(r"sum\((\d+)\)")


def _squeezed(text):
    """A page may fold white space and change case."""
    return "".join(text.split()).lower()


class Reader:
    def __init__(self):
        self.problems = []
        self.seen = {}  # by medium, the columns whose text arrived whole

    def answer(self, where, answer):
        """Returns the text of a page, or "" for anything else."""
        self.where, kind = where, answer["Content-Type"].split(";")[0]
        if answer.exc_info:
            self._problem(f"failed with {answer.exc_info[1]!r}")
            return ""
        long_list = kind == "text/csv" and answer.streaming  # a chunk holds whole rows
        content = b"".join(islice(answer, 2)) if long_list else answer.getvalue()
        if long_list:
            # Left to the collector, its closing could fall inside another request, and crash Python 3.11.
            answer._iterator.close()
        self._headers(answer.items())
        readers = {
            "text/html": self._page,
            "text/csv": self._csv,
            XLSX: self._workbook,
            "application/pdf": self._pdf,
            "application/atom+xml": self._feed,
            "application/json": self._json,
        }
        if kind in readers:
            readers[kind](content)
        elif kind != "text/plain" and not answer.get("Content-Disposition", "").startswith("attachment"):
            self._problem(f"nothing here can read {kind}")
        return content.decode() if kind == "text/html" else ""

    def mail(self, sent):
        message = message_from_bytes(sent.message().as_bytes(), policy=policy.default)
        self.where = f"mail to {sent.to}"
        self._headers(message.items())
        if message.get_content_type() != "text/plain":
            self._problem("is not plain text")
        else:
            self._text("mail", f"{message['Subject']} {message.get_content()}")

    def _headers(self, headers):
        for name, value in headers:
            if name.lower() == "x-planted" or "\n" in value or "\r" in value:
                self._problem(f"text broke out of a header, at {name}")
            if name == "Content-Disposition":
                if not re.fullmatch(r"""\w+; filename(="([^"\\]|\\.)*"|\*=utf-8''[\w%.~/-]+)""", value):
                    self._problem(f"text broke out of a file's name: {value}")
                self._text("header", unquote(value))

    def _page(self, content):
        page = content.decode()
        for data in _DATA.findall(page):
            if "<" in data:
                self._problem("markup inside a script")
            self._json(data)
        page = _DATA.sub("", page)
        if found := _MARKUP.search(page):
            self._problem(f"text became markup: {page[max(0, found.start() - 60) : found.end()]!r}")
        self._text("page", unescape(_NOT_SHOWN.sub("", page)))

    def _json(self, content):
        def strings(value):
            if isinstance(value, dict | list):
                return " ".join(map(strings, value.values() if isinstance(value, dict) else value))
            return str(value)

        self._text("page", strings(json.loads(content)))

    def _feed(self, content):
        for element in ElementTree.fromstring(content).iter():
            if element.get("type") == "html":
                self._page((element.text or "").encode())
            else:
                self._text("page", element.text or "")

    def _csv(self, content):
        rows = list(csv.reader(StringIO(content.decode("utf-8-sig"), newline="")))
        if len({len(row) for row in rows}) > 1:
            self._problem("text broke a row")
        cells = {cell for row in rows for cell in row}
        if formula := next((cell for cell in cells if re.match(r"\s*[=+@-].*sum\(", cell)), None):
            self._problem(f"text became a formula: {formula!r}")
        self._text("csv", " ".join(cells))

    def _workbook(self, content):
        book = load_workbook(BytesIO(content))
        cells = [cell for sheet in book for row in sheet.iter_rows() for cell in row if cell.value]
        if any(cell.data_type == "f" and "x-y" in str(cell.value) for cell in cells):
            self._problem("text became a formula")
        texts = (cell.value for cell in cells if cell.data_type == "s")
        self._text("workbook", " ".join(texts).replace("_x000D_", "\r"))  # openpyxl leaves this escape

    def _pdf(self, content):
        self._text("pdf", " ".join(page.extract_text() for page in PdfReader(BytesIO(content)).pages))

    def _text(self, medium, text):
        """Whatever begins as planted text must go on as it, unless an ellipsis cuts it short."""
        text = _squeezed(text)
        for found in _PLANTED.finditer(text):
            number = int(found[1])
            planted = _squeezed(hostile(number))[1:]
            shown = text[found.start() : found.start() + len(planted)]
            if shown == planted:
                self.seen.setdefault(medium, set()).add(NAMES[number])
            elif not planted.startswith(shown.partition("…")[0]):
                self._problem(f"{NAMES[number]} was changed, to {shown!r}")

    def _problem(self, text):
        if (problem := f"{self.where}: {text}") not in self.problems:
            self.problems.append(problem)
