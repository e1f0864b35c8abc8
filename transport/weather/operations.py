from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal

from django.db import transaction
from django.db.models.functions import Lower

from transport.actors import Actor, Role
from transport.agreements.lookalikes import letters_of
from transport.agreements.queries import terms_during
from transport.audit.operations import Event, audit
from transport.batches import Outcome
from transport.changes.operations import mark_changed
from transport.facts import check_day, check_number, check_text, store_facts
from transport.gas_day import Span, month_of, month_span
from transport.refusals import Problem, refuse_if_any
from transport.tables import lock
from transport.weather.models import DailyWeather, MonthlyDegreeDays
from transport.weather.queries import in_communities

KEEPERS = (Role.BILLING, Role.GAS_SUPPLY)


@dataclass(frozen=True, slots=True)
class DegreeDaysRow:
    community: str
    month: date
    normal: Decimal
    actual: Decimal | None = None


@dataclass(frozen=True, slots=True)
class WeatherRow:
    community: str
    date: date
    high: Decimal
    low: Decimal
    normal: Decimal | None = None


@transaction.atomic
def record_degree_days(actor: Actor, at: datetime, rows: Sequence[DegreeDaysRow]) -> Outcome:
    actor.require(*KEEPERS)
    refuse_if_any([problem for index, row in enumerate(rows) for problem in _check_month(row, index)])
    lock("weather")
    facts = [
        MonthlyDegreeDays(
            community=row.community.strip(), month=month_of(row.month), normal=row.normal, actual=row.actual
        )
        for row in rows
    ]
    stored = in_communities(MonthlyDegreeDays.objects.all(), {fact.community for fact in facts})
    outcome, changed = store_facts(
        at, facts, stored, lambda fact: (fact.community.lower(), fact.month), ["normal", "actual"]
    )
    _announce(actor, at, "degree days", [(fact.community, fact.month) for fact in changed])
    outcome.warnings += _misspelt([(fact.community, fact.month) for fact in facts])
    return outcome


@transaction.atomic
def record_weather(actor: Actor, at: datetime, rows: Sequence[WeatherRow]) -> Outcome:
    actor.require(*KEEPERS)
    refuse_if_any([problem for index, row in enumerate(rows) for problem in _check_day(row, index)])
    lock("weather")
    facts = [
        DailyWeather(
            community=row.community.strip(), day=row.date, high=row.high, low=row.low, normal=row.normal
        )
        for row in rows
    ]
    days = DailyWeather.objects.filter(day__in={fact.day for fact in facts})
    stored = in_communities(days, {fact.community for fact in facts})
    outcome, changed = store_facts(
        at, facts, stored, lambda fact: (fact.community.lower(), fact.day), ["high", "low", "normal"]
    )
    _announce(actor, at, "daily weather", [(fact.community, fact.day) for fact in changed])
    outcome.warnings += _misspelt([(fact.community, fact.day) for fact in facts])
    return outcome


def mark_communities_changed(at: datetime, cause: str, communities: set[str], span: Span) -> None:
    terms = terms_during(span).alias(key=Lower("community"))
    served = terms.filter(key__in={name.lower() for name in communities})
    mark_changed(at, cause, dict.fromkeys(served.values_list("agreement", flat=True), span))


def _check_month(row: DegreeDaysRow, index: int) -> Iterator[Problem]:
    yield from check_text(row.community, "community", index)
    yield from check_day(row.month, "month", index)
    yield from check_number(row.normal, "normal", index, least=0, most=5000, places=2)
    yield from check_number(row.actual, "actual", index, least=0, most=5000, places=2)


def _check_day(row: WeatherRow, index: int) -> Iterator[Problem]:
    yield from check_text(row.community, "community", index)
    yield from check_day(row.date, "date", index)
    yield from check_number(row.high, "high", index, least=-90, most=140, places=2)
    yield from check_number(row.low, "low", index, least=-90, most=140, places=2)
    yield from check_number(row.normal, "normal", index, least=0, most=160, places=2)
    if row.high < row.low:
        yield Problem(f"The high of {row.high} °F is below the low of {row.low} °F.", "high", index=index)


def _misspelt(rows: Sequence[tuple[str, date]]) -> Iterator[Problem]:
    """Once for each name that misses an agreement's community by spaces and punctuation alone."""
    if not rows:
        return
    days = [day for _, day in rows]
    terms = terms_during(Span(month_of(min(days)), month_span(max(days)).last))
    served = set(terms.order_by().values_list("community", flat=True).distinct())
    seen, by_letters = {name.lower() for name in served}, {letters_of(name): name for name in served}
    for index, (name, _) in enumerate(rows):
        if name.lower() not in seen and (other := by_letters.get(letters_of(name))):
            seen.add(name.lower())
            message = f"“{name}” does not count for the agreements in “{other}”. Spell it as they do."
            yield Problem(message, "community", "lookalike", index)


def _announce(actor: Actor, at: datetime, what: str, changed: Sequence[tuple[str, date]]) -> None:
    if not changed:
        return
    communities, days = {community for community, _ in changed}, [day for _, day in changed]
    span = Span(month_of(min(days)), month_span(max(days)).last)
    summary = f"Recorded {what} for {', '.join(sorted(communities))}"
    audit(actor, at, Event("weather.recorded", summary, details={"from": span.first, "rows": len(changed)}))
    mark_communities_changed(at, "The degree days changed", communities, span)
