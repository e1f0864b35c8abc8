"""What a scene is given, and what it gives back."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date, datetime, time
from typing import Any, NamedTuple, TypeVar

from portal.demo.cast import ADMIN_USER, BILLING_USER, SUPPLY_USER, Site, account_of
from transport.actors import Actor
from transport.agreements.models import Agreement
from transport.gas_day import CENTRAL, DAY, Span, add_months, month_of, months_in
from transport.parties.models import User
from transport.refusals import Forbidden, Refusal

MONTHS_OF_HISTORY = 13

Row = TypeVar("Row")


class Beat(NamedTuple):
    """One thing that somebody does. It is played once, by the step that holds its instant."""

    at: datetime
    play: Callable[["Step", datetime], Any]


@dataclass(frozen=True)
class Step:
    """A stretch of the demo's time: after `since`, up to and including `until`."""

    visits: Sequence[datetime]  # the first start, and each start after a long absence
    since: datetime
    until: datetime

    @property
    def opened_at(self) -> datetime:
        return self.visits[0]

    @property
    def opening_day(self) -> date:
        return CENTRAL.day_of(self.opened_at)

    @property
    def first_day(self) -> date:
        return first_day_of(self.opened_at)

    @property
    def visit_days(self) -> list[date]:
        return [CENTRAL.day_of(visit) for visit in self.visits]

    def month(self, count: int) -> date:
        """Counted from the month of the first start: -1 is the one left to close."""
        return add_months(month_of(self.opening_day), count)

    def closes_at(self, month: date) -> datetime:
        """When billing issues it. From the first start on, a visitor has a month in which to do it first."""
        if month < self.month(-1):
            return on(add_months(month, 1) + 2 * DAY, 14)
        return on(add_months(month, 2), 11)

    def holds(self, at: datetime) -> bool:
        return self.since < at <= self.until

    def days(self, before: int = 1, after: int = 1) -> Span:
        """The gas days of service in and around the step."""
        first = CENTRAL.day_of(self.since) - before * DAY
        return Span(max(first, self.first_day), CENTRAL.day_of(self.until) + after * DAY)

    def months(self, before: int = 1) -> Iterator[date]:
        return months_in(self.days(before=31 * before))


def first_day_of(opened_at: datetime) -> date:
    return add_months(month_of(CENTRAL.day_of(opened_at)), -MONTHS_OF_HISTORY)


def on(day: date, hour: int, minute: int = 0) -> datetime:
    return CENTRAL.instant(day, time(hour, minute))


def user(email: str, via: str = "page") -> Actor:
    """Someone whom a visitor has removed does nothing more."""
    found = User.objects.filter(email=email, is_active=True).first()
    if found is None:
        raise Forbidden(f"{email} has been removed.")
    return found.actor(via)


def business(name: str, via: str = "page") -> Actor:
    return user(account_of(name), via)


def gas_supply() -> Actor:
    return user(SUPPLY_USER.email)


def billing() -> Actor:
    return user(BILLING_USER.email)


def admin() -> Actor:
    return user(ADMIN_USER.email)


def agreement_id(site: Site) -> int:
    return Agreement.objects.values_list("pk", flat=True).get(number=site.number)


def record_rest(record: Callable[[Sequence[Row]], Any], rows: Sequence[Row], step: Step) -> None:
    """Once visitors can have changed things, a row that is refused does not hold up the others."""
    while rows:
        try:
            record(rows)
            return
        except Refusal as refusal:
            refused = {problem.index for problem in refusal.problems}
            if None in refused or step.until <= step.opened_at:
                raise
            rows = [row for index, row in enumerate(rows) if index not in refused]
