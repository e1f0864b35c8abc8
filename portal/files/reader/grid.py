from collections.abc import Sequence
from dataclasses import dataclass

from portal.files.reader.findings import Finding


class Stored(str):
    """A number that the file holds as a number, so its point is a decimal point wherever it was saved."""

    __slots__ = ()


@dataclass(frozen=True, slots=True)
class Sheet:
    """Cells as text, with row 1 first."""

    rows: list[list[str]]
    name: str = ""
    separator: str = ""  # of a text file
    hidden: bool = False
    numbers: Sequence[int] | None = None  # each row's in the file, once the sheet has been reshaped
    notes: Sequence[Finding] = ()  # on how it was reshaped

    @property
    def row_numbers(self) -> Sequence[int]:
        return range(1, len(self.rows) + 1) if self.numbers is None else self.numbers
