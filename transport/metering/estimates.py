"""What a day's use is taken to be when the utility's meter cannot say (agreement 2.2.2 and 2.2.5)."""

from collections.abc import Mapping
from datetime import date
from decimal import Decimal
from statistics import mean
from typing import NamedTuple

from transport.gas_day import DAY, Span
from transport.metering.rules import UNREAD, MeterDay
from transport.metering.units import MissingFactor, to_dk
from transport.quantities import round_dk

TOLERANCE_PERCENT = Decimal(2)
LOOK_BACK = 63 * DAY
SAME_WEEKDAYS = 4
RECENT_DAYS = 7


class Proposal(NamedTuple):
    dk: Decimal
    basis: str


def registered_dk(day: MeterDay) -> Decimal | None:
    """What the meter showed for the day, or for as much of it as was read, before any correction."""
    if day.measured is None or not day.measured.amounts:
        return None
    try:
        return to_dk(day.measured.amounts, day.factors)
    except MissingFactor:
        return None


def from_similar_days(day: date, days: Mapping[date, MeterDay]) -> Proposal | None:
    """The mean of recent sound days, of the same weekday if there are enough. Hours that were read stand."""
    earlier = ((each, days.get(each, UNREAD)) for each in Span(day - LOOK_BACK, day - DAY))
    sound = {each: it.dk for each, it in earlier if it.dk is not None and not it.estimated and not it.flag}
    similar = [each for each in sound if each.weekday() == day.weekday()][-SAME_WEEKDAYS:]
    if len(similar) < 2:
        similar = list(sound)[-RECENT_DAYS:]
    if not similar:
        return None
    usual = mean(sound[each] for each in similar)
    basis = f"the mean of {', '.join(f'{each:%b} {each.day}' for each in similar)} ({round_dk(usual):,} dk)"
    own = days.get(day, UNREAD)
    read = registered_dk(own)
    if read is not None and own.measured and own.measured.unread_share:
        basis = f"{round_dk(read):,} dk for the hours that were read, and the rest at {basis}"
        return Proposal(round_dk(read + usual * own.measured.unread_share), basis)
    return Proposal(round_dk(usual), basis)
