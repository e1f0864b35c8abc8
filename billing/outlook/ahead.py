"""The month ahead in dollars, and what-ifs on it. Both use the statement's engine, and store nothing."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date, datetime
from decimal import Decimal

from billing.charges.bill import Bill
from billing.charges.engine import price_month
from billing.charges.inputs import MonthInputs
from billing.statements.gathering import gather_inputs
from transport.actors import Actor
from transport.balancing.rules import DayFacts
from transport.gas_day import CENTRAL, DAY, month_of, month_span
from transport.nominations.queries import nominated_by_day, timetables
from transport.nominations.rules import enclosing, quantity_fault
from transport.quantities import round_dk
from transport.refusals import Problem, refuse_if_any
from transport.suggestions.gathering import correction_bounds
from transport.suggestions.projection import Projected, project
from transport.suggestions.prospects import Prospect, prospects
from transport.suggestions.queries import open_days
from transport.suggestions.steering import steer

MOST_PERCENT = 1000


@dataclass(frozen=True, slots=True)
class Expected:
    prospect: Prospect
    month: date
    open_days: frozenset[date]
    projected: Projected

    @property
    def whole_month(self) -> bool:
        """False for an agent or shipper that serves only some of its days, and sees only those."""
        point = self.prospect.point
        days = point.agreement.span.overlap(month_span(self.month))
        return days is not None and any(span.covers(days) for span in point.served)


@dataclass(frozen=True, slots=True)
class Outlook:
    expected: Expected
    inputs: MonthInputs
    bill: Bill  # use its position, cash-out and tier cost. Its other lines are not for every actor.


def expectations(at: datetime, found: Mapping[int, Prospect]) -> dict[int, Expected]:
    """An agreement with no forecast, or no day of service this month, is left out."""
    if not found:
        return {}
    tables, result = timetables(at), {}
    nominated = nominated_by_day(list(found), enclosing(month_span(it.today) for it in found.values()))
    for pk, prospect in found.items():
        span = month_span(prospect.today)
        days = [it for it in prospect.days if it.day <= span.last]
        changeable = frozenset(open_days(prospect, tables, span))
        if prospect.forecast and (it := project(days, prospect.forecast, changeable - nominated[pk].keys())):
            result[pk] = Expected(prospect, span.first, changeable, it)
    return result


def priced(expected: Mapping[int, Expected]) -> dict[int, Outlook]:
    """At the latest prices known, which are estimates until the month has ended."""
    found = {}
    for month in {it.month for it in expected.values()}:  # two, only while clocks differ on the month
        days = {pk: it.projected.days for pk, it in expected.items() if it.month == month}
        after = CENTRAL.end(month_span(month).last + DAY)  # so that the days to come count too
        for pk, inputs in gather_inputs(days, month, after, with_shares=False, days=days).items():
            own = replace(inputs, running=True, waivers=())
            found[pk] = Outlook(expected[pk], own, price_month(own))
    return found


def outlooks(actor: Actor, at: datetime, agreement_ids: Collection[int]) -> dict[int, Outlook]:
    """For a few hundred agreements at a time, over the days that the actor may see."""
    return priced(expectations(at, prospects(actor, at, agreement_ids)))


@dataclass(frozen=True, slots=True)
class Scenario:
    nominations: Mapping[date, Decimal] = field(default_factory=dict)  # for open days
    uses: Mapping[date, Decimal] = field(default_factory=dict)  # for days with no read
    take_suggestions: bool = False  # on the open days that `nominations` does not name
    use_percent: Decimal = Decimal(100)  # of the forecast, on the days that `uses` does not name
    price: Decimal | None = None  # for both WACOG and the index


def what_if(outlook: Outlook, scenario: Scenario) -> Bill:
    expected = outlook.expected
    refuse_if_any(_problems(expected, scenario))
    prospect, projected = expected.prospect, expected.projected
    services = [
        it.nominating(scenario.nominations[it.day]) if it.day in scenario.nominations else it
        for it in prospect.days
        if month_of(it.day) == expected.month
    ]
    nominations = dict(scenario.nominations)
    if scenario.take_suggestions:
        free, ends = expected.open_days - nominations.keys(), prospect.point.agreement.span.last
        taken = steer(services, prospect.forecast, free, ends, correction_bounds())
        nominations |= {it.gas_day: it.dk for it in taken if it.dk is not None}
    days: list[DayFacts] = []
    for service, facts in zip(services, projected.days, strict=True):
        day = facts.day
        if day in nominations:
            facts = service.nominating(nominations[day]).expected(prospect.forecast)
        if day in projected.unread and facts.used is not None:
            facts = facts._replace(
                used=scenario.uses.get(day, round_dk(facts.used * scenario.use_percent / 100))
            )
        days.append(facts)
    inputs = outlook.inputs.with_days(days)
    return price_month(inputs if scenario.price is None else inputs.with_cash_out_price(scenario.price))


def _problems(expected: Expected, scenario: Scenario) -> Sequence[Problem]:
    most = {it.day: it.max_dk for it in expected.prospect.days}
    problems = []
    for name, values, days, fixed in (
        ("nominations", scenario.nominations, expected.open_days, "is not open for nominations"),
        ("uses", scenario.uses, expected.projected.unread, "is not waiting for a read"),
    ):
        for day, dk in values.items():
            if day not in days:
                problems.append(Problem(f"{day} {fixed} in this month.", name))
            elif fault := quantity_fault(dk):
                problems.append(Problem(f"{day}: {fault}", name))
            elif name == "nominations" and (cap := most[day]) is not None and dk > cap:
                problems.append(Problem(f"{day}: {dk:,} dk is above the maximum of {cap:,} dk.", name))
    if not 0 <= scenario.use_percent <= MOST_PERCENT:
        problems.append(Problem(f"Enter a percentage from 0 to {MOST_PERCENT:,}.", "use_percent"))
    return problems
