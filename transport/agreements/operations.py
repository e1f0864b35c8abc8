"""Creating, correcting and amending agreements."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime
from itertools import combinations
from typing import Any

from django.db import transaction

from transport.actors import STAFF, Actor
from transport.agreements.access import get_agreement
from transport.agreements.contracts import read_contracts, write_contracts
from transport.agreements.limits import tariff_problems, tariff_warnings
from transport.agreements.lookalikes import lookalikes
from transport.agreements.meters import meter_facts_of, store_meter_facts
from transport.agreements.models import Agreement
from transport.agreements.queries import agreements_named, meters_named, points_named, terms_by_meter
from transport.agreements.rules import AgreementRow, Contract, amended, row_problems, with_term
from transport.agreements.wording import describe_change
from transport.audit.operations import Event, audit
from transport.batches import Outcome
from transport.gas_day import Span
from transport.parties.queries import organizations_named
from transport.refusals import Problem, Refusal, refuse_if_any
from transport.tables import lock
from transport.tariffs.queries import tariff_book
from transport.tariffs.rules import TariffBook


@dataclass(frozen=True)
class _Plan:
    rows: dict[int, AgreementRow]  # by place in the batch, in date order
    before: Contract | None
    after: Contract

    @property
    def index(self) -> int:
        return next(iter(self.rows))


@transaction.atomic
def record_agreements(actor: Actor, at: datetime, rows: Sequence[AgreementRow]) -> Outcome:
    actor.require(*STAFF)
    lock("agreements")
    book = tariff_book()
    stored = {row.number: row for row in agreements_named(row.agreement for row in rows).values()}
    rows = _as_first_spelled(rows, stored)
    plans, problems = _plan(rows, stored, book)
    problems += _shared_meters({number: (plan.after, plan.index) for number, plan in plans.items()})
    amendments = {
        index
        for plan in plans.values()
        for index, row in plan.rows.items()
        if plan.before is None or row.start > plan.before.term.first
    }
    meter_facts, meter_problems = meter_facts_of(rows, amendments)
    refuse_if_any(sorted(problems + meter_problems, key=lambda problem: problem.index or 0))

    warnings = lookalikes(rows)
    changed = {number: plan for number, plan in plans.items() if plan.after != plan.before}
    known = {number: stored[number] for number in changed if number in stored}
    agreements = write_contracts(at, {number: plan.after for number, plan in changed.items()}, known)
    changed_meters = store_meter_facts(actor, at, meter_facts)
    audit(
        actor, at, (_event(agreements[number], plan.before, plan.after) for number, plan in changed.items())
    )
    outcome = _outcome(plans.values(), changed_meters, book)
    outcome.warnings += warnings
    return outcome


@transaction.atomic
def create_agreement(actor: Actor, at: datetime, row: AgreementRow) -> tuple[Agreement, list[Problem]]:
    """Returns it with any warnings. A number in use is refused, where a file would correct that agreement."""
    actor.require(*STAFF)
    lock("agreements")
    if agreements_named([row.agreement]):
        raise Refusal(f"There is already an agreement {row.agreement}.", field="agreement")
    warnings = record_agreements(actor, at, [row]).warnings
    return get_agreement(actor, row.agreement), warnings


@transaction.atomic
def change_term(actor: Actor, at: datetime, agreement_id: int, start: date, end: date | None) -> None:
    """Moves an agreement's first or last day. Facts outside the new term are kept but not billed."""
    actor.require(*STAFF)
    lock("agreements")
    agreement = get_agreement(actor, agreement_id)
    if end and end < start:
        raise Refusal(f"The end, {end}, is before the start, {start}.", field="end")
    before = read_contracts([agreement.pk])[agreement.pk]
    after = with_term(before, Span.of(start, end))
    refuse_if_any(
        [replace(problem, field=None) for problem in _shared_meters({agreement.number: (after, 0)})]
    )
    if after != before:
        write_contracts(at, {agreement.number: after}, {agreement.number: agreement})
        audit(actor, at, _event(agreement, before, after))


