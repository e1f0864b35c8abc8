"""What operations on many rows have in common."""

import gc
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from enum import Enum
from typing import Any, Final

from transport.refusals import Problem


@dataclass(slots=True)
class Outcome:
    added: int = 0
    corrected: int = 0
    unchanged: int = 0
    warnings: list[Problem] = field(default_factory=list)


class Unsaid(Enum):
    """A column that the file does not have. A blank cell means none; this leaves what is stored alone."""

    UNSAID = "unsaid"


UNSAID: Final = Unsaid.UNSAID


def said(row: Any, names: Iterable[str]) -> dict[str, Any]:
    return {name: getattr(row, name) for name in names if getattr(row, name) is not UNSAID}


@contextmanager
def collector_paused() -> Iterator[None]:
    """A batch makes many small tuples and no cycles, and the collector would keep walking them."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()
