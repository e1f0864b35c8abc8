"""What a batch would do, without storing anything."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date, datetime
from decimal import Decimal
from itertools import groupby
from statistics import median_low

from transport.actors import Actor
from transport.agreements.access import visible_spans
from transport.gas_day import DAY, Span
from transport.metering.queries import use_by_day
from transport.nominations.checks import Item, agreements_for, check
from transport.nominations.queries import Schedules, nominated_by_day
from transport.nominations.rules import Request, enclosing, likely_slip
from transport.refusals import Problem

USUAL_DAYS = 14


@dataclass(frozen=True, slots=True)
class Difference:
    index: int
    agreement: str
    begin: date
    end: date
    was_dk: Decimal | None  # None: there was no nomination
    dk: Decimal


@dataclass(slots=True)
class Preview:
    problems: list[Problem]  # any of these would refuse the batch
    warnings: list[Problem] = field(default_factory=list)
    changes: list[Difference] = field(default_factory=list)


def preview_nominations(actor: Actor, at: datetime, requests: Sequence[Request]) -> Preview:
    checked = check(actor, at, dict(enumerate(requests)), agreements_for(actor, requests))
    preview = Preview(checked.problems)
    if not checked.items:
        return preview
    ids = {item.agreement.pk for item in checked.items}
    span = enclosing(item.request.span for item in checked.items)
    nominated = nominated_by_day(ids, Span(span.first - USUAL_DAYS * DAY, span.last))
    usual = _usual(actor, nominated, Span(span.first - USUAL_DAYS * DAY, span.first))
    after = {pk: {day: was.nominated for day, was in days.items()} for pk, days in nominated.items()}
    for item in checked.items:
        pk, request = item.agreement.pk, item.request
        changes = _differences(item, after[pk])
        preview.changes += changes
        after[pk].update(dict.fromkeys(request.span, request.dk))
        if changes and pk in usual and (slip := likely_slip(request.dk, usual[pk])):
            preview.warnings.append(Problem(slip, "dk", "likely_slip", item.index))
    return preview


def _usual(actor: Actor, nominated: Schedules, recent: Span) -> dict[int, Decimal]:
    """The middle of the recent nominations above zero, or of recent use where there are none."""

    def middles(figures: dict[int, dict[date, Decimal]], *, use_history: bool) -> dict[int, Decimal]:
        seen = visible_spans(actor, list(figures), use_history=use_history)
        shown = {
            pk: [dk for day, dk in days.items() if dk and any(day in span for span in seen[pk])]
            for pk, days in figures.items()
        }
        return {pk: median_low(values) for pk, values in shown.items() if values}

    lately = {
        pk: {day: days[day].nominated for day in recent if day in days} for pk, days in nominated.items()
    }
    usual = middles(lately, use_history=False)
    if unknown := list(nominated.keys() - usual.keys()):
        used = use_by_day(unknown, recent, flags=False)
        usual |= middles(
            {pk: {day: use.dk for day, use in days.items()} for pk, days in used.items()}, use_history=True
        )
    return usual


def _differences(item: Item, before: dict[date, Decimal]) -> list[Difference]:
    runs = ((was, list(days)) for was, days in groupby(item.request.span, before.get))
    return [
        Difference(item.index, item.agreement.number, days[0], days[-1], was, item.request.dk)
        for was, days in runs
        if was != item.request.dk
    ]
