"""Columns, constraints and bulk writing that the subjects' tables share."""

from collections.abc import Iterable, Sequence
from decimal import Decimal
from typing import Any

import pgtrigger
from django.contrib.postgres.constraints import ExclusionConstraint
from django.contrib.postgres.fields import BigIntegerRangeField, DateRangeField, RangeOperators
from django.db import connection, models
from django.db.models import Expression, F, Func, Q, Value

# Column sizes, for `models.DecimalField(**DK)`.
DK: dict[str, Any] = {"max_digits": 13, "decimal_places": 1}
DOLLARS: dict[str, Any] = {"max_digits": 15, "decimal_places": 2}
PRICE: dict[str, Any] = {"max_digits": 14, "decimal_places": 6}

# Far above any one delivery point's day, and small enough that sums of days fit a DK column.
MOST_DK_A_DAY = Decimal(10_000_000)

IN_FORCE = Q(superseded_at__isnull=True)


class Fact(models.Model):
    """A row that is never overwritten: a correction supersedes it and adds another."""

    recorded_at = models.DateTimeField()
    superseded_at = models.DateTimeField(null=True)

    class Meta:
        abstract = True


def append_only() -> pgtrigger.Protect:
    return pgtrigger.Protect(name="append_only", operation=pgtrigger.Update | pgtrigger.Delete)


def no_overlap(name: str, key: str, first: str, last: str, condition: Q = IN_FORCE) -> ExclusionConstraint:
    """One row for a key on any day. The key is a range because the embedded server lacks btree_gist."""
    keys = Func(F(key), F(key), Value("[]"), function="int8range", output_field=BigIntegerRangeField())
    days = Func(F(first), F(last), Value("[]"), function="daterange", output_field=DateRangeField())
    return ExclusionConstraint(
        name=name,
        expressions=[(keys, RangeOperators.OVERLAPS), (days, RangeOperators.OVERLAPS)],
        condition=condition,
    )


def among(field: str, ids: Iterable[int] | Expression) -> Func:
    """`field__in=ids` as one parameter. Preparing a long list item by item costs more than the query."""
    array = ids if isinstance(ids, Expression) else Value(as_array(ids))
    template = "%(expressions)s::bigint[])"
    return Func(F(field), array, arg_joiner=" = ANY(", template=template, output_field=models.BooleanField())


def as_array(ids: Iterable[int]) -> str:
    return "{" + ",".join(map(str, ids)) + "}"


def copy_rows(model: type[models.Model], columns: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    """Inserts through COPY. Columns left out take their `db_default`, or null."""
    quote = connection.ops.quote_name
    sql = f"COPY {quote(model._meta.db_table)} ({', '.join(map(quote, columns))}) FROM STDIN"
    with connection.cursor() as cursor, connection.wrap_database_errors, cursor.copy(sql) as copy:
        for row in rows:
            copy.write_row(row)


def lock(name: str) -> None:
    """Waits for a named lock, held until the transaction ends."""
    with connection.cursor() as cursor:
        cursor.execute("SELECT pg_advisory_xact_lock(hashtextextended(%s, 0))", [name])
