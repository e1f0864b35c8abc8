"""Quick ways to run the statements that every nomination, page or batch makes.

A `Prepared` one is built once by Django and planned once by PostgreSQL. Just before a deadline, building and
planning it anew would cost more than all the rest of a request. One that is `built_once` is planned at each
call, because it serves one agreement and a thousand alike.
"""

from collections.abc import Callable, Sequence
from functools import cache, cached_property, wraps
from inspect import signature
from typing import Any, ParamSpec, TypeVar

import psycopg
from django.db import DEFAULT_DB_ALIAS, connection, connections, models
from django.db.models import Expression, QuerySet

from transport.gas_day import Span
from transport.tables import as_array

Row = TypeVar("Row", bound=models.Model)
Asked = ParamSpec("Asked")
Sql = tuple[str, Sequence[Any]]  # with its parameters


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
    def _compiled(self) -> Sql:
        return _sql_of(self._rows)

    def __call__(self, **values: Any) -> list[tuple[Any, ...]]:
        return _fetch(*self.filled(values))

    def filled(self, values: dict[str, Any]) -> Sql:
        sql, params = self._compiled
        return sql, [values[param.name] if isinstance(param, Slot) else param for param in params]


def _sql_of(rows: QuerySet[Any, Any]) -> Sql:
    """Django would raise for a query that can match nothing, such as `in` an empty list."""
    return rows.query.get_compiler(connection=connection, elide_empty=False).as_sql()


def built_once(build: Callable[Asked, QuerySet[Any, Any]]) -> Callable[Asked, list[tuple[Any, ...]]]:
    """Makes a function that describes a `values_list` query return its rows, as psycopg reads them.

    `build` runs once, with slots for its arguments, so it must not branch on them or work on them.
    `span` is a `Span`, `ids` are for `among`, and any other argument is one value.
    """
    names = list(signature(build).parameters)
    slots: dict[str, Any] = {name: Slot(name, models.Field()) for name in (*names, "span.first", "span.last")}
    slots["span"] = Span(slots["span.first"], slots["span.last"])
    query = cache(lambda: Prepared(build(*(slots[name] for name in names))))  # type: ignore[call-arg]

    @wraps(build)
    def rows(*args: Asked.args, **kwargs: Asked.kwargs) -> list[tuple[Any, ...]]:
        values: dict[str, Any] = dict(zip(names, args, strict=False)) | kwargs
        if "span" in values:
            values |= {"span.first": values["span"].first, "span.last": values["span"].last}
        if "ids" in values:
            if not values["ids"]:
                return []
            values["ids"] = as_array(values["ids"])
        with connection.cursor() as cursor:
            cursor.execute(*query().filled(values))
            return cursor.fetchall()

    return rows


def all_rows(rows: QuerySet[Any, Any]) -> list[tuple[Any, ...]]:
    """A long `values_list` query in one fetch, with its cells as psycopg reads them."""
    with connection.cursor() as cursor:
        cursor.execute(*_sql_of(rows))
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
