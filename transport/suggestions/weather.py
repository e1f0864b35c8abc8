"""Degree days for a forecast: as measured for past days, and as expected for coming ones."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal

from django.db import transaction
from django.db.models.functions import Lower

from transport.actors import Actor
from transport.audit.operations import Event, audit
from transport.batches import Outcome
from transport.facts import check_day, check_number, check_text, store_facts
from transport.gas_day import Span
from transport.refusals import Problem, refuse_if_any
from transport.suggestions.models import ForecastWeather
from transport.tables import IN_FORCE, lock
from transport.weather.operations import KEEPERS
from transport.weather.queries import degree_days_by_day
from transport.weather.rules import heating_degrees


@dataclass(frozen=True, slots=True)
class ForecastWeatherRow:
    community: str
    date: date
    high: Decimal
    low: Decimal


@transaction.atomic
def record_forecast_weather(actor: Actor, at: datetime, rows: Sequence[ForecastWeatherRow]) -> Outcome:
    actor.require(*KEEPERS)
    problems: list[Problem] = []
    for index, row in enumerate(rows):
        problems += [*check_text(row.community, "community", index), *check_day(row.date, "date", index)]
        for name in ("high", "low"):
            problems += check_number(getattr(row, name), name, index, least=-90, most=140, places=2)
        if row.high < row.low:
            message = f"The high of {row.high} °F is below the low of {row.low} °F."
            problems.append(Problem(message, "high", index=index))
    refuse_if_any(problems)
    lock("forecast weather")
    facts = [
        ForecastWeather(community=row.community.strip(), day=row.date, high=row.high, low=row.low)
        for row in rows
    ]
    stored = ForecastWeather.objects.filter(IN_FORCE, day__in={fact.day for fact in facts})
    outcome, changed = store_facts(
        at, facts, stored, lambda fact: (fact.community.lower(), fact.day), ["high", "low"]
    )
    if changed:
        summary = f"Recorded a weather forecast for {', '.join(sorted({fact.community for fact in changed}))}"
        audit(actor, at, Event("weather.forecast-recorded", summary, details={"rows": len(changed)}))
    return outcome


class Weather:
    """Some communities' degree days over a span, keyed by the name in lower case."""

    def __init__(self, communities: Collection[str], span: Span):
        self.communities = {name.lower() for name in communities if name}
        self._measured = degree_days_by_day(self.communities, span) if self.communities else {}
        rows = ForecastWeather.objects.alias(key=Lower("community"))
        self._expected = list(rows.filter(key__in=self.communities, day__range=(span.first, span.last)))

    def known(self, at: datetime, ended: date) -> dict[str, dict[date, Decimal]]:
        """What was measured through `ended`, and for other days the forecast that stood at `at`."""
        found: dict[str, dict[date, Decimal]] = defaultdict(dict)
        for row in self._expected:
            if row.recorded_at <= at and (row.superseded_at is None or at < row.superseded_at):
                found[row.community.lower()][row.day] = heating_degrees(row.high, row.low)
        for community, days in self._measured.items():
            found[community].update({day: degrees for day, degrees in days.items() if day <= ended})
        return found
