"""Storing rows of facts that are known by a key: new ones are added, changed ones superseded."""

from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from datetime import date, datetime
from decimal import Decimal
from typing import TypeVar

from transport.batches import Outcome
from transport.gas_day import EARLIEST_DAY, LATEST_DAY
from transport.quantities import plain
from transport.refusals import Problem, refuse_if_any
from transport.tables import Fact

Row = TypeVar("Row", bound=Fact)

MOST_DOLLARS = 1_000_000_000
MOST_REASON = 1000  # characters


def store_facts(
    at: datetime,
    rows: Sequence[Row],
    in_force: Iterable[Row],
    key: Callable[[Row], Hashable],
    values: Sequence[str],
) -> tuple[Outcome, list[Row]]:
    """Saves those of `rows` whose `values` differ from the row in force, and returns them.

    The caller holds a lock on the table's facts. Two rows with one key must agree.
    """
    wanted: dict[Hashable, Row] = {}
    conflicts = []
    for index, row in enumerate(rows):
        if field := _first_difference(wanted.setdefault(key(row), row), row, values):
            message = "An earlier row gives another value for the same thing. Keep one of the two."
            conflicts.append(Problem(message, field.removesuffix("_id"), "conflict", index))
    refuse_if_any(conflicts)
    stored = {key(row): row for row in in_force}
    changed = [
        row
        for name, row in wanted.items()
        if name not in stored or _first_difference(stored[name], row, values)
    ]
    replaced = [stored[key(row)].pk for row in changed if key(row) in stored]
    if changed:
        table = type(changed[0])._default_manager
        table.filter(pk__in=replaced).update(superseded_at=at)
        for row in changed:
            row.recorded_at = at
        table.bulk_create(changed, batch_size=2000)
    return Outcome(len(changed) - len(replaced), len(replaced), len(rows) - len(changed)), changed


def _first_difference(one: Fact, other: Fact, fields: Sequence[str]) -> str | None:
    return next((field for field in fields if getattr(one, field) != getattr(other, field)), None)


def check_number(
    number: Decimal | None, field: str, index: int | None, *, least: int, most: int, places: int
) -> Iterator[Problem]:
    if number is None:
        return
    if not number.is_finite() or not least <= number <= most:
        yield Problem(f"Enter a number from {least:,} to {most:,}.", field, index=index)
    elif number != round(number, places):
        yield Problem(f"{plain(number)} has more than {places} decimal places.", field, index=index)


def check_day(day: date | None, field: str, index: int | None) -> Iterator[Problem]:
    if day is not None and not EARLIEST_DAY <= day <= LATEST_DAY:
        yield Problem(f"Check the year of {day}.", field, index=index)


def check_text(text: str, field: str, index: int | None, *, most: int = 200) -> Iterator[Problem]:
    if not text.strip():
        yield Problem(f"Give the {field.replace('_', ' ')}.", field, "required", index)
    elif len(text) > most:
        yield Problem(f"Keep this to {most:,} characters.", field, index=index)
