"""What the reader has to say about a file."""

from collections.abc import Sequence
from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class Finding:
    """A problem or a note. `row` counts as a spreadsheet does; `option` is the one that would settle it."""

    message: str
    row: int | None = None
    column: str | None = None
    option: str | None = None


class Unreadable(Exception):
    """No row of the file can be understood until this is settled."""

    def __init__(
        self, message: str, row: int | None = None, column: str | None = None, option: str | None = None
    ):
        super().__init__(message)
        self.finding = Finding(message, row, column, option)


def quoted(text: str) -> str:
    """A piece of the file, short and safe to print."""
    shown = "".join(char if char.isprintable() else " " for char in text[:80]).strip()
    return f"“{shown}…”" if len(text) > 80 else f"“{shown}”"


def listed(items: Sequence[object], most: int = 8) -> str:
    shown = ", ".join(map(str, items[:most]))
    return f"{shown} and {len(items) - most:,} more" if len(items) > most else shown


def rows_named(numbers: Sequence[int]) -> str:
    return f"row{'s' if len(numbers) > 1 else ''} {listed(numbers)}"
