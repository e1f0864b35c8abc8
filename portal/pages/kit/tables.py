"""Columns, described once for the page and for its CSV."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from datetime import date
from decimal import Decimal
from functools import cached_property
from typing import Any

from portal.pages.kit.blocks import Block, Link
from portal.templatetags import figures

NUMERIC = (figures.dk, figures.dollars, figures.price, figures.percent, figures.number)
DATED = (figures.gas_day, figures.day, figures.short_day, figures.month, figures.when, figures.when_exactly)
SHORT_CELL = 32  # characters; on a phone, only longer cells wrap
LONGEST_REFERENCE = 16
UNITS: dict[Any, str] = {figures.dk: "dk"}


@dataclass(frozen=True)
class Column:
    label: str
    value: (
        str | Callable[[Any], Any]
    )  # an attribute or key, such as "customer.name", or a function of the row
    format: Callable[[Any], Any] | None = None
    _: KW_ONLY
    sort: str = ""  # the field to order by, where `value` does not name one
    link: Callable[[Any], str | None] | None = None
    unit: str = ""
    numeric: bool = False
    csv: bool = True
    page: bool = True

    @cached_property
    def heading(self) -> str:
        unit = self.unit or UNITS.get(self.format)
        return f"{self.label} ({unit})" if unit and not self.label.endswith(")") else self.label

    @cached_property
    def css(self) -> str:
        if self.numeric or self.format in NUMERIC:
            return "num"
        return "nowrap" if self.format in DATED else ""

    def read(self, row: Any) -> Any:
        if callable(self.value):
            return self.value(row)
        for name in self.value.split("."):
            if row is None:
                return None
            row = row[name] if isinstance(row, Mapping) else getattr(row, name)
        return row() if callable(row) else row

    def shown(self, row: Any) -> Any:
        value = self.read(row)
        if value is None:
            return None
        return self.format(value) if self.format else figures.readable(value)

    def exported(self, row: Any) -> Any:
        """Numbers and dates go out unformatted, so that a spreadsheet can work on them."""
        value = self.read(row)
        if self.format is figures.month and value:
            return f"{value:%Y-%m}"
        if isinstance(value, Decimal | int | float | date | None):
            return value
        shown = self.shown(row)
        return "; ".join(map(str, shown)) if isinstance(shown, list | tuple) else str(shown)


def _length(shown: Any) -> int:
    return sum(map(_length, shown)) if isinstance(shown, list | tuple) else len(str(shown))


def _wrapping(shown: Any) -> str:
    """A reference or a time of day reads badly when it is broken across lines."""
    length = _length(shown)
    if length > SHORT_CELL:
        return "long"
    return "nowrap" if length <= LONGEST_REFERENCE and _is_reference(str(shown)) else ""


def _is_reference(text: str) -> bool:
    return any(map(str.isdigit, text)) and (" " not in text or text[0].isdigit())


@dataclass
class Table(Block):
    """`caption` names it for a screen reader."""

    caption: str
    columns: Sequence[Column]
    rows: Sequence[Any]
    _: KW_ONLY
    empty: str = "Nothing yet."
    row_url: Callable[[Any], str | None] | None = None
    stacked: bool = False  # on a phone, each row is a list of its labelled cells
    total: Sequence[Any] = ()  # the cells of a last row, already formatted
    sorting: Mapping[str, tuple[str, str]] | None = None  # by heading: its address and its aria-sort

    template = "kit/table.html"

    def context(self) -> dict[str, Any]:
        columns = [column for column in self.columns if column.page]
        sorting = self.sorting or {}
        lines = (zip(columns, self._cells(columns, row), strict=True) for row in self.rows)
        return {
            "headings": [(column, *sorting.get(column.heading, ("", ""))) for column in columns],
            "lines": [[(column, *cell) for column, cell in line] for line in lines],
            "total": [(column, column.css, cell) for column, cell in zip(columns, self.total, strict=False)],
        }

    def _cells(self, columns: Sequence[Column], row: Any) -> list[tuple[str, Any]]:
        cells = []
        for index, column in enumerate(columns):
            shown = column.shown(row)
            link = column.link or (self.row_url if index == 0 else None)
            if link and shown is not None and (url := link(row)):
                shown = Link(str(shown), url)
            cells.append((column.css or _wrapping(shown), shown))
        return cells
