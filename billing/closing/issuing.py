"""Issues a batch of agreements: settles them as for the preview, then bills the difference."""

import json
from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import asdict, dataclass, field
from datetime import date, datetime

from django.db import transaction
from django.db.models import Max

from billing.charges.bill import Line
from billing.charges.inputs import MonthInputs
from billing.closing.announcing import announce
from billing.closing.queries import corrections_due
from billing.issued import rules
from billing.issued.documents import Heading
from billing.issued.models import Statement, StatementLine
from billing.issued.queries import entries_of, latest_statements
from billing.ledger.assurances import due_dates
from billing.ledger.operations import Posting, post_statements
from billing.ledger.rules import business_date
from billing.statements.drafting import mark_issued, settle_agreements
from billing.statements.models import Draft
from billing.statements.queries import causes_since
from transport.actors import Actor
from transport.agreements.models import Agreement
from transport.agreements.queries import terms_during
from transport.gas_day import month_span
from transport.options.options import UTILITY_ADDRESS, UTILITY_NAME
from transport.options.queries import option
from transport.tables import copy_rows, lock
from transport.tariffs.queries import tariff_book

NO_SERVICE = "The agreement no longer has a day of service in this month"
RECOMPUTED = "The month was worked out again from its facts"


@dataclass(slots=True)
class Issued:
    statements: list[Statement] = field(default_factory=list)
    unchanged: int = 0
    blocked: dict[int, list[str]] = field(default_factory=dict)


@dataclass(frozen=True, slots=True)
class _Due:
    """A document that is to be issued."""

    inputs: MonthInputs | None
    entries: Sequence[rules.Entry]
    last: Statement | None


@transaction.atomic
def issue_agreements(actor: Actor, at: datetime, month: date, agreement_ids: Collection[int]) -> Issued:
    """The drafts stay locked from settling on, so whoever comes second finds the month issued."""
    settled = settle_agreements(at, month, agreement_ids)
    latest = latest_statements(month, agreement_ids)
    billed = entries_of([last.number for last in latest.values()])
    issued, due, priced = Issued(), {}, {}
    for pk in settled.keys() | latest.keys():
        one, last = settled.get(pk), latest.get(pk)
        if one and one.blockers:
            issued.blocked[pk] = [blocker.message for blocker in one.blockers]
        elif one and one.bill and one.bill.estimate:
            issued.blocked[pk] = ["Its month has not ended."]
        else:
            priced[pk] = one.bill.lines if one and one.bill else ()
            entries = rules.entries(rules.standing(billed[last.number]) if last else (), priced[pk])
            if last and not rules.billing(entries):
                issued.unchanged += 1
            else:
                due[pk] = _Due(one.inputs if one else None, entries, last)
    if due:
        issued.statements = _issue(actor, at, month, due)
    mark_issued(month, priced)
    return issued


def _issue(actor: Actor, at: datetime, month: date, due: Mapping[int, _Due]) -> list[Statement]:
    agreements = list(Agreement.objects.filter(pk__in=due).select_related("customer"))
    agreements.sort(key=lambda agreement: agreement.number)
    headings = _headings(agreements, month)
    corrected = Draft.objects.filter(month=month, agreement__in=[pk for pk, one in due.items() if one.last])
    drafts = {one.agreement_id: one for one in corrected.defer("explanation")}
    found = {one.draft.agreement_id: one.found_on for one in corrections_due(list(drafts.values()))}
    today = business_date(at)
    due_on = due_dates({agreement.customer_id for agreement in agreements}, today)
    statements = []
    for agreement in agreements:
        statement = _statement(due[agreement.pk], drafts.get(agreement.pk), found.get(agreement.pk, today))
        statement.agreement, statement.month = agreement, month
        statement.heading = asdict(headings[agreement.pk])
        statement.issued_at, statement.issued_on = at, today
        statement.due_on = due_on[agreement.customer_id]
        statement.issued_by = actor.label
        statements.append(statement)
    # Held to the commit, so that a number is taken only by a statement that is stored.
    lock("statement numbers")
    taken = Statement.objects.aggregate(last=Max("number", default=0))["last"]
    for number, statement in enumerate(statements, taken + 1):
        statement.number = number
    summaries = post_statements(actor, at, [_posting(one, due[one.agreement_id]) for one in statements])
    for statement in statements:
        statement.account = [[label, f"{amount:f}"] for label, amount in summaries[statement.number].rows()]
    _store(statements, due)
    announce(actor, at, statements)
    return statements


def _statement(due: _Due, draft: Draft | None, found_on: date) -> Statement:
    days = [due.inputs.span.first, due.inputs.span.last] if due.inputs else []
    days += [due.last.first_day, due.last.last_day] if due.last else []
    statement = Statement(
        revision=due.last.revision + 1 if due.last else 0,
        first_day=min(days),
        last_day=max(days),
        amount=rules.total_of(rules.billing(due.entries)),
        total=rules.total_of(rules.standing(due.entries)),
        line_count=len(due.entries),
        causes=[],
        snapshot=due.inputs.to_json() if due.inputs else None,
    )
    if due.last:
        causes = [cause for _, cause in reversed(causes_since(draft))] if draft else []
        statement.causes = [*causes, NO_SERVICE] if due.inputs is None else causes or [RECOMPUTED]
        statement.found_on = found_on
    return statement


def _posting(statement: Statement, due: _Due) -> Posting:
    return Posting(
        number=statement.number,
        reference=statement.reference,
        agreement_id=statement.agreement_id,
        month=statement.month,
        amounts=rules.by_charge(rules.billing(due.entries)),
        due_on=statement.due_on,
        correction=statement.revision > 0,
    )


def _headings(agreements: Sequence[Agreement], month: date) -> dict[int, Heading]:
    utility, address, book = option(UTILITY_NAME), option(UTILITY_ADDRESS), tariff_book()
    terms = terms_during(month_span(month)).filter(agreement__in=agreements)
    meters = defaultdict(set)
    for pk, meter in terms.values_list("agreement", "meter__number"):
        meters[pk].add(meter)
    return {
        one.pk: Heading(
            utility=utility,
            utility_address=address,
            customer=one.customer.name,
            customer_address=one.customer.address,
            agreement=one.number,
            tariff=f"{one.tariff_id}, {book.nearest(one.tariff_id, month_span(month).last).name}",
            meters=", ".join(sorted(meters[one.pk])),
        )
        for one in agreements
    }


def _store(statements: Sequence[Statement], due: Mapping[int, _Due]) -> None:
    columns = [column.attname for column in Statement._meta.concrete_fields]

    def cell(statement: Statement, column: str) -> object:
        value = getattr(statement, column)
        is_json = column in ("heading", "account", "snapshot") and value is not None
        return json.dumps(value) if is_json else value

    copy_rows(Statement, columns, ([cell(one, column) for column in columns] for one in statements))
    lines = (
        (one.number, position, entry.effect, *entry.line)
        for one in statements
        for position, entry in enumerate(due[one.agreement_id].entries, 1)
    )
    copy_rows(StatementLine, ["statement_id", "position", "effect", *Line._fields], lines)
