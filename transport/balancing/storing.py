"""Writes daily balances. A night adds one day, so days that are stored already are left alone."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from datetime import date
from decimal import Decimal
from hashlib import blake2b
from typing import Any

from django.db import connection
from psycopg import Copy

from transport.balancing.models import DailyBalance
from transport.balancing.rules import DayBalance, DayFacts
from transport.gas_day import month_span
from transport.tables import among

FIGURES = DayBalance._fields[1 : DayBalance._fields.index("cashed_out")]
COLUMNS = ("agreement_id", "gas_day", *FIGURES, "estimated", "allowed", "treatment", "cash_out")
LINE = "\t".join(["%s"] * len(COLUMNS)) + "\n"  # no column holds free text, so none needs escaping

Row = tuple[Any, ...]  # in the order of COLUMNS


def balance_rows(
    agreement_id: int,
    days: Sequence[DayFacts],
    balances: Sequence[DayBalance],
    cash_outs: Mapping[date, Decimal],
) -> Iterator[Row]:
    """`balances` are in the order of `days`, and may skip some."""
    width = len(FIGURES) + 1
    if len(days) > len(balances):
        balanced = {balance.day for balance in balances}
        days = [facts for facts in days if facts.day in balanced]
    for facts, balance in zip(days, balances, strict=True):
        allowed = facts.limit and facts.limit.allowed_dk
        kind = facts.treatment.kind.value if facts.treatment else ""
        yield agreement_id, *balance[:width], facts.estimated, allowed, kind, cash_outs.get(balance.day)


def store_balances(
    month: date, rows: Mapping[int, Iterable[Row]], stored: Mapping[int, str]
) -> dict[int, str]:
    """Makes `rows` each agreement's days of the month. Returns fingerprints: next time's `stored`."""
    counts = {pk: int(stored.get(pk, "").partition(":")[0] or 0) for pk in rows}
    compared = {pk: [LINE % day for day in rows[pk]] for pk in rows if counts[pk]}
    kept = {
        pk: counts[pk] for pk, lines in compared.items() if _fingerprint(lines[: counts[pk]]) == stored[pk]
    }
    span, stale = month_span(month), rows.keys() - kept.keys()
    DailyBalance.objects.filter(among("agreement", stale), gas_day__range=(span.first, span.last)).delete()
    fingerprints = {}
    # An agreement at a time, so that PostgreSQL stores one while the next is being written out.
    with copying() as copy:
        for pk, days in rows.items():
            lines = compared[pk] if pk in compared else [LINE % day for day in days]
            fingerprints[pk] = _fingerprint(lines)
            copy.write("".join(lines[kept.get(pk, 0) :]))
    return fingerprints


@contextmanager
def copying() -> Iterator[Copy]:
    sql = f"COPY {DailyBalance._meta.db_table} ({', '.join(COLUMNS)}) FROM STDIN (NULL 'None')"
    with connection.cursor() as cursor, connection.wrap_database_errors, cursor.copy(sql) as copy:
        yield copy


def _fingerprint(lines: Sequence[str]) -> str:
    return f"{len(lines)}:{blake2b(''.join(lines).encode(), digest_size=16).hexdigest()}"
