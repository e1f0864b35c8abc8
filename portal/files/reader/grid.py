from dataclasses import dataclass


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
