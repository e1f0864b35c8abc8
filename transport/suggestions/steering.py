"""Turns a forecast into nominations that bring a month's imbalance to zero by its last day. Pure."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import ROUND_DOWN, Decimal
from enum import StrEnum
from typing import NamedTuple

from transport.balancing.rules import DayFacts, Limit, balance_day
from transport.curtailments.limits import DayLimit
from transport.gas_day import month_span
from transport.quantities import TENTH, ZERO, round_dk
from transport.suggestions.forecast import Forecast
from transport.suggestions.options import CORRECTION_PERCENT, LAST_DAYS, LAST_DAYS_PERCENT
from transport.tariffs.schema import TariffVersion

# With no gas received, a burn is the utility's gas at its firm price. With this much, it is an imbalance.
LEAST_DK = TENTH


@dataclass(frozen=True, slots=True)
class Bounds:
    """On the correction, in percent of a day's use."""

    percent: int = CORRECTION_PERCENT.default
    last_days: int = LAST_DAYS.default
    last_days_percent: int = LAST_DAYS_PERCENT.default

    def percent_with(self, days_left: int) -> int:
        return max(self.percent, self.last_days_percent) if days_left <= self.last_days else self.percent


class ServiceDay(NamedTuple):
    facts: DayFacts
    version: TariffVersion
    max_dk: Decimal | None = None
    order: DayLimit | None = None
    suspended: bool = False

    @property
    def day(self) -> date:
        return self.facts.day

    @property
    def ceiling(self) -> Decimal | None:
        """The most that there is any use in nominating."""
        caps = (self.max_dk, _most_allowed(self.order), ZERO if self.suspended else None)
        return min((cap for cap in caps if cap is not None), default=None)

    def nominating(self, dk: Decimal) -> "ServiceDay":
        """The same day if this were nominated, and delivered as scheduled."""
        confirmed = ZERO if self.suspended else dk
        limit = Limit.of(self.order, confirmed) if self.order else None
        facts = self.facts._replace(nominated=dk, confirmed=confirmed, receipt=None, limit=limit)
        return self._replace(facts=facts)

    def expected(self, forecast: Forecast | None) -> DayFacts:
        """With the forecast in place of a read that it lacks. The customer is taken to obey an order."""
        facts = self.facts
        if facts.used is not None or forecast is None:
            return facts
        used = forecast.days[facts.day].dk
        firm = min(used, facts.firm_daily_dk)
        if self.suspended:
            used = firm
        elif self.order:
            used = firm + self.order.scheduled(used - firm)
        limit = facts.limit and facts.limit._replace(excess_dk=ZERO)
        return facts._replace(used=used, limit=limit, estimated=True)


class Held(StrEnum):
    """What kept a suggestion from being the forecast plus the day's share of the imbalance."""

    BOUND = "bound"
    TOLERANCE = "daily-tolerance"
    MAXIMUM = "maximum"
    CURTAILMENT = "curtailment"
    SUSPENSION = "suspension"
    LEAST = "least"


class Suggestion(NamedTuple):
    gas_day: date
    dk: Decimal | None  # None: nothing is known of the meter
    forecast_dk: Decimal | None = None  # all use, firm gas included
    firm_dk: Decimal = ZERO
    correction_dk: Decimal = ZERO
    imbalance_before: Decimal = ZERO  # expected through the day before; positive is undertake
    held: Held | None = None

    @property
    def imbalance_dk(self) -> Decimal:
        """The part of `dk` that is scheduled to clear an imbalance."""
        return max(ZERO, self.correction_dk)


def steer(
    days: Sequence[ServiceDay],
    forecast: Forecast | None,
    wanted: Collection[date],
    term_ends: date,
    bounds: Bounds,
) -> list[Suggestion]:
    """A suggestion for each wanted day. `days` run in order from the start of a month.

    Each suggestion takes it that those before it are nominated, and that other days stay as scheduled.
    """
    found: list[Suggestion] = []
    imbalance, burned, counted, month_ends = ZERO, ZERO, 0, date.min
    last_wanted = max(wanted, default=date.min)
    for service in days:
        day = service.day
        if day > last_wanted:
            break
        if day > month_ends:
            imbalance, burned, counted, month_ends = ZERO, ZERO, 0, month_span(day).last
        if day in wanted:
            suggestion = Suggestion(day, ZERO, held=Held.SUSPENSION) if service.suspended else None
            if forecast and not suggestion:
                days_left = (min(month_ends, term_ends) - day).days + 1
                mean = burned / counted if counted else ZERO
                suggestion = _suggest(service, forecast, imbalance, mean, days_left, bounds)
            found.append(suggestion or Suggestion(day, None))
            if suggestion and suggestion.dk is not None:
                service = service.nominating(suggestion.dk)
        if balance := balance_day(service.expected(forecast), service.version, imbalance):
            imbalance, burned, counted = balance.to_date, burned + balance.burn, counted + 1
    return found


def _suggest(
    service: ServiceDay, forecast: Forecast, imbalance: Decimal, mean: Decimal, days_left: int, bounds: Bounds
) -> Suggestion:
    use = forecast.days[service.day].dk
    firm = min(use, service.facts.firm_daily_dk) if service.version.firm else ZERO
    burn, held = use - firm, None

    correction = round_dk(-imbalance / days_left)
    rooms = [(max(burn, mean) * bounds.percent_with(days_left) / 100, Held.BOUND)]
    if daily := service.version.daily_cash_out:
        # Measured against receipts, the tolerance shrinks with the nomination.
        of = 100 + daily.tolerance if daily.percent_of == "receipts" and correction < 0 else 100
        rooms.append((burn * daily.tolerance / of, Held.TOLERANCE))
    room, cause = min(rooms)
    if abs(correction) > room:
        correction, held = room.quantize(TENTH, ROUND_DOWN).copy_sign(correction), cause

    # An idle day may yet burn gas, unless the whole month has burned none.
    least = LEAST_DK if burn or mean else ZERO
    dk, plain = burn + correction, max(burn, least)
    if dk < least:
        dk, held = least, Held.LEAST
    dk = max(dk, ZERO)
    for cap, cause in ((service.max_dk, Held.MAXIMUM), (_most_allowed(service.order), Held.CURTAILMENT)):
        if cap is not None:
            plain = min(plain, cap)
            if dk > cap:
                dk, held = cap, cause
    return Suggestion(service.day, round_dk(dk), use, firm, round_dk(dk - plain), imbalance, held)


def _most_allowed(order: DayLimit | None) -> Decimal | None:
    """An order for part of a day cuts its own hours, whatever is nominated."""
    if order is None or None in order.rates:
        return None
    return max(rate for rate in order.rates if rate is not None)
