from collections import defaultdict
from collections.abc import Collection
from datetime import date

from django.db.models import Max, Q, QuerySet

from billing.prices.models import Price
from billing.prices.rules import Quote, series_rules
from transport.gas_day import Span, month_of, month_span
from transport.tables import IN_FORCE
from transport.tariffs.queries import tariff_book


def quotes_during(series: Collection[str], span: Span) -> dict[str, tuple[Quote, ...]]:
    """Oldest first: the prices dated in `span`, and those of the last earlier month that has any."""
    prices = Price.objects.filter(IN_FORCE, series__in=series, date__lte=span.last)
    last_priced = defaultdict(list)
    for name, latest in prices.filter(date__lt=span.first).values_list("series").annotate(Max("date")):
        last_priced[month_of(latest)].append(name)
    wanted = Q(date__gte=span.first)
    for month, names in last_priced.items():
        wanted |= Q(series__in=names, date__gte=month)
    found = defaultdict(list)
    for name, day, price in prices.filter(wanted).order_by("date").values_list("series", "date", "price"):
        found[name].append(Quote(day, price))
    return {name: tuple(quotes) for name, quotes in found.items()}


def quotes_of_month(series: Collection[str], month: date) -> dict[str, tuple[Quote, ...]]:
    """All that the month's bills can need of these series."""
    return quotes_during(series, month_span(month))


def prices_in_force() -> QuerySet[Price]:
    return Price.objects.filter(IN_FORCE).order_by("-date", "series")


def known_series() -> list[str]:
    """Those that a tariff reads, and any other that has a price."""
    stored = Price.objects.filter(IN_FORCE).values_list("series", flat=True).distinct()
    return sorted({*series_rules(tariff_book()), *stored})
