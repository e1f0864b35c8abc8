from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from hashlib import sha256
from typing import NamedTuple

from django.db.models import QuerySet

from billing.gas_cost import account, worksheet
from billing.gas_cost.items import Entered, Slot, slots_of
from billing.gas_cost.models import GasCostFiling, GasCostInput, GasCostMonth, GasCostProvision
from billing.gas_cost.provisions import Provision, parse_provision, shipped_sources
from billing.gas_cost.worksheet import Verdict
from billing.prices.queries import prices_in_force, quotes_of_month
from billing.prices.rules import Lacking, single_price
from billing.working import Line, values_of
from transport.gas_day import add_months
from transport.quantities import plain, round_cents
from transport.refusals import NotFound
from transport.tables import IN_FORCE


@dataclass
class Month:
    """A state's month: as it was fixed, or else from today's inputs. It has lines unless it is blocked."""

    provision: Provision
    month: date
    lines: list[Line] = field(default_factory=list)
    slots: list[Slot] = field(default_factory=list)
    entered: dict[Slot, Entered] = field(default_factory=dict)
    problems: list[str] = field(default_factory=list)

    @property
    def missing(self) -> list[Slot]:
        return [slot for slot in self.slots if slot not in self.entered and not slot.item.optional]

    @property
    def blockers(self) -> list[str]:
        labels = [slot.label for slot in self.missing]
        more = f"; and {len(labels) - 6} more" if len(labels) > 6 else ""
        return [*self.problems, *([f"Not entered: {'; '.join(labels[:6])}{more}."] if labels else [])]

    @property
    def status(self) -> str:
        return "draft" if self.lines else "incomplete"

    @property
    def values(self) -> dict[str, Decimal]:
        return values_of(self.lines)

    @property
    def digest(self) -> str:
        """Changes with any figure, so that staff fix only what they saw."""
        return sha256(repr([(line.key, plain(line.value)) for line in self.lines]).encode()).hexdigest()[:16]


@dataclass
class Worksheet(Month):
    filing: GasCostFiling | None = None
    verdict: Verdict | None = None

    @property
    def status(self) -> str:
        return "approved" if self.filing else super().status

    @property
    def series(self) -> dict[str, str]:
        """Of each class that it prices, by the class's key."""
        if self.filing:  # in the order of its lines, which JSON does not keep
            keys = [line.key.removesuffix(".price") for line in self.lines if line.key.endswith(".price")]
            return {key: self.filing.series[key] for key in keys}
        return {one.key: one.series for one in worksheet.classes_of(self.provision) if self.lines}


@dataclass
class AccountMonth(Month):
    closed: GasCostMonth | None = None
    interest_lacking: bool = False

    @property
    def status(self) -> str:
        return "closed" if self.closed else super().status


class Share(NamedTuple):
    name: str
    mddq: Decimal
    demand: Decimal
    sales: Decimal
    commodity: Decimal


def provision_sources() -> dict[str, str]:
    stored = GasCostProvision.objects.filter(IN_FORCE).values_list("state", "source")
    return dict(sorted((shipped_sources() | dict(stored)).items()))


def provisions() -> dict[str, Provision]:
    return {state: parse_provision(source) for state, source in provision_sources().items()}


def get_provision(state: str) -> Provision:
    if provision := provisions().get(state.upper()):
        return provision
    raise NotFound(f"There is no cost-of-gas provision for {state}.", field="state")


def filings() -> QuerySet[GasCostFiling]:
    return GasCostFiling.objects.filter(withdrawn_at=None).order_by("-month", "state")


def closed_months() -> QuerySet[GasCostMonth]:
    return GasCostMonth.objects.order_by("-month", "state")


def latest_entered(slots: Sequence[Slot]) -> dict[Slot, Entered]:
    """For each slot, the last value dated in its month or before, whether or not it carries forward."""
    rows = GasCostInput.objects.filter(
        IN_FORCE, item__in={slot.item.name for slot in slots}, month__lte=max(slot.month for slot in slots)
    )
    history: dict[tuple[str, str, str], list[Entered]] = {}
    for row in rows.order_by("-month"):
        value = Decimal(plain(row.value))
        history.setdefault((row.item, row.state, row.rate), []).append(Entered(value, row.month))
    found = {}
    for slot in slots:
        known = history.get((slot.item.name, slot.state, slot.rate), [])
        if latest := next((one for one in known if one.month <= slot.month), None):
            found[slot] = latest
    return found


