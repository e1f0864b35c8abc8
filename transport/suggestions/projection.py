"""Where a month will end if the forecast holds. Pure."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from transport.balancing.rules import DayBalance, DayFacts, Position, balance_day, position
from transport.quantities import ZERO, round_dk
from transport.suggestions.forecast import Forecast
from transport.suggestions.steering import Bounds, ServiceDay, steer
from transport.tariffs.schema import CashOut

# Errors run on from day to day, so they grow faster than the days. docs/suggestions.md has the measurement.
SPREAD, GROWTH = 1.25, 1.15


@dataclass(frozen=True, slots=True)
class Projected:
    days: Sequence[DayFacts]  # every one has a use, read or forecast
    balances: Sequence[DayBalance]
    unread: frozenset[date]
    assumed: frozenset[date]  # open, with no nomination, so taken to be nominated at the forecast
    cash_out: CashOut
    so_far: Position  # of the days read
    position: Position
    spread: Decimal | None  # either way; four months in five end within it

    @property
    def low(self) -> Decimal | None:
        return None if self.spread is None else self.position.imbalance - self.spread

    @property
    def high(self) -> Decimal | None:
        return None if self.spread is None else self.position.imbalance + self.spread


def project(days: Sequence[ServiceDay], forecast: Forecast, assumed: Collection[date]) -> Projected | None:
    """`days` are one month's. Nominations stand as they are. None where there is no monthly cash-out."""
    cash_out = days[-1].version.cash_out if days else None
    if cash_out is None:
        return None
    plain = {it.gas_day: it.dk for it in steer(days, forecast, assumed, days[-1].day, Bounds(0, 0, 0))}
    facts, balances, to_date = [], [], ZERO
    for service in days:
        dk = plain.get(service.day)
        facts.append((service if dk is None else service.nominating(dk)).expected(forecast))
        if balance := balance_day(facts[-1], service.version, to_date):
            balances.append(balance)
            to_date = balance.to_date
    unread = frozenset(it.day for it in days if it.facts.used is None)
    so_far = position([it for it in balances if it.day not in unread], cash_out)
    spread = _spread(forecast.typical_error, len(unread - plain.keys()), len(unread & plain.keys()))
    return Projected(
        facts, balances, unread, frozenset(plain), cash_out, so_far, position(balances, cash_out), spread
    )


def _spread(error: Decimal | None, fixed: int, free: int) -> Decimal | None:
    """A day still to be nominated will have a newer forecast, so its error is its own."""
    if error is None:
        return None
    return round_dk(error * Decimal(f"{SPREAD * (fixed ** (2 * GROWTH) + free) ** 0.5:.3f}"))
