"""Communities are matched in any letter case, so results are keyed by the name in lower case."""

from collections import defaultdict
from collections.abc import Collection
from datetime import date
from decimal import Decimal
from typing import TypeVar

from django.db.models import QuerySet
from django.db.models.functions import Lower

from transport.agreements.queries import terms_during
from transport.gas_day import Span, month_span
from transport.quantities import ZERO
from transport.tables import IN_FORCE
from transport.weather.models import DailyWeather, MonthlyDegreeDays
from transport.weather.rules import MonthWeather, heating_degrees

Weather = TypeVar("Weather", DailyWeather, MonthlyDegreeDays)


def in_communities(rows: QuerySet[Weather], communities: Collection[str]) -> QuerySet[Weather]:
    names = {name.lower() for name in communities}
    return rows.alias(key=Lower("community")).filter(IN_FORCE, key__in=names)


def degree_days_by_day(communities: Collection[str], span: Span) -> dict[str, dict[date, Decimal]]:
    rows = in_communities(DailyWeather.objects.filter(day__range=(span.first, span.last)), communities)
    found: dict[str, dict[date, Decimal]] = defaultdict(dict)
    for community, day, high, low in rows.values_list("community", "day", "high", "low"):
        found[community.lower()][day] = heating_degrees(high, low)
    return dict(found)


def weather_of_month(communities: Collection[str], month: date) -> dict[str, MonthWeather]:
    """A monthly figure outranks daily ones, and daily ones count only once the month is complete."""
    span = month_span(month)
    entered = {
        row.community.lower(): row
        for row in in_communities(MonthlyDegreeDays.objects.filter(month=month), communities)
    }
    daily = defaultdict(list)
    for row in in_communities(DailyWeather.objects.filter(day__range=(span.first, span.last)), communities):
        daily[row.community.lower()].append(row)
    found = {}
    for community in communities:
        key = community.lower()
        days, monthly = daily[key], entered.get(key)
        normal, actual = (monthly.normal, monthly.actual) if monthly else (None, None)
        from_daily = actual is None and len(days) == span.days
        if from_daily:
            actual = sum((heating_degrees(day.high, day.low) for day in days), ZERO)
        normals = [day.normal for day in days if day.normal is not None]
        if normal is None and len(normals) == span.days:
            normal = sum(normals, ZERO)
        found[key] = MonthWeather(community, normal, actual, from_daily, len(days))
    return found


def communities_in(month: date) -> list[str]:
    """Those that an agreement names in the month, or that have weather for it."""
    span = month_span(month)
    sources = (
        DailyWeather.objects.filter(IN_FORCE, day__range=(span.first, span.last)),
        MonthlyDegreeDays.objects.filter(IN_FORCE, month=month),
        terms_during(span).exclude(community=""),
    )
    names = {
        name.lower(): name
        for rows in sources
        for name in rows.order_by().values_list("community", flat=True).distinct()
    }
    return [names[key] for key in sorted(names)]