def worksheet_of(provision: Provision, month: date) -> Worksheet:
    latest = filings().filter(state=provision.state, month__lte=month).first()
    if latest and latest.month == month:
        return Worksheet(provision, month, latest.lines, filing=latest)
    closed = closed_months().filter(state=provision.state, month__lt=month).first()
    in_force, balances = latest.figures if latest else None, closed.figures if closed else None
    found = Worksheet(provision, month)
    circumstances = worksheet.circumstances(provision, month, in_force, balances)
    _gather(found, slots_of(provision, month, ["costs", "balances"], circumstances))
    _work(
        found,
        lambda values: worksheet.contradictions(values, provision),
        lambda: worksheet.work_out(provision, month, found.entered, in_force, balances),
    )
    found.verdict = worksheet.verdict(provision, month, found.lines, in_force)
    return found


def account_month(provision: Provision, month: date) -> AccountMonth:
    closed = closed_months().filter(state=provision.state)
    if own := closed.filter(month=month).first():
        return AccountMonth(provision, month, own.lines, closed=own)
    found, last = AccountMonth(provision, month), closed.first()
    _gather(found, slots_of(provision, month, ["account"], [] if last else ["opening"]))
    if last and add_months(last.month, 1) != month:
        found.problems.append(f"Months close in order, and the next is {add_months(last.month, 1):%B %Y}.")
    filing = filings().filter(state=provision.state, month__lte=month).first()
    if filing is None:
        found.problems.append(f"No worksheet is approved for {month:%B %Y} or before.")
    series, dated = provision.interest_series, provision.interest_month(month)
    interest = single_price(quotes_of_month([series], dated), series, dated)
    if isinstance(interest, Lacking):
        found.problems.append(interest.message)
        found.interest_lacking = True
    elif filing:
        before = last.figures if last else None
        _work(
            found,
            lambda values: account.contradictions(values, provision, filing.figures),
            lambda: account.work_out(provision, month, found.entered, filing.figures, before, interest),
        )
    return found


def overridden_series(sheet: Worksheet) -> list[str]:
    """Those whose approved price has since been changed or withdrawn by hand."""
    standing = prices_in_force().filter(series__in=sheet.series.values(), date=sheet.month)
    prices, values = dict(standing.values_list("series", "price")), sheet.values
    return [name for key, name in sheet.series.items() if prices.get(name) != values[f"{key}.price"]]


def shares_of_states(sheet: Worksheet) -> list[Share]:
    """How this worksheet's system costs fall on each state. The last row takes what is left."""
    values, shares = sheet.values, []
    for state, provision in provisions().items():
        own = values
        if state != sheet.provision.state:
            slots = [
                slot for slot in slots_of(provision, sheet.month, ["costs"]) if slot.key in ("mddq", "sales")
            ]
            own = {slot.key: entered.value for slot, entered in latest_entered(slots).items()}
        if {"mddq", "sales"} <= own.keys():
            demand = round_cents(values["system-demand"] * own["mddq"] / values["system-mddq"])
            commodity = round_cents(values["system-commodity"] * own["sales"] / values["system-sales"])
            shares.append(Share(provision.name, own["mddq"], demand, own["sales"], commodity))
    rest = (
        values[f"system-{name}"] - sum(getattr(one, name) for one in shares) for name in Share._fields[1:]
    )
    return [*shares, Share("Other states", *rest)]


def _gather(found: Month, slots: Iterable[Slot]) -> None:
    found.slots = list(slots)
    found.entered = {
        slot: entered
        for slot, entered in latest_entered(found.slots).items()
        if slot.item.carries or entered.month == slot.month
    }


def _work(
    found: Month, check: Callable[[dict[str, Decimal]], Iterable[str]], work: Callable[[], list[Line]]
) -> None:
    if not found.blockers:
        found.problems += check({slot.key: entered.value for slot, entered in found.entered.items()})
    if not found.blockers:
        try:
            found.lines = work()
        except ArithmeticError:
            found.problems.append("A quantity of gas is too small to divide by. Check the dk figures.")
