"""What a document bills: the difference between what should be and what was. Pure."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from billing.charges.bill import Line
from billing.charges.inputs import MonthInputs
from billing.charges.wording import days_text, dk_text, dollars
from billing.statements.contents import figures_of
from transport.balancing.rules import DayFacts
from transport.gas_day import add_months
from transport.quantities import ZERO

MONTHS_TO_CORRECT = 6  # from the day that the error was found


class Entry(NamedTuple):
    effect: str  # a `models.Effect`
    line: Line


class Difference(NamedTuple):
    """One charge's change. A side is None where the month has no such line."""

    label: str
    was: Line | None
    now: Line | None

    @property
    def amount(self) -> Decimal:
        return (self.now.amount if self.now else ZERO) - (self.was.amount if self.was else ZERO)


class ChangedInput(NamedTuple):
    what: str
    was: str
    now: str


def correct_by(found_on: date) -> date:
    return add_months(found_on, MONTHS_TO_CORRECT)


def total_of(lines: Iterable[Line]) -> Decimal:
    return sum((line.amount for line in lines), ZERO)


def entries(was: Sequence[Line], now: Sequence[Line]) -> list[Entry]:
    """A changed line is taken back whole and billed anew, so each entry is still its quantity × its price."""
    unmatched = defaultdict(list)
    for line in was:
        unmatched[figures_of(line)].append(line)
    found = []
    for line in now:
        same = unmatched[figures_of(line)]
        found.append(Entry("kept" if same else "billed", line))
        del same[:1]
    return found + [Entry("reversed", negated(line)) for lines in unmatched.values() for line in lines]


def negated(line: Line) -> Line:
    return line._replace(dk=line.dk and -line.dk, amount=-line.amount, formula=f"-({line.formula})")


def billing(rows: Iterable[Entry]) -> list[Line]:
    """The lines that add up to what the document bills."""
    return [row.line for row in rows if row.effect != "kept"]


def standing(rows: Iterable[Entry]) -> list[Line]:
    """The month's lines as the document leaves them."""
    return [row.line for row in rows if row.effect != "reversed"]


def by_charge(lines: Iterable[Line]) -> dict[str, Decimal]:
    amounts: dict[str, Decimal] = defaultdict(Decimal)
    for line in lines:
        amounts[line.charge] += line.amount
    return {charge: amount for charge, amount in amounts.items() if amount}


def line_name(line: Line) -> str:
    return f"{line.label}, {line.tier}" if line.tier else line.label


def differences(rows: Sequence[Entry]) -> list[Difference]:
    """Pairs each line that was taken back with the one that replaces it."""
    taken_back = defaultdict(list)
    for row in rows:
        if row.effect == "reversed":
            taken_back[line_name(row.line)].append(negated(row.line))
    found = []
    for now in (row.line for row in rows if row.effect == "billed"):
        earlier = taken_back[line_name(now)]
        found.append(Difference(line_name(now), earlier.pop(0) if earlier else None, now))
    return found + [Difference(name, was, None) for name, lines in taken_back.items() for was in lines]


def changed_inputs(was: MonthInputs | None, now: MonthInputs | None) -> list[ChangedInput]:
    before, after = (dict(_figures(inputs)) if inputs else {} for inputs in (was, now))
    if was and now:  # a day that only one of them has shows in the days of service
        unshared = {facts.day for facts in was.days} ^ {facts.day for facts in now.days}
        names = [key for key in after | before if key[0] not in unshared]
    else:
        names = [(None, "Days of service")]
    return [
        ChangedInput(key[1], before.get(key, "none"), after.get(key, "none"))
        for key in names
        if before.get(key) != after.get(key)
    ]


def _figures(inputs: MonthInputs) -> Iterator[tuple[tuple[date | None, str], str]]:
    yield (None, "Days of service"), days_text([facts.day for facts in inputs.days])
    for facts in inputs.days:
        for name, dk in _day_figures(facts):
            if dk is not None:
                yield (facts.day, f"{name} on {days_text([facts.day])}"), dk_text(dk)
    for period in inputs.periods:
        yield (None, f"Use from {period.first} to {period.last}"), dk_text(period.dk)
    for series, quotes in inputs.quotes.items():
        for day, price in quotes:
            yield (None, f"Price {series} of {day}"), dollars(price)
    for rate in inputs.negotiated:
        yield (None, f"Negotiated rate from {rate.first} to {rate.last}"), dollars(rate.rate_per_dk)
    for share in inputs.shares:
        if share.amount is not None:
            charge = share.charge
            name = f"Share of {charge.kind.replace('-', ' ')} charge {charge.reference} for {charge.gas_day}"
            yield (None, name), "waived" if share.waived else dollars(share.amount)
    for order, dk in inputs.earlier_excess.items():
        yield (None, f"Use above order {order} in earlier months"), dk_text(dk)


def _day_figures(facts: DayFacts) -> list[tuple[str, Decimal | None]]:
    return [
        ("Use", facts.used),
        ("Scheduled gas", facts.scheduled),
        ("The pipeline's receipt", facts.receipt),
        ("Firm quantity", facts.firm_daily_dk),
        ("Curtailment allowance", facts.limit.allowed_dk if facts.limit else None),
    ]
