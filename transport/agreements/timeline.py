"""A timeline is runs of days that do not overlap, each with a value: how terms and appointments change."""

from collections.abc import Mapping
from datetime import date
from typing import TypeVar

from transport.gas_day import DAY, LATEST_DAY, Span

Value = TypeVar("Value")


def value_on(timeline: Mapping[Span, Value], day: date) -> Value | None:
    return next((value for span, value in timeline.items() if day in span), None)


def overwritten(timeline: Mapping[Span, Value], span: Span, value: Value | None) -> dict[Span, Value]:
    """`span` takes the value, or is emptied by None. Days outside it keep theirs."""
    result = {} if value is None else {span: value}
    for old, kept in timeline.items():
        before = Span(old.first, min(old.last, span.first - DAY))
        after = Span(max(old.first, span.last + DAY), old.last)
        result.update({part: kept for part in (before, after) if part.days})
    return dict(sorted(result.items()))


def changed_from(timeline: Mapping[Span, Value], day: date, value: Value | None) -> dict[Span, Value]:
    """The value holds from `day` until the next change that was already recorded."""
    if value_on(timeline, day) == value:
        return dict(timeline)
    edges = [edge for span in timeline for edge in (span.first - DAY, span.last) if edge >= day]
    return overwritten(timeline, Span(day, min(edges, default=LATEST_DAY)), value)


def fitted(timeline: Mapping[Span, Value], term: Span) -> dict[Span, Value]:
    """Cut or stretched at both ends to cover exactly `term`."""
    runs = sorted(timeline.items())
    kept = [run for run in runs if run[0].overlap(term)] or [runs[0 if term.last < runs[0][0].first else -1]]
    return {
        Span(
            term.first if place == 0 else span.first, term.last if place == len(kept) - 1 else span.last
        ): value
        for place, (span, value) in enumerate(kept)
    }


def joined(timeline: Mapping[Span, Value]) -> dict[Span, Value]:
    """Neighbouring runs with one value become one run."""
    runs: list[tuple[Span, Value]] = []
    for span, value in sorted(timeline.items()):
        if runs and runs[-1][1] == value and runs[-1][0].last + DAY == span.first:
            runs[-1] = (Span(runs[-1][0].first, span.last), value)
        else:
            runs.append((span, value))
    return dict(runs)


def open_end(span: Span) -> date | None:
    return None if span.last >= LATEST_DAY else span.last
