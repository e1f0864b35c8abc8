"""Quick ways to run the statements that every nomination, page or batch makes.

A `Prepared` one is built once by Django and planned once by PostgreSQL. Just before a deadline, building and
planning it anew would cost more than all the rest of a request.
"""

from collections.abc import Sequence
from functools import cache, cached_property
from typing import Any, TypeVar

import psycopg
from django.db import DEFAULT_DB_ALIAS, connection, connections, models
from django.db.models import Expression, QuerySet

Row = TypeVar("Row", bound=models.Model)


class Slot(Expression):
    """A parameter whose value comes with each call."""

    def __init__(self, name: str, field: "models.Field[Any, Any]"):
        super().__init__(field)
        self.name = name

    def as_sql(self, compiler: Any, connection: Any) -> tuple[str, tuple[Any, ...]]:
        return "%s", (self,)


class Prepared:
    """A `values_list` query. Its cells come back as psycopg reads them."""

    def __init__(self, rows: QuerySet[Any, Any]):
        self._rows = rows

    @cached_property
    def _compiled(self) -> tuple[str, Sequence[Any]]:
        return self._rows.query.get_compiler(connection=connection).as_sql()

    def __call__(self, **values: Any) -> list[tuple[Any, ...]]:
        sql, params = self._compiled
        return _fetch(sql, [values[param.name] if isinstance(param, Slot) else param for param in params])


def all_rows(rows: QuerySet[Any, Any]) -> list[tuple[Any, ...]]:
    """A long `values_list` query in one fetch, with its cells as psycopg reads them."""
    with connection.cursor() as cursor:
        cursor.execute(*rows.query.sql_with_params())
        return cursor.fetchall()


@cache
def columns(model: type[models.Model]) -> list[str]:
    return [field.attname for field in model._meta.concrete_fields]


def instance(model: type[Row], cells: Sequence[Any]) -> Row:
    """From the model's `columns`."""
    return model.from_db(DEFAULT_DB_ALIAS, columns(model), cells)


def insert(model: type[Row], rows: Sequence[Row]) -> None:
    """`bulk_create` for a table with a serial id. A single row, the usual case, takes the quick way."""
    if len(rows) != 1:
        model._default_manager.bulk_create(rows, batch_size=2000)
        return
    (row,), (sql, fields) = rows, _insert_into(model)
    database = connections[DEFAULT_DB_ALIAS]  # `connection` would look it up again at each use
    ((row.pk,),) = _fetch(sql, [one.get_db_prep_save(getattr(row, one.attname), database) for one in fields])
    row._state.adding, row._state.db = False, DEFAULT_DB_ALIAS


@cache
def _insert_into(model: type[models.Model]) -> tuple[str, list["models.Field[Any, Any]"]]:
    fields = [field for field in model._meta.concrete_fields if not field.primary_key]
    names, marks = ", ".join(f'"{field.column}"' for field in fields), ", ".join(["%s"] * len(fields))
    return f"INSERT INTO {model._meta.db_table} ({names}) VALUES ({marks}) RETURNING id", fields


def _fetch(sql: str, params: Sequence[Any]) -> list[tuple[Any, ...]]:
    # Django's own cursor merges parameters into the text, which PostgreSQL cannot prepare. This one is
    # prepared once it has run as often as the connection's `prepare_threshold`. Kept for its statement, it
    # also remembers how to convert each parameter and cell.
    database = connections[DEFAULT_DB_ALIAS]
    database.close_if_health_check_failed()
    database.ensure_connection()
    kept = vars(database).setdefault("prepared_cursors", {})
    if sql not in kept or kept[sql].connection is not database.connection:
        kept[sql] = psycopg.Cursor(database.connection)
    wrap = database.make_debug_cursor if database.queries_logged else database.make_cursor
    wrap(kept[sql]).execute(sql, params)
    return kept[sql].fetchall()
