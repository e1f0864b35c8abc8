"""Prices past months twice with the statement's own engine: as they were, and under a rate case."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from datetime import date, datetime
from decimal import Decimal
from typing import NamedTuple

from django.db.models import Q, QuerySet

from billing.charges.bill import Bill
from billing.charges.engine import price_month
from billing.prices.queries import quotes_of_month
from billing.prices.rules import series_rules
from billing.rate_cases.models import Impact, RateCase
from billing.rate_cases.rules import as_if_always
from billing.statements.gathering import gather_inputs
from transport.agreements.models import Agreement
from transport.agreements.queries import overlapping, terms_during
from transport.gas_day import Span, month_span, months_in
from transport.quantities import ZERO
from transport.tariffs.parsing import parse_tariffs
from transport.tariffs.rules import TariffBook
from transport.tariffs.schema import TariffVersion


class _Month(NamedTuple):
    month: date
    current: Bill
    proposed: Bill


def proposed_versions(case: RateCase) -> list[TariffVersion]:
    return [version for version in parse_tariffs(case.source) if version.code in case.codes]


def studied_span(case: RateCase) -> Span:
    return Span(case.first_month, month_span(case.last_month).last)


def affected(case: RateCase, book: TariffBook) -> QuerySet[Agreement]:
    """Those on a changed tariff, or whose firm, company-supplied or replacement gas one may price."""
    span = studied_span(case)
    codes = set(case.codes)
    codes |= {
        version.code
        for version in book
        if any(part and part.tariff in case.codes for part in (version.firm, version.replacement))
    }
    by_terms = terms_during(span).filter(firm_tariff__in=case.codes).values("agreement")
    return Agreement.objects.filter(overlapping(span), Q(tariff__in=codes) | Q(pk__in=by_terms)).order_by(
        "pk"
    )


def impacts(
    case: RateCase, book: TariffBook, agreement_ids: Collection[int], at: datetime
) -> Iterator[Impact]:
    proposed_book = as_if_always(book, proposed_versions(case))
    series = series_rules(proposed_book)
    priced: dict[int, list[_Month]] = defaultdict(list)
    for month in months_in(studied_span(case)):
        gathered = gather_inputs(agreement_ids, month, at)
        quotes = quotes_of_month(series, month) if gathered else {}
        for pk, inputs in gathered.items():
            proposed = inputs.under(inputs.tariff, proposed_book, quotes)
            priced[pk].append(_Month(month, price_month(inputs), price_month(proposed)))
    return (_impact(case, pk, months) for pk, months in priced.items())


def _impact(case: RateCase, agreement_id: int, months: Sequence[_Month]) -> Impact:
    """A month that cannot be priced one way is left out of both totals."""
    rows: list[list[str | None]] = []
    charges: dict[str, list[Decimal]] = defaultdict(lambda: [ZERO, ZERO])
    for month, current, proposed in months:
        if blockers := current.blockers or proposed.blockers:
            rows.append([month.isoformat(), None, None, " ".join(blocker.message for blocker in blockers)])
            continue
        rows.append([month.isoformat(), str(current.total), str(proposed.total), ""])
        for side, bill in enumerate((current, proposed)):
            for line in bill.lines:
                charges[line.label][side] += line.amount
    left_out = sum(bool(row[3]) for row in rows)
    return Impact(
        case=case,
        agreement_id=agreement_id,
        priced=len(rows) - left_out,
        left_out=left_out,
        current=sum((current for current, _ in charges.values()), ZERO),
        proposed=sum((proposed for _, proposed in charges.values()), ZERO),
        months=rows,
        charges=[[label, str(current), str(proposed)] for label, (current, proposed) in charges.items()],
    )
