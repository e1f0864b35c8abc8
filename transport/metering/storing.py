"""Compares a checked batch with the reads in force, and writes the difference."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from typing import Any

from transport.gas_day import DAY, HOUR, Span
from transport.metering.intake import LONGEST_PERIOD, Batch, Reads, Values, end_of
from transport.metering.measuring import AMOUNT, fetch
from transport.metering.models import DayRead, DialRead, IntervalRead, PeriodRead, Read
from transport.metering.rows import DayRow, DialRow, IntervalRow, PeriodRow
from transport.refusals import Problem
from transport.tables import copy_rows


@dataclass(frozen=True, slots=True)
class Table:
    model: type[Read]
    key: str
    own: tuple[str, ...] = ()
    longest: timedelta = timedelta()  # set where reads with different keys can overlap


TABLES: dict[type, Table] = {
    DayRow: Table(DayRead, "gas_day", ("estimated", "midnight")),
    IntervalRow: Table(IntervalRead, "start_at", ("minutes",), HOUR),
    DialRow: Table(DialRead, "read_at"),
    PeriodRow: Table(PeriodRead, "first", ("estimated", "last"), LONGEST_PERIOD * DAY),
}


@dataclass(slots=True)
class Difference:
    kind: type
    new: Reads = field(default_factory=dict)
    replaced: Reads = field(default_factory=lambda: defaultdict(dict))
    replaced_ids: list[int] = field(default_factory=list)
    corrections: dict[int, set[Any]] = field(default_factory=lambda: defaultdict(set))  # keys in `new`
    unchanged: int = 0
    problems: list[Problem] = field(default_factory=list)


def compare(batch: Batch, kind: type) -> Difference:
    table, sent = TABLES[kind], batch.reads[kind]
    difference = Difference(kind, {meter: dict(reads) for meter, reads in sent.items()})
    in_order = {meter: sorted(reads) for meter, reads in sent.items()} if table.longest else {}
    for pk, meter, key, values in _in_force(table, sent):
        if sent[meter].get(key) == values:
            del difference.new[meter][key]
            difference.unchanged += 1
            continue
        if table.longest:
            rivals = _overlapping(in_order[meter], sent[meter], key, end_of(key, values))
        else:
            rivals = [key] if key in sent[meter] else []
        if not rivals:
            continue
        if (
            kind is PeriodRow
            and key not in rivals
            and not _covered(Span(key, values[-1]), rivals, sent[meter])
        ):
            message = (
                f"This overlaps the billing period {key} to {values[-1]}, which is on record. "
                "To change that one, send its days again in the same file."
            )
            difference.problems.append(
                Problem(message, "begin", "conflict", batch.places[kind, meter, rivals[0]])
            )
        difference.replaced_ids.append(pk)
        difference.replaced[meter][key] = values
        difference.corrections[meter].update(rivals)
    difference.new = {meter: reads for meter, reads in difference.new.items() if reads}
    return difference


def write(difference: Difference, at: datetime, sent_by: str) -> None:
    table = TABLES[difference.kind]
    table.model._default_manager.filter(pk__in=difference.replaced_ids).update(superseded_at=at)
    recorded_at = at.isoformat()
    copy_rows(
        table.model,
        ["meter_id", table.key, *AMOUNT, *table.own, "recorded_at", "sent_by"],
        (
            (meter, key, *values, recorded_at, sent_by)
            for meter, reads in difference.new.items()
            for key, values in reads.items()
        ),
    )


def _in_force(table: Table, sent: Reads) -> Iterator[tuple[int, int, Any, Values]]:
    """Each meter over its own range, so that one late read does not fetch every meter's history."""
    rows = fetch(
        f"""SELECT id, meter_id, "{table.key}", {", ".join((*AMOUNT, *table.own))}
            FROM unnest(%s, %s, %s) AS sent (meter, earliest, latest)
            JOIN {table.model._meta.db_table}
              ON meter_id = meter AND "{table.key}" BETWEEN earliest AND latest
            WHERE superseded_at IS NULL""",
        [
            list(sent),
            [min(reads) - table.longest for reads in sent.values()],
            [max(reads) + table.longest for reads in sent.values()],
        ],
    )
    return ((row[0], row[1], row[2], row[3:]) for row in rows)


def _overlapping(in_order: list[Any], reads: dict[Any, Values], start: Any, end: Any) -> list[Any]:
    near = in_order[max(0, bisect_left(in_order, start) - 1) : bisect_left(in_order, end)]
    return [key for key in near if end_of(key, reads[key]) > start]


def _covered(period: Span, rivals: list[Any], reads: dict[Any, Values]) -> bool:
    shared = (period.overlap(Span(key, reads[key][-1])) for key in rivals)
    return sum(days.days for days in shared if days) == period.days
