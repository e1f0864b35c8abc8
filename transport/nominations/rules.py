"""What makes a nomination acceptable, apart from its deadline."""

from collections.abc import Iterable
from decimal import Decimal

from transport.gas_day import LATEST_DAY, Span
from transport.quantities import round_dk
from transport.tables import MOST_DK_A_DAY


def quantity_fault(dk: Decimal) -> str | None:
    if not dk.is_finite() or dk < 0:
        return "Enter 0 dk or more."
    if dk > MOST_DK_A_DAY:
        return f"Enter {MOST_DK_A_DAY:,} dk or less."
    if dk != round_dk(dk):
        return f"Gas is counted in tenths of a dk. Enter {round_dk(dk)}, for instance."
    return None


def term_fault(number: str, term: Span) -> str:
    if term.last == LATEST_DAY:
        return f"{number} runs from {term.first}. Choose days within its term."
    return f"{number} runs from {term.first} to {term.last}. Choose days within its term."


def covering(spans: Iterable[tuple[int, Span]]) -> dict[int, Span]:
    """For each agreement, the one span that holds all of its spans."""
    whole: dict[int, Span] = {}
    for pk, span in spans:
        was = whole.get(pk, span)
        whole[pk] = Span(min(was.first, span.first), max(was.last, span.last))
    return whole