def _as_first_spelled(rows: Sequence[AgreementRow], stored: Iterable[str]) -> list[AgreementRow]:
    """Names match in any letter case, so each takes its stored spelling, or else its first one here."""

    def named(*columns: str) -> list[str]:
        return [name for row in rows for column in columns if isinstance(name := getattr(row, column), str)]

    parties = {
        key: row.name for key, row in organizations_named(named("customer", "agent", "shipper")).items()
    }
    spellings = {
        "agreement": {number.lower(): number for number in stored},
        "meter": {key: row.number for key, row in meters_named(named("meter")).items()},
        "receipt_point": {key: row.name for key, row in points_named(named("receipt_point")).items()},
        "tariff": {code.lower(): code.upper() for code in named("tariff")},
        "firm_tariff": {code.lower(): code.upper() for code in named("firm_tariff")},
        **dict.fromkeys(("customer", "agent", "shipper"), parties),
    }

    def respelled(row: AgreementRow) -> AgreementRow:
        names = {column: name for column in spellings if isinstance(name := getattr(row, column), str)}
        values: dict[str, Any] = {
            column: spellings[column].setdefault(name.lower(), name) for column, name in names.items()
        }
        return replace(row, **values)

    return [respelled(row) for row in rows]


def _plan(
    rows: Sequence[AgreementRow], stored: Mapping[str, Agreement], book: TariffBook
) -> tuple[dict[str, _Plan], list[Problem]]:
    problems: list[Problem] = []
    by_start: dict[str, dict[date, int]] = defaultdict(dict)
    for index, row in enumerate(rows):
        problems += row_problems(row, index)
        if rows[by_start[row.agreement].setdefault(row.start, index)] != row:
            message = f"{row.agreement} is listed twice from {row.start}, with different values."
            problems.append(Problem(message, "agreement", "conflict", index))
    unfit = {rows[problem.index or 0].agreement for problem in problems}
    contracts = read_contracts([agreement.pk for agreement in stored.values()])
    plans = {}
    for number, starts in by_start.items():
        own = {index: rows[index] for _, index in sorted(starts.items())}
        before = contracts[stored[number].pk] if number in stored else None
        try:
            plan = None if number in unfit else _Plan(own, before, amended(before, list(own.values())))
        except Refusal as refusal:
            problems += (replace(problem, index=max(own)) for problem in refusal.problems)
            continue
        for index, row in own.items():
            problems += tariff_problems(book, row, plan.after if plan else None, index)
        if plan:
            plans[number] = plan
    return plans, problems


def _shared_meters(contracts: Mapping[str, tuple[Contract, int]]) -> Iterator[Problem]:
    users: dict[str, list[tuple[Span, str]]] = defaultdict(list)
    for number, (contract, _) in contracts.items():
        for span, provisions in contract.provisions.items():
            users[provisions.meter].append((span, number))
    meters = {meter.pk: meter.number for meter in meters_named(users).values()}
    for pk, rows in terms_by_meter(meters).items():
        users[meters[pk]] += [
            (row.span, row.agreement.number) for row in rows if row.agreement.number not in contracts
        ]
    for meter, runs in users.items():
        blamed = set()
        for (span, one), (other_span, other) in combinations(runs, 2):
            ours, theirs = (other, one) if other in contracts else (one, other)
            if ours in contracts and ours not in blamed and (shared := span.overlap(other_span)):
                blamed.add(ours)
                message = (
                    f"Meter {meter} is on agreement {theirs} on {shared.first}. A meter has one "
                    "agreement on any day."
                )
                yield Problem(message, "meter", "conflict", contracts[ours][1])


def _event(agreement: Agreement, before: Contract | None, after: Contract) -> Event:
    if before is None:
        summary = f"Created agreement {agreement.number} on {after.tariff} from {after.term.first}"
        return Event("agreement.created", summary, agreement.pk)
    return Event(
        "agreement.amended", f"Changed {agreement.number}: {describe_change(before, after)}", agreement.pk
    )


def _outcome(plans: Iterable[_Plan], changed_meters: set[str], book: TariffBook) -> Outcome:
    outcome = Outcome()
    for plan in plans:
        starts = {span.first for span in plan.before.provisions} if plan.before else set()
        for index, row in plan.rows.items():
            if plan.after == plan.before and row.meter not in changed_meters:
                outcome.unchanged += 1
                if row.start not in starts:
                    message = (
                        f"{row.agreement} has had these terms since before {row.start}, so this "
                        "row changes nothing. "
                        f"Its first day, {plan.after.term.first}, can be moved on its page."
                    )
                    outcome.warnings.append(Problem(message, "start", index=index))
                continue
            outcome.warnings += tariff_warnings(book, row, plan.after, index)
            if row.start in starts:
                outcome.corrected += 1
            else:
                outcome.added += 1
    return outcome
