from typing import Any

from django import forms
from django.core.files.uploadedfile import UploadedFile

from portal.files.kit import Column, Kind, Type
from portal.files.options import Options
from portal.files.reader import limits
from portal.files.reader.headers import key
from portal.files.reader.reading import layouts_of
from portal.files.sources import kind_of
from portal.pages.kit.fields import MonthField
from transport.actors import Actor
from transport.loads.models import Load
from transport.metering.units import UNITS

AUTOMATIC = ("", "As the file shows")
NOT_USED = "-"


class UploadForm(forms.Form):
    file = forms.FileField(
        help_text=f"CSV, TSV, xlsx, xls, ods or Green Button XML, up to {limits.FILE_BYTES // limits.MB} MB."
    )
    kind = forms.ChoiceField(label="What it holds", required=False)

    def __init__(self, *args: Any, kinds: list[Kind], **kwargs: Any):
        super().__init__(*args, **kwargs)
        self.kinds = {kind.name: kind for kind in kinds}
        by_name = [("", "Tell from the file's name")] if len(kinds) > 1 else []
        self.fields["kind"].choices = by_name + [(kind.name, kind.title) for kind in kinds]  # type: ignore[attr-defined]

    def clean_file(self) -> UploadedFile:
        file = self.cleaned_data["file"]
        if file.size > limits.FILE_BYTES:
            raise forms.ValidationError(f"The limit is {limits.FILE_BYTES // limits.MB} MB. Split the file.")
        return file

    def clean(self) -> dict[str, Any]:
        data = self.cleaned_data
        if "file" in data and "kind" in data:
            named = kind_of(data["file"].name, Options())
            data["kind"] = self.kinds.get(data["kind"] or (named.name if named else ""))
            if data["kind"] is None:
                self.add_error(
                    "kind", "The file's name does not say. Choose what it holds, and the file again."
                )
        return data


class MonthForm(forms.Form):
    month = MonthField()


def _text(label: str, about: str = "") -> forms.Field:
    return forms.CharField(label=label, help_text=about, required=False, max_length=500)


def _choice(label: str, *choices: tuple[str, str]) -> forms.Field:
    return forms.ChoiceField(label=label, choices=[AUTOMATIC, *choices], required=False)


def _settings(sheets: list[str]) -> dict[str, forms.Field]:
    return {
        "meter": _text("Meter", "If the file does not name it."),
        "series": _text("Price series", "If the file does not name it, such as ventura-monthly."),
        "unit": _choice("Unit", *((unit, unit) for unit in UNITS.values())),
        "timezone": _text(
            "Time zone", "Of times with no offset: America/Denver, UTC or -06:00. Otherwise Central."
        ),
        "reason": _text("Reason for an override", "Accepts nominations for closed days."),
        "midnight_days": forms.BooleanField(
            label="Accept days that start at midnight as gas days",
            help_text="This choice is recorded.",
            required=False,
        ),
        "skip_blanks": forms.BooleanField(
            label="Skip blank reads", help_text="They stay missing, and are never 0.", required=False
        ),
        "sheet": _choice("Sheet", *((name, name) for name in sheets)),
        "date_order": _choice("Dates", ("mdy", "Month first"), ("dmy", "Day first"), ("ymd", "Year first")),
        "decimal_mark": _choice("Decimal mark", ("point", "Point: 1,234.5"), ("comma", "Comma: 1.234,5")),
        "encoding": _text("Encoding", "Such as cp1250."),
    }


class ReadingForm(forms.Form):
    """How to read one file. What it is in need of, or already uses, comes first; the rest is folded away."""

    def __init__(self, *args: Any, load: Load, kind: Kind, actor: Actor, **kwargs: Any):
        super().__init__(*args, **kwargs)
        self.load = load
        self.headings: list[str] = load.preview.get("headings", [])
        self.columns = {column.name: column for layout in layouts_of(kind) for column in layout.columns}
        asked = {problem["option"] for problem in load.problems} | load.options.keys()
        if self.headings:  # the reader stops at the first thing that a file lacks; ask for them all at once
            lacking = [self.columns[name].option for name in load.preview["missing"]]
            asked |= set() if load.rows else set(lacking)
        offered = {column.option for column in self.columns.values()} | asked
        offered |= {
            *(kind.options if actor.is_staff else ()),
            *(() if kind.suffix else ("date_order", "decimal_mark")),
        }
        offered |= {"sheet"} if len(load.preview.get("sheets", ())) > 1 else set()
        offered |= {"midnight_days"} if kind.shape else set()
        offered -= set() if actor.is_staff else {"reason"}
        for name, field in _settings(load.preview.get("sheets", [])).items():
            if name in offered:
                self.fields[name], self.initial[name] = field, load.options.get(name)
        self.settings = list(self.fields)
        self.needed = [name for name in self.settings if name in asked]
        for column in self.columns.values() if self.headings else ():
            self._add_column(column)

    def _add_column(self, column: Column) -> None:
        preview, name, label = self.load.preview, column.name, column.name.replace("_", " ").capitalize()
        choices = [(str(number), text or f"Column {number}") for number, text in enumerate(self.headings, 1)]
        self.fields[f"column_{name}"] = forms.ChoiceField(
            label=label,
            help_text=column.help,
            required=False,
            choices=[(NOT_USED, "Not in the file"), *choices],
        )
        place = preview["places"].get(name)
        self.initial[f"column_{name}"] = NOT_USED if place is None else str(place + 1)
        missing = name in preview["missing"] and not column.option
        given = self.load.options.get("values", {}).get(name)
        if missing:
            self.needed.append(f"column_{name}")
        if given or (missing and column.type is Type.TEXT):
            self.fields[f"value_{name}"] = _text(f"{label} for every row", "If the file has no such column.")
            self.initial[f"value_{name}"] = given
            self.needed.append(f"value_{name}")

    def needed_fields(self) -> list[forms.BoundField]:
        return [self[name] for name in self.needed]

    def other_settings(self) -> list[forms.BoundField]:
        return [self[name] for name in self.settings if name not in self.needed]

    def other_columns(self) -> list[forms.BoundField]:
        rest = [name for name in self.fields if name.startswith("column_") and name not in self.needed]
        return [self[name] for name in sorted(rest, key=lambda name: self.initial[name] == NOT_USED)]

    def columns_in_doubt(self) -> bool:
        return any(problem["option"] == "columns" for problem in self.load.problems) and not self.needed

    def options(self) -> Options:
        data = self.cleaned_data
        values = {name: data[f"value_{name}"] for name in self.columns if data.get(f"value_{name}")}
        other_sheet = data.get("sheet", "") != self.load.options.get("sheet", "")
        settings = {name: data[name] for name in self.settings}
        return Options(**settings, values=values, columns={} if other_sheet else self._chosen())

    def _chosen(self) -> dict[str, str]:
        """By heading where that is enough, so that the choice outlasts a change in the columns' order."""
        keys = [key(text) for text in self.headings]
        chosen = dict(self.load.preview.get("chosen", {}))
        in_doubt = self.columns_in_doubt()
        for name in self.columns:
            number = self.cleaned_data.get(f"column_{name}")
            if number and (number != self.initial[f"column_{name}"] or (in_doubt and number != NOT_USED)):
                text = "" if number == NOT_USED else self.headings[int(number) - 1]
                by_heading = number == NOT_USED or (key(text) and keys.count(key(text)) == 1)
                chosen[name] = text if by_heading else number
        return chosen
