"""One view gives a list as a page, as a fragment of that page, and as CSV."""

from collections.abc import Iterator, Sequence
from itertools import islice
from typing import Any

import django_filters
from django import forms
from django.core.exceptions import FieldDoesNotExist
from django.core.paginator import Paginator
from django.db.models import F, Q, QuerySet
from django.http import HttpRequest, HttpResponseBase, QueryDict
from django.shortcuts import render
from django.utils.cache import patch_vary_headers
from django.utils.text import slugify

from portal.pages.kit.blocks import Link
from portal.pages.kit.fields import DayField, MonthField, for_actor, is_valid, name_empty_choice
from portal.pages.kit.tables import Column, Table
from portal.pages.kit.views import Page
from portal.paging import InRuns
from portal.spreadsheets import csv_response
from transport.prepared import all_rows

Rows = QuerySet[Any] | Sequence[Any]

CSV_BATCH = 2000
MOST_SEARCH_WORDS = 10


class DayFilter(django_filters.Filter):
    field_class = DayField


class MonthFilter(django_filters.Filter):
    field_class = MonthField


class ListPage(Page):
    columns: Sequence[Column] = ()
    search: Sequence[str] = ()  # a queryset's fields to search; a plain list is searched by what it shows
    filters: dict[str, django_filters.Filter] = {}  # for a queryset
    filter_form: type[forms.Form] | None = None  # for choices that `get_rows` applies, from `self.chosen`
    empty = "Nothing here yet."
    per_page = 50
    stacked = False  # on a phone; for a list whose last columns matter most
    counts_up_to = 20_000  # rows past the page shown; counting millions would cost more than the page
    runs: Sequence[Q] = ()  # that a long list's usual order begins with: see `InRuns`
    costly_order = False  # every row is worked out to sort it, so do that once, for the count and the page
    template_name = "kit/list.html"

    chosen: dict[str, Any]

    def get_rows(self) -> Rows:
        """All that the actor may see, in its usual order."""
        raise NotImplementedError

    def get_columns(self) -> Sequence[Column]:
        return self.columns

    def get_filters(self) -> dict[str, django_filters.Filter]:
        return self.filters

    def get_initial(self) -> dict[str, Any]:
        """What filters stand at until the address says otherwise."""
        return {}

    def prepare(self, rows: list[Any]) -> Sequence[Any]:
        """Adds to a page or batch of rows whatever needs another query, once for all of them."""
        return rows

    def row_url(self, row: Any) -> str | None:
        return None

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
        columns = self.get_columns()
        rows, filter_forms = self._filtered()
        searchable = bool(self.search) or not isinstance(rows, QuerySet)
        orders = {slugify(column.heading): column for column in columns if _can_sort(rows, column)}
        sort = request.GET.get("sort", "")
        rows = self._searched(rows, columns)
        if column := orders.get(sort.removeprefix("-")):
            rows = _sorted(rows, column, descending=sort.startswith("-"))
        if request.GET.get("format") == "csv" and not any(form.errors for form in filter_forms):
            return self._csv(rows, [column for column in columns if column.csv])

        page, uncounted = self._page_of(rows, usual_order=column is None)
        shown = self.prepare(list(page))
        sorting = {column.heading: self._sort_link(key, sort) for key, column in orders.items()}
        values: dict[str, Any] = {
            "table": Table(
                self.get_title(), columns, shown, row_url=self.row_url, stacked=self.stacked, sorting=sorting
            ),
            "page": page,
            "uncounted": uncounted,
            "filter_forms": filter_forms,
            "searchable": searchable,
            "narrowed": self._is_narrowed(filter_forms),
            "sort": sort if column else "",
            "empty_actions": self.get_empty_actions(),
        }
        if request.headers.get("HX-Target") == "results":
            response = render(request, "kit/results.html", self.get_context_data(**values))
        else:
            response = self.render(**values)
        patch_vary_headers(response, ["HX-Target"])
        return response

    def get_empty_actions(self) -> Sequence[Link]:
        return []

    def _is_narrowed(self, filter_forms: Sequence[forms.Form]) -> bool:
        """A choice that must be made, such as the month, picks the list and hides nothing of it."""
        required = [name for form in filter_forms for name, field in form.fields.items() if field.required]
        return any(form.errors for form in filter_forms) or any(
            text for name, text in self.request.GET.items() if name not in ("sort", "page", *required)
        )

    def _page_of(self, rows: Rows, *, usual_order: bool) -> tuple[Any, bool]:
        """The page asked for, and whether there are more rows than its paginator has counted."""
        asked = self.request.GET.get("page", "")
        if not isinstance(rows, QuerySet) or rows.query.is_sliced or rows.query.distinct:
            return Paginator(rows, self.per_page).get_page(asked), False
        before = (int(asked) - 1) * self.per_page if asked.isdecimal() and len(asked) < 10 else 0
        most = max(0, before) + self.counts_up_to
        if self.costly_order:
            keys = [key for (key,) in all_rows(rows.values_list("pk")[: most + 1])]
            page = Paginator(keys[:most], self.per_page).get_page(asked)
            page.object_list = rows.filter(pk__in=page.object_list)
            return page, len(keys) > most
        found = (rows.order_by() if rows.query.group_by else rows.order_by().values("pk"))[: most + 1].count()
        source: Any = InRuns(rows, self.runs if usual_order else ())
        paginator = Paginator(source, self.per_page)
        paginator.count = min(found, most)
        return paginator.get_page(asked), found > most

    def _filtered(self) -> tuple[Rows, list[forms.Form]]:
        asked: QueryDict = self.request.GET.copy()
        for name, value in self.get_initial().items():
            asked.setdefault(name, value)
        found: list[forms.Form] = []
        self.chosen = {}
        if self.filter_form:
            found.append(form := _offering_all(self.filter_form(asked)))
            for_actor(form, self.viewer)
            if not is_valid(form):
                # The title and blocks still read `chosen`, so a refused choice falls back on its default.
                usual = self.filter_form(self.get_initial())
                for_actor(usual, self.viewer)
                usual.is_valid()
                self.chosen = dict.fromkeys(form.fields) | usual.cleaned_data | form.cleaned_data
                return [], found
            self.chosen = form.cleaned_data
        rows = self.get_rows()
        if isinstance(rows, QuerySet):
            if not rows.query.is_sliced and not rows.query.distinct_fields and rows.query.group_by is None:
                # Without a last tie-break, a row could show on two pages and another on none.
                rows = rows if rows.query.distinct else rows.order_by(*_order_of(rows), "pk")
            if filters := self.get_filters():
                filterset = type("Filters", (django_filters.FilterSet,), dict(filters))(asked, rows)
                found.append(_offering_all(filterset.form))
                rows = filterset.qs if is_valid(filterset.form) else rows.none()
        return rows, found

    def _searched(self, rows: Rows, columns: Sequence[Column]) -> Rows:
        for word in self.request.GET.get("q", "").split()[:MOST_SEARCH_WORDS]:
            if isinstance(rows, QuerySet):
                matches = [(f"{name}__icontains", word) for name in self.search]
                rows = rows.filter(Q(*matches, _connector=Q.OR))
            else:
                rows = [row for row in rows if word.casefold() in _text_of(row, columns)]
        return rows

    def _sort_link(self, key: str, sort: str) -> tuple[str, str]:
        query = self.request.GET.copy()
        query.pop("page", None)
        query["sort"] = f"-{key}" if sort == key else key
        return f"?{query.urlencode()}", {key: "ascending", f"-{key}": "descending"}.get(sort, "")

    def _csv(self, rows: Rows, columns: Sequence[Column]) -> HttpResponseBase:
        def lines() -> Iterator[list[Any]]:
            source = rows.iterator(CSV_BATCH) if isinstance(rows, QuerySet) else iter(rows)
            while batch := list(islice(source, CSV_BATCH)):
                for row in self.prepare(batch):
                    yield [column.exported(row) for column in columns]

        return csv_response(
            f"{slugify(self.get_title())}.csv", [column.heading for column in columns], lines()
        )


