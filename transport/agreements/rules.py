"""What a row of the agreements file, or the same form on a page, does to an agreement."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from datetime import date
from decimal import Decimal
from itertools import pairwise

from transport.agreements.timeline import changed_from, fitted, joined, value_on
from transport.batches import UNSAID, Unsaid, said
from transport.gas_day import DAY, Span
from transport.parties.rules import name_problems
from transport.quantities import round_dk
from transport.refusals import Problem, Refusal
from transport.tables import MOST_DK_A_DAY


@dataclass(frozen=True, slots=True)
class AgreementRow:
    """With an agreement's first day it corrects the agreement; with a later day it amends it from then."""

    agreement: str
    customer: str
    tariff: str
    meter: str
    start: date
    end: date | Unsaid | None = UNSAID
    receipt_point: str | Unsaid | None = UNSAID
    max_daily_dk: Decimal | Unsaid | None = UNSAID
    agent: str | Unsaid | None = UNSAID
    shipper: str | Unsaid | None = UNSAID
    firm_daily_dk: Decimal | Unsaid | None = UNSAID
    firm_tariff: str | Unsaid | None = UNSAID
    meter_cfh: int | Unsaid | None = UNSAID
    transmission_level: bool | Unsaid = UNSAID
    also_interruptible_sales: bool | Unsaid = UNSAID
    other_arrangements: bool | Unsaid = UNSAID
    altitude_factor: Decimal | Unsaid | None = UNSAID
    register_dials: int | Unsaid | None = UNSAID
    community: str | Unsaid = UNSAID
    employee: bool | Unsaid = UNSAID


@dataclass(frozen=True, slots=True)
class Provisions:
    """What `Terms` holds, by name."""

    meter: str
    receipt_point: str | None = None
    max_daily_dk: Decimal | None = None
    firm_daily_dk: Decimal | None = None
    firm_tariff: str | None = None
    transmission_level: bool = False
    also_interruptible_sales: bool = False
    other_arrangements: bool = False
    employee: bool = False
    community: str = ""


PROVISIONS = [item.name for item in fields(Provisions)]
METER_COLUMNS = {"meter_cfh": "cfh", "altitude_factor": "altitude_factor", "register_dials": "register_dials"}


@dataclass(frozen=True, slots=True)
class Appointee:
    organization: str
    shares_history: bool = False


@dataclass(frozen=True, slots=True)
class Contract:
    """An agreement's whole life. Appointments are left open-ended, so a longer term needs no new ones."""

    customer: str
    tariff: str
    provisions: Mapping[Span, Provisions]
    agent: Mapping[Span, Appointee] = field(default_factory=dict)
    shipper: Mapping[Span, Appointee] = field(default_factory=dict)

    @property
    def term(self) -> Span:
        return Span(min(self.provisions).first, max(self.provisions).last)

    def with_appointees(self, role: str, timeline: Mapping[Span, Appointee]) -> "Contract":
        return replace(self, agent=timeline) if role == "agent" else replace(self, shipper=timeline)


def amended(contract: Contract | None, rows: Sequence[AgreementRow]) -> Contract:
    """The contract after one agreement's rows, which are in date order."""
    first, last = rows[0], rows[-1]
    if any((row.customer, row.tariff) != (first.customer, first.tariff) for row in rows):
        raise Refusal(f"The rows of {first.agreement} name different customers or tariffs.", field="customer")
    if (
        contract
        and first.start > contract.term.first
        and (first.customer, first.tariff) != (contract.customer, contract.tariff)
    ):
        message = (
            f"{first.agreement} is {contract.customer}'s, on {contract.tariff}. A new customer or tariff "
            f"needs a new agreement; to correct a mistake, give the first day, {contract.term.first}."
        )
        raise Refusal(message, field="tariff" if first.customer == contract.customer else "customer")
    _refuse_gaps(contract, rows)
    if contract is None:
        contract = Contract(
            first.customer, first.tariff, {Span.of(first.start, None): Provisions(first.meter)}
        )
    term = Span(min(contract.term.first, first.start), _last_day(contract, last))
    if last.end == contract.term.first - DAY:  # earlier days are added, and the old ones keep their terms
        added = {Span(first.start, contract.term.first - DAY): contract.provisions[min(contract.provisions)]}
        contract = replace(contract, provisions={**added, **contract.provisions})
    contract = with_term(replace(contract, customer=first.customer, tariff=first.tariff), term)
    for row in rows:
        contract = _with_row(contract, row)
    return contract


