"""What `citygate export` writes. A module here declares one kind as `EXPORT`."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from functools import cache
from typing import Any

from django.http import StreamingHttpResponse

from portal.spreadsheets import csv_response
from transport.actors import EVERYONE, Actor, Role
from transport.discovery import modules_of
from transport.refusals import NotFound


@dataclass(frozen=True)
class Export:
    """`rows(actor, at, month)` yields only what the actor may see: cells of str, Decimal, date or None."""

    name: str
    help: str
    columns: Sequence[str]
    rows: Callable[[Actor, datetime, date], Iterable[Sequence[Any]]]
    roles: Sequence[Role] = EVERYONE


@cache
def all_exports() -> dict[str, Export]:
    return {module.EXPORT.name: module.EXPORT for module in modules_of(__name__)}


def exports_for(actor: Actor) -> list[Export]:
    return [export for export in all_exports().values() if actor.has(*export.roles)]


def export_response(actor: Actor, at: datetime, name: str, month: date) -> StreamingHttpResponse:
    for export in exports_for(actor):
        if export.name == name:
            return csv_response(f"{name}-{month:%Y-%m}.csv", export.columns, export.rows(actor, at, month))
    raise NotFound
