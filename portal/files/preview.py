"""What was understood of a file, small enough to keep with its load."""

from collections import defaultdict
from datetime import date
from decimal import Decimal
from typing import Any

from portal.files.kit import Batch
from portal.files.reader.reading import Reading
from portal.spreadsheets import csv_cell
from transport.quantities import plain

ROWS_SHOWN = 8


def preview_of(reading: Reading) -> dict[str, Any]:
    header = reading.header
    return {
        "sheets": reading.sheets[:100],
        "headings": [_kept(head.text) for head in header.headings] if header else [],
        "places": header.places if header else {},
        "missing": [column.name for column in header.missing] if header else [],
        "chosen": dict(header.chosen) if header else {},
        "tables": [_table(batch) for batch in reading.batches if batch.numbers],
    }


def _kept(text: str) -> str:
    return "".join(char for char in text if char.isprintable())


def _table(batch: Batch) -> dict[str, Any]:
    columns = {name: values for name, values in batch.columns.items() if any(values) or values[0] is not None}
    head = zip(batch.numbers[:ROWS_SHOWN], *(values[:ROWS_SHOWN] for values in columns.values()), strict=True)
    dated = [values for values in columns.values() if isinstance(values[0], date)]
    days = {day for values in dated for day in set(values) if day}
    return {
        "columns": list(columns),
        "numeric": [name for name, values in columns.items() if isinstance(values[0], Decimal)],
        "rows": [[cell if isinstance(cell, str) else csv_cell(cell) for cell in row] for row in head],
        "count": len(batch.numbers),
        "span": [csv_cell(end)[:10] for end in (min(days), max(days))] if days else [],
        "totals": _totals(batch),
    }


def _totals(batch: Batch) -> dict[str, str]:
    """Use in each of the file's own units, to check against the file's own total."""
    totals: dict[str, Decimal] = defaultdict(Decimal)
    if "quantity" in batch.columns:
        for unit, quantity in zip(batch.columns["unit"], batch.columns["quantity"], strict=True):
            totals[unit] += quantity
    return {unit: plain(total) for unit, total in totals.items()}
