"""Loads files, all or nothing."""

import csv
import io
from datetime import date, datetime
from decimal import Decimal

from portal.files.kinds import all_kinds
from portal.files.kit import Type
from portal.files.options import Options
from transport.actors import Actor
from transport.batches import Outcome

PARSERS = {
    Type.TEXT: str,
    Type.CHOICE: str,
    Type.NUMBER: Decimal,
    Type.INTEGER: int,
    Type.DAY: date.fromisoformat,
    Type.MONTH: lambda text: date.fromisoformat(f"{text}-01"),
    Type.INSTANT: datetime.fromisoformat,
    Type.FLAG: {"yes": True, "no": False}.__getitem__,
}


def load_clean(actor: Actor, at: datetime, name: str, text: str, options: Options) -> Outcome:
    kind = all_kinds()[name]
    if kind.suffix:
        return kind.store(actor, at, [text], options)
    reader = csv.DictReader(io.StringIO(text))
    header = set(reader.fieldnames or ())
    layout = next(x for x in kind.layouts if all(c.name in header for c in x.columns if c.required))
    rows = [
        layout.row(**{c.name: PARSERS[c.type](row[c.name]) for c in layout.columns if row.get(c.name)})
        for row in reader
    ]
    return kind.store(actor, at, rows, options)