def _offering_all(form: forms.Form) -> forms.Form:
    for field in form.fields.values():
        name_empty_choice(field, "All")
    return form


def _text_of(row: Any, columns: Sequence[Column]) -> str:
    return " ".join(
        f"{column.exported(row) or ''} {column.shown(row) or ''}" for column in columns
    ).casefold()


def _order_of(rows: QuerySet[Any]) -> Sequence[Any]:
    return rows.query.order_by or rows.model._meta.ordering or ()


def _sort_field(rows: QuerySet[Any], column: Column) -> str:
    """The column's field in the database, if it has one."""
    if column.sort or callable(column.value):
        return column.sort
    if column.value in rows.query.annotations:
        return column.value
    model = rows.model
    try:
        for name in column.value.split("."):
            model = model._meta.get_field(name).related_model
    except (FieldDoesNotExist, AttributeError):
        return ""
    return "" if model else column.value.replace(".", "__")


def _can_sort(rows: Rows, column: Column) -> bool:
    if isinstance(rows, QuerySet):
        return not rows.query.is_sliced and not rows.query.distinct_fields and bool(_sort_field(rows, column))
    return column.csv and bool(column.label)


def _sorted(rows: Rows, column: Column, *, descending: bool) -> Rows:
    """Missing values come last either way."""
    if isinstance(rows, QuerySet):
        field = F(_sort_field(rows, column))
        return rows.order_by((field.desc if descending else field.asc)(nulls_last=True), *_order_of(rows))
    keyed = [(column.exported(row), row) for row in rows]
    present = [
        (key.casefold() if isinstance(key, str) else key, row) for key, row in keyed if key is not None
    ]
    present.sort(key=lambda pair: (isinstance(pair[0], str), pair[0]), reverse=descending)
    return [row for _, row in present] + [row for key, row in keyed if key is None]
