"""What a kind of file declares. Each kind is a module in `portal.files.kinds` with a `KIND`."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from enum import Enum
from typing import Any

from portal.files.options import Options
from transport.actors import Actor, Role
from transport.batches import Outcome

DEFAULT: Any = object()  # whatever the row class has for the field


class Type(Enum):
    """What a column holds. The value is how the manual and the upload page describe it."""

    TEXT = "text"  # str, trimmed
    NUMBER = "number"  # Decimal
    INTEGER = "whole number"  # int
    DAY = "date"  # date
    MONTH = "month"  # the date of its first day
    INSTANT = "date and time"  # datetime in UTC
    STAMP = "date, with or without a time"  # for a `Kind.shape`, which decides what it means
    TIME = "time of day, or date and time"  # likewise
    FLAG = "yes or no"  # bool
    CHOICE = "one of a list"  # a key of `Column.choices`


DATES = (Type.DAY, Type.MONTH, Type.INSTANT, Type.STAMP, Type.TIME)


@dataclass(frozen=True)
class Column:
    """`name` is the clean header and the field of the row. Headers match in any case and spacing.

    An optional column that is absent, or blank in a row, leaves the field at the row class's default.
    Give `blank` a value to tell a blank cell from an absent column.
    """

    name: str
    type: Type = Type.TEXT
    help: str = ""
    aliases: Sequence[str] = ()  # its usual other names, likeliest first
    required: bool = True
    choices: Mapping[str, Sequence[str]] = field(default_factory=dict)  # each value with its other spellings
    option: str | None = None  # the field of `Options` that stands in when the file lacks the column
    unit: str | None = None  # "dk" or "°F": a header that names another unit is refused
    blank: Any = DEFAULT
    skip_blank: bool = False  # publishers list dates that have no value: leave that row out, with a note


@dataclass(frozen=True)
class Layout:
    """One set of columns. Each row of the file becomes `row(**values)`."""

    row: Callable[..., Any]
    columns: Sequence[Column]
    examples: Sequence[Sequence[str]] = ()  # rows of the template, a cell for each column
    name: str = ""  # needed where a kind has several
    one_of: Sequence[Sequence[str]] = ()  # groups of optional columns, of each of which a file needs one


@dataclass(frozen=True)
class Batch:
    """Rows of one class, a column at a time. `numbers` are their rows in the file."""

    row: Callable[..., Any]
    columns: Mapping[str, Sequence[Any]]
    numbers: Sequence[int]
    titles: Mapping[str, str]  # each field's heading in the file


@dataclass(frozen=True)
class Shape:
    """For a kind whose layouts are told apart by their values: the columns to look for, and their sorting."""

    layout: Layout
    batches: Callable[[Any], list[Batch]]  # takes a `reader.table.Table`


@dataclass(frozen=True)
class Kind:
    """`store` makes one domain call. A `Problem`'s index and field come back as the file's row and column."""

    name: str  # a file whose name starts with this is of this kind
    help: str
    order: int  # a folder loads lowest first: tariffs 10, agreements 20, users 30, the rest 40 and up
    roles: Sequence[Role]  # who may upload it
    store: Callable[[Actor, datetime, Sequence[Any], Options], Outcome]
    layouts: Sequence[Layout] = ()
    needs: Sequence[str] = ()  # kinds whose records its rows name; if one is refused, this one waits
    options: Sequence[str] = ()  # fields of `Options` that `store` reads, such as "reason"
    in_order: bool = False  # a later row replaces an earlier one, so another order is another file
    shape: Shape | None = None
    suffix: str | None = None  # a whole document, such as ".toml": `store` gets [its text] as the rows
    example: str = ""  # a whole document's template

    @property
    def title(self) -> str:
        return self.name.replace("-", " ").capitalize()
