import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from difflib import get_close_matches

from django.db import transaction

from billing.prices.models import Price
from billing.prices.rules import series_rules
from billing.prices.screening import flag_for
from transport.actors import Actor, Role
from transport.audit.operations import Event, audit
from transport.batches import Outcome
from transport.changes.operations import mark_all_changed
from transport.facts import check_day, check_number, store_facts
from transport.gas_day import Span, month_of, month_span
from transport.quantities import plain
from transport.refusals import NotFound, Problem, refuse_if_any
from transport.tables import IN_FORCE, lock
from transport.tariffs.queries import tariff_book

KEEPERS = (Role.BILLING, Role.GAS_SUPPLY)
SERIES_NAME = re.compile(r"[a-z0-9][a-z0-9.-]{0,79}")


@dataclass(frozen=True, slots=True)
class PriceRow:
    series: str
    date: date
    price: Decimal


def series_name(text: str) -> str:
    """“SD WACOG” and “sd_wacog” are both `sd-wacog`."""
    return re.sub(r"[\s_]+", "-", text.strip().lower())


@transaction.atomic
def record_prices(actor: Actor, at: datetime, rows: Sequence[PriceRow]) -> Outcome:
    actor.require(*KEEPERS)
    refuse_if_any([problem for index, row in enumerate(rows) for problem in _check(row, index)])
    lock("prices")
    facts = [Price(series=series_name(row.series), date=row.date, price=row.price) for row in rows]
    stored = list(Price.objects.filter(IN_FORCE, series__in={fact.series for fact in facts}))
    history = _by_series([*stored, *facts])
    flags = {}
    for series, prices in history.items():
        values = list(prices.values())
        flags[series] = {day: flag_for(values, place) for place, day in enumerate(prices)}
    for fact in facts:
        fact.flag = flags[fact.series][fact.date]
    outcome, changed = store_facts(at, facts, stored, lambda fact: (fact.series, fact.date), ["price"])
    outcome.warnings = [
        Problem(
            f"{fact.series} of {plain(fact.price)} on {fact.date}: {fact.flag}", "price", "flagged", index
        )
        for index, fact in enumerate(facts)
        if fact.flag and fact.pk
    ]
    outcome.warnings += _likely_slips(facts, {price.series for price in stored})
    events = []
    for series, prices in _by_series(changed).items():
        first, last = min(prices), max(prices)
        summary = f"Recorded {len(prices):,} prices of {series}, {first} to {last}"
        if len(prices) == 1:
            summary = f"Recorded {series} of {plain(prices[first])} for {first}"
        events.append(Event("price.recorded", summary))
        _mark(at, series, Span(first, last), list(history[series]))
    audit(actor, at, events)
    return outcome


@transaction.atomic
def withdraw_price(actor: Actor, at: datetime, price_id: int) -> Price:
    """For a price entered on the wrong date or series. It stays in the history."""
    actor.require(*KEEPERS)
    lock("prices")
    price = Price.objects.filter(IN_FORCE, pk=price_id).first()
    if price is None:
        raise NotFound("That price is no longer in force.")
    price.superseded_at = at
    price.save(update_fields=["superseded_at"])
    summary = f"Withdrew {price.series} of {plain(price.price)} for {price.date}"
    audit(actor, at, Event("price.withdrawn", summary))
    dates = Price.objects.filter(IN_FORCE, series=price.series).values_list("date", flat=True)
    _mark(at, price.series, Span(price.date, price.date), list(dates))
    return price


def _check(row: PriceRow, index: int) -> Iterator[Problem]:
    if not SERIES_NAME.fullmatch(series_name(row.series)):
        yield Problem(
            "Name the series in letters, digits and hyphens, such as sd-wacog.", "series", index=index
        )
    yield from check_day(row.date, "date", index)
    yield from check_number(row.price, "price", index, least=-1_000_000, most=1_000_000, places=6)


def _likely_slips(facts: Sequence[Price], stored: set[str]) -> Iterator[Problem]:
    """A new series that no tariff reads, with a name close to one that a tariff does."""
    known = series_rules(tariff_book())
    firsts = {fact.series: index for index, fact in reversed(list(enumerate(facts)))}
    for series in sorted(firsts.keys() - stored - known.keys()):
        if near := get_close_matches(series, known, 1, cutoff=0.8):
            message = f"No tariff uses the series {series}. Did you mean {near[0]}?"
            yield Problem(message, "series", "unused", firsts[series])


def _by_series(prices: Sequence[Price]) -> dict[str, dict[date, Decimal]]:
    """In date order. Of two prices for one date, the later in `prices` stands."""
    found: dict[str, dict[date, Decimal]] = defaultdict(dict)
    for price in sorted(prices, key=lambda price: price.date):
        found[price.series][price.date] = price.price
    return found


def _mark(at: datetime, series: str, changed: Span, dates: Sequence[date]) -> None:
    """A price can matter from its own month until the month of the one that follows it."""
    following = min((day for day in dates if day > changed.last), default=None)
    span = Span.of(month_of(changed.first), month_span(following).last if following else None)
    mark_all_changed(at, f"The price {series} changed", span)
