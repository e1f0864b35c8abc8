"""What `citygate export` writes. A module here declares one kind as `EXPORT`."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from functools import cache
from typing import Any

from transport.actors import EVERYONE, Actor, Role
from transport.discovery import modules_of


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