def with_term(contract: Contract, term: Span) -> Contract:
    """An earlier first day brings the first agent and shipper with it."""
    began = contract.term.first

    def moved(timeline: Mapping[Span, Appointee]) -> dict[Span, Appointee]:
        starts = {
            span: term.first if span.first <= began else max(span.first, term.first) for span in timeline
        }
        return {
            Span(starts[span], span.last): who for span, who in timeline.items() if span.last >= term.first
        }

    provisions = fitted(contract.provisions, term)
    return replace(
        contract, provisions=provisions, agent=moved(contract.agent), shipper=moved(contract.shipper)
    )


def _with_row(contract: Contract, row: AgreementRow) -> Contract:
    before = value_on(contract.provisions, row.start)
    assert before is not None
    provisions = changed_from(contract.provisions, row.start, replace(before, **said(row, PROVISIONS)))
    contract = replace(contract, provisions=provisions)
    for role, name in said(row, ["agent", "shipper"]).items():
        timeline = getattr(contract, role)
        acting = value_on(timeline, row.start)
        if name != (acting.organization if acting else None):
            timeline = joined(changed_from(timeline, row.start, Appointee(name) if name else None))
            contract = contract.with_appointees(role, timeline)
    return contract


def _last_day(contract: Contract, row: AgreementRow) -> date:
    # An end just before an amendment on record is the end of that row, not of the agreement.
    if row.end is UNSAID or (row.end and any(span.first == row.end + DAY for span in contract.provisions)):
        return max(contract.term.last, row.start)
    return Span.of(row.start, row.end).last


def _refuse_gaps(contract: Contract | None, rows: Sequence[AgreementRow]) -> None:
    runs = [(row.start, None if row.end is UNSAID else row.end) for row in rows]
    if contract and rows[0].start > contract.term.last:
        runs.insert(0, (contract.term.first, contract.term.last))
    if contract and rows[-1].start < contract.term.first:
        runs.append((contract.term.first, contract.term.last))
    for (_, end), (start, _) in pairwise(runs):
        if end and end + DAY < start:
            message = (
                f"{rows[0].agreement} would have no service from {end + DAY} to {start - DAY}. "
                "Service that resumes after a break needs a new agreement number."
            )
            raise Refusal(message, field="start")


def row_problems(row: AgreementRow, index: int | None = None) -> Iterator[Problem]:
    for name in ("agreement", "customer", "meter", "receipt_point", "agent", "shipper", "community"):
        yield from name_problems(getattr(row, name), name, index)
    if isinstance(row.end, date) and row.end < row.start:
        yield Problem(f"The end, {row.end}, is before the start, {row.start}.", "end", index=index)
    for name in ("max_daily_dk", "firm_daily_dk"):
        yield from daily_dk_problems(getattr(row, name), name, index)
    yield from meter_problems(row.meter_cfh, row.altitude_factor, row.register_dials, index)


def daily_dk_problems(dk: object, name: str, index: int | None = None) -> Iterator[Problem]:
    if not isinstance(dk, Decimal):
        return
    if not 0 <= dk <= MOST_DK_A_DAY:
        yield Problem(f"Give 0 to {MOST_DK_A_DAY:,} dk a day.", name, index=index)
    elif dk != round_dk(dk):
        yield Problem("Give dk to one decimal place.", name, index=index)


def meter_problems(cfh: object, factor: object, dials: object, index: int | None = None) -> Iterator[Problem]:
    if isinstance(cfh, int) and not 0 < cfh <= 100_000_000:
        yield Problem("A meter's rating is 1 to 100,000,000 cubic feet an hour.", "meter_cfh", index=index)
    if isinstance(factor, Decimal) and not (
        Decimal("0.5") <= factor <= Decimal("1.5") and factor == round(factor, 6)
    ):
        yield Problem(
            "An altitude factor is 0.5 to 1.5, with at most six decimals.", "altitude_factor", index=index
        )
    if isinstance(dials, int) and not 1 <= dials <= 12:
        yield Problem("A register has 1 to 12 dials.", "register_dials", index=index)
