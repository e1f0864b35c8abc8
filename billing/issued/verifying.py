"""Works issued documents out again from their snapshots, with today's code."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date

from pydantic import ValidationError

from billing.charges.bill import Line
from billing.charges.engine import price_month
from billing.charges.wording import dk_text, dollars
from billing.issued import rules
from billing.issued.documents import inputs_of
from billing.issued.models import Statement
from billing.issued.queries import entries_of
from transport.chunks import batched

READ_AT_ONCE = 200


@dataclass(frozen=True, slots=True)
class Checked:
    statement: Statement
    problems: list[str]


def verify_statements(month: date | None = None) -> Iterator[Checked]:
    statements = Statement.objects.select_related("agreement").order_by("number")
    wanted = statements.filter(month=month) if month else statements
    for numbers in batched(list(wanted.values_list("number", flat=True)), READ_AT_ONCE):
        batch, entries = list(statements.filter(number__in=numbers)), entries_of(numbers)
        before = Statement.objects.filter(number__in=[number - 1 for number in numbers])
        present = {0, *before.values_list("number", flat=True)}
        related = Statement.objects.filter(
            agreement__in={one.agreement_id for one in batch}, month__in={one.month for one in batch}
        )
        totals = {row[:3]: row[3] for row in related.values_list("agreement", "month", "revision", "total")}
        for one in batch:
            problems = list(_recomputed(one, entries[one.number]))
            if one.number - 1 not in present:
                problems.append("The number before it is missing.")
            earlier = totals.get((one.agreement_id, one.month, one.revision - 1)) if one.revision else 0
            if one.total - one.amount != earlier:
                problems.append("It does not bill the difference from the document before it.")
            yield Checked(one, problems)


def _recomputed(statement: Statement, entries: Sequence[rules.Entry]) -> Iterator[str]:
    issued = rules.standing(entries)
    if (rules.total_of(issued), rules.total_of(rules.billing(entries))) != (
        statement.total,
        statement.amount,
    ):
        yield "Its lines do not add up to its total."
    try:
        inputs = inputs_of(statement)
    except ValidationError as error:
        yield f"Its snapshot cannot be read: {error.errors()[0]['msg']}."
        return
    bill = price_month(inputs) if inputs else None
    if bill and bill.blockers:
        yield from (f"Its snapshot is blocked: {blocker.message}" for blocker in bill.blockers)
        return
    for one in rules.differences(rules.entries(issued, bill.lines if bill else ())):
        yield f"{one.label} was issued as {_figures(one.was)} and recomputes to {_figures(one.now)}."


def _figures(line: Line | None) -> str:
    if line is None:
        return "nothing"
    if line.dk is None or line.price is None:
        return dollars(line.amount)
    return f"{dollars(line.amount)} ({dk_text(line.dk)} × {dollars(line.price)})"
