"""Writes daily balances. A night adds one day, so days that are stored already are left alone."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from decimal import Decimal
from hashlib import blake2b
from typing import Any

from django.db import connection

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
    facts_on = {facts.day: facts for facts in days}
    width = len(FIGURES) + 1
    for balance in balances:
        facts = facts_on[balance.day]
        yield (
            agreement_id,
            *balance[:width],
            facts.estimated,
            facts.limit and facts.limit.allowed_dk,
            facts.treatment.kind.value if facts.treatment else "",
            cash_outs.get(balance.day),
        )


def store_balances(
    month: date, rows: Mapping[int, Sequence[Row]], stored: Mapping[int, str]
) -> dict[int, str]:
    """Makes `rows` each agreement's days of the month. Returns fingerprints: next time's `stored`."""
    fingerprints, stale, new = {}, [], []
    for pk, days in rows.items():
        lines = [LINE % day for day in days]
        kept = int(stored.get(pk, "").partition(":")[0] or 0)
        fingerprints[pk] = _fingerprint(lines)
        if not kept or _fingerprint(lines[:kept]) != stored[pk]:
            stale.append(pk)
            kept = 0
        new += lines[kept:]
    span = month_span(month)
    DailyBalance.objects.filter(among("agreement", stale), gas_day__range=(span.first, span.last)).delete()
    copy_lines(new)
    return fingerprints


def copy_lines(lines: Sequence[str]) -> None:
    sql = f"COPY {DailyBalance._meta.db_table} ({', '.join(COLUMNS)}) FROM STDIN (NULL 'None')"
    with connection.cursor() as cursor, connection.wrap_database_errors, cursor.copy(sql) as copy:
        copy.write("".join(lines))


def _fingerprint(lines: Sequence[str]) -> str:
    return f"{len(lines)}:{blake2b(''.join(lines).encode(), digest_size=16).hexdigest()}"
