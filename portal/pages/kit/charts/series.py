"""Bars and lines over a run of days, hours or months."""

from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import KW_ONLY, dataclass
from datetime import date
from decimal import Decimal
from functools import partial
from itertools import groupby
from math import ceil, floor
from typing import Any, Literal

from django.utils import dateformat

from portal.pages.kit.blocks import Block, Empty
from portal.pages.kit.tables import Column, Table
from portal.templatetags import figures

Values = Sequence[Decimal | int | float | None]

HEIGHT = 180
MOST_LABELS = 8
LABEL_ROOM = 84  # characters along the axis; a phone shows every other label
MOST_TOOLTIPS = 200
COLOURS = 4


@dataclass(frozen=True)
class Series:
    """None leaves a gap. `low` and `high` shade a range, and bars at `estimated` positions are hollow."""

    label: str
    values: Values
    kind: Literal["bar", "line", "dashed", "step"] = "bar"
    _: KW_ONLY
    low: Values = ()
    high: Values = ()
    estimated: Collection[int] = ()


@dataclass
class Chart(Block):
    caption: str
    labels: Sequence[str]
    series: Sequence[Series]
    _: KW_ONLY
    heading: str = "Gas day"  # of the labels, in the table
    unit: str = "dk"
    format: Callable[[Any], str] = figures.dk
    empty: str = "Nothing to chart yet."

    template = "kit/chart.html"

    def context(self) -> dict[str, Any]:
        values = [v for one in self.series for v in (*one.values, *one.low, *one.high) if v is not None]
        if not values:
            return {"nothing": Empty(self.empty)}
        ticks = axis(min(values), max(values))
        plot = _Plot(float(ticks[0]), float(ticks[-1]), len(self.labels))
        longest = max([1, *map(len, self.labels)])
        every = ceil(plot.count / max(1, min(MOST_LABELS, LABEL_ROOM // longest)))
        return {
            "height": HEIGHT,
            "count": plot.count,
            "ticks": [(plot.y(tick), _short(tick), not tick) for tick in ticks],
            "labels": [(plot.across(at + 0.5), self.labels[at]) for at in range(0, plot.count, every)],
            "marks": self._marks(plot),
            "tips": list(self._tips(plot.count)) if plot.count <= MOST_TOOLTIPS else [],
            "table": Table(self.caption, list(self._columns()), range(plot.count)),
        }

    def _marks(self, plot: "_Plot") -> list[dict[str, Any]]:
        bars = [one for one in self.series if one.kind == "bar"]
        marks = []
        for index, one in enumerate(self.series):
            mark = {"series": one, "colour": index % COLOURS + 1, "range": plot.band(one.low, one.high)}
            if one.kind == "bar":
                draw = partial(plot.bars, one.values, bars.index(one), len(bars))
                measured = set(range(plot.count)) - set(one.estimated)
                mark |= {"path": draw(measured), "estimated": draw(one.estimated)}
            else:
                mark["path"] = plot.line(one.values, steps=one.kind == "step")
            marks.append(mark)
        return marks

    def _cell(self, one: Series, at: int) -> str:
        return self.format(one.values[at]) + (" estimated" if at in one.estimated else "")

    def _tips(self, count: int) -> Iterator[str]:
        for at in range(count):
            yield "\n".join(
                [self.labels[at], *(f"{one.label}: {self._cell(one, at)}" for one in self.series)]
            )

    def _columns(self) -> Iterator[Column]:
        yield Column(self.heading, self.labels.__getitem__)
        for one in self.series:
            yield Column(one.label, partial(self._cell, one), unit=self.unit, numeric=True)
            for label, ends in (("Low", one.low), ("High", one.high)):
                if ends:
                    yield Column(label, ends.__getitem__, self.format, unit=self.unit, numeric=True)


def received_and_used(
    days: Sequence[date], received: Values, used: Values, estimated: Collection[date] = ()
) -> Chart:
    guessed = {at for at, day in enumerate(days) if day in estimated}
    return Chart(
        "Gas received against gas used, by gas day",
        [dateformat.format(day, "M j") for day in days],
        [Series("Used", used, estimated=guessed), Series("Received", received, "step")],
        empty="No gas day has figures yet.",
    )


def axis(least: Decimal | float, most: Decimal | float) -> list[Decimal]:
    """Round values that take in both and zero, about four steps apart."""
    low, high = min(Decimal(str(least)), Decimal(0)), max(Decimal(str(most)), Decimal(0))
    rough = (high - low) / 4 or Decimal(1)
    steps = (Decimal(size).scaleb(rough.adjusted()) for size in ("1", "2", "2.5", "5", "10"))
    step = next(step for step in steps if step >= rough)
    first = floor(low / step)
    return [step * n for n in range(first, max(ceil(high / step), first + 1) + 1)]


def _short(tick: Decimal) -> str:
    for size, suffix in ((1_000_000, "M"), (1000, "k")):
        if abs(tick) >= size:
            return figures.number(tick / size) + suffix
    return figures.number(tick)


@dataclass(frozen=True)
class _Plot:
    """Paths in a box that is one unit wide for each label and HEIGHT high."""

    bottom: float
    top: float
    count: int

    def y(self, value: Any) -> float:
        return round(HEIGHT * (self.top - float(value)) / (self.top - self.bottom), 1)

    def across(self, x: float) -> float:
        return round(100 * x / self.count, 2)

    def bars(self, values: Values, place: int, places: int, only: Collection[int]) -> str:
        filled = min(0.72, self.count / 10)  # a chart of two days should not be two slabs
        width = filled / places
        left = (1 - filled) / 2 + place * width
        return "".join(
            f"M{at + left:.3f} {self.y(0)}V{self.y(value)}h{width:.3f}V{self.y(0)}Z"
            for at, value in enumerate(values)
            if value is not None and at in only
        )

    def line(self, values: Values, *, steps: bool) -> str:
        paths = []
        for run in _runs(values):
            sides = (0, 1) if steps else (0.35, 0.65) if len(run) == 1 else (0.5,)
            paths.append("M" + " ".join(f"{at + side} {self.y(values[at])}" for at in run for side in sides))
        return "".join(paths)

    def band(self, low: Values, high: Values) -> str:
        paths = []
        for run in _runs([None if None in ends else 0 for ends in zip(low, high, strict=True)]):
            outline = [(at, high[at]) for at in run] + [(at, low[at]) for at in reversed(run)]
            paths.append("M" + " ".join(f"{at + 0.5} {self.y(value)}" for at, value in outline) + "Z")
        return "".join(paths)


def _runs(values: Values) -> list[list[int]]:
    """The positions of each unbroken run of values."""
    runs = groupby(range(len(values)), key=lambda at: values[at] is not None)
    return [list(run) for present, run in runs if present]
