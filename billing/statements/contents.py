"""What a statement shows. It comes from a stored draft, or from any inputs and their bill."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import ROUND_HALF_UP, Decimal
from functools import cache
from typing import Any

from pydantic import TypeAdapter

from billing.charges.bill import Bill, Blocker, CashOutPrice, DayCashOut, Line
from billing.charges.inputs import MonthInputs, PeriodUse
from billing.charges.sharing import PipelineShare
from billing.statements.models import Draft, ExplainedLine
from transport.balancing.models import DailyBalance
from transport.balancing.rules import Position
from transport.balancing.storing import COLUMNS, Row, balance_rows
from transport.gas_day import Span
from transport.quantities import plain


@dataclass(frozen=True, slots=True)
class Explanation:
    """What stands behind the lines and the days. A new field needs a default, for older drafts."""

    tariff: str = ""
    running: bool = False
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()  # for staff alone
    position: Position | None = None
    cash_out_price: CashOutPrice | None = None
    daily_cash_outs: tuple[DayCashOut, ...] = ()
    shares: tuple[PipelineShare, ...] = ()
    periods: tuple[PeriodUse, ...] = ()

    @classmethod
    def of(cls, inputs: MonthInputs, bill: Bill) -> "Explanation":
        shares = tuple(share for share in inputs.shares if share.charge.gas_day in inputs.span)
        return cls(
            inputs.tariff, inputs.running, bill.notes, bill.warnings, bill.position, bill.cash_out_price,
            bill.daily_cash_outs, shares, inputs.periods,
        )  # fmt: skip

    @classmethod
    def of_draft(cls, draft: Draft) -> "Explanation":
        return _adapter().validate_python(draft.explanation or {})

    def as_json(self) -> str:
        return _adapter().dump_json(self).decode()


@dataclass(frozen=True, slots=True)
class Contents:
    agreement_id: int
    month: date
    span: Span
    lines: Sequence[Line]
    total: Decimal | None
    days: Sequence[DailyBalance]
    explanation: Explanation
    blockers: Sequence[Blocker] = ()

    @classmethod
    def of(cls, agreement_id: int, inputs: MonthInputs, bill: Bill) -> "Contents":
        days = [
            DailyBalance(**dict(zip(COLUMNS, row, strict=True)))
            for row in day_rows(agreement_id, inputs, bill)
        ]
        explanation = Explanation.of(inputs, bill)
        return cls(
            agreement_id, inputs.month, inputs.span, bill.lines, bill.total, days, explanation, bill.blockers
        )

    @classmethod
    def of_draft(cls, draft: Draft) -> "Contents":
        days = DailyBalance.objects.filter(
            agreement=draft.agreement_id, gas_day__range=(draft.first_day, draft.last_day)
        )
        return cls(
            draft.agreement_id,
            draft.month,
            Span(draft.first_day, draft.last_day),
            [as_line(row) for row in draft.lines.order_by("position")],
            draft.total,
            list(days.order_by("gas_day")),
            Explanation.of_draft(draft),
            load_blockers(draft.blockers),
        )


def as_line(row: ExplainedLine) -> Line:
    return Line._make(getattr(row, field) for field in Line._fields)


def figures_of(line: Line) -> tuple[str, ...]:
    """What makes two lines bill the same, to the places that are stored. Their wording may differ."""
    sizes = ((line.dk, 6), (line.price, 12), (line.amount, 2))
    return (
        line.charge,
        *(
            "" if n is None else plain(n.quantize(Decimal(10) ** -places, ROUND_HALF_UP))
            for n, places in sizes
        ),
    )


def day_rows(agreement_id: int, inputs: MonthInputs, bill: Bill) -> Iterator[Row]:
    cash_outs = {one.day: one.amount for one in bill.daily_cash_outs}
    return balance_rows(agreement_id, inputs.days, bill.days, cash_outs)


def dump_blockers(blockers: Sequence[Blocker]) -> list[dict[str, Any]]:
    return [{**blocker._asdict(), "days": [day.isoformat() for day in blocker.days]} for blocker in blockers]


def load_blockers(stored: Sequence[dict[str, Any]]) -> list[Blocker]:
    return [Blocker(**{**one, "days": tuple(map(date.fromisoformat, one["days"]))}) for one in stored]


@cache
def _adapter() -> TypeAdapter[Explanation]:
    return TypeAdapter(Explanation)
