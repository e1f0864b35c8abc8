"""What the sender says about a file that the file does not say itself."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from typing import Any


@dataclass(frozen=True)
class Options:
    meter: str = ""
    series: str = ""
    unit: str = ""
    timezone: str = ""  # a zone's name or a fixed offset
    reason: str = ""  # accepts nominations for closed days
    midnight_days: bool = False  # takes days that start at another hour as gas days
    skip_blanks: bool = False  # leaves out reads that have no figure, in place of refusing the file
    date_order: str = ""  # mdy, dmy or ymd
    decimal_mark: str = ""  # point or comma
    encoding: str = ""
    sheet: str = ""
    columns: Mapping[str, str] = field(default_factory=dict)  # our column's name to the file's header
    values: Mapping[str, str] = field(default_factory=dict)  # for any column that the file lacks
    again: bool = False

    def given(self) -> dict[str, Any]:
        """Only those that are set, as a load's record keeps them."""
        return {name: value for name, value in asdict(self).items() if value}
