"""What makes a nomination acceptable, apart from its deadline."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from transport.gas_day import ALL_DAYS, DAY, EARLIEST_DAY, LATEST_DAY, Span
from transport.quantities import ZERO, plain, round_dk
from transport.refusals import Problem
from transport.tables import MOST_DK_A_DAY

# Problem codes. A shipper can ask for an exception to the first kind; staff can override both.
EXCEPTIONS = frozenset({"late", "over_maximum"})
OVERRIDES = EXCEPTIONS | {"intraday_range", "already_flowed"}

SLIP_FACTOR = 5


@dataclass(frozen=True, slots=True)
class Request:
    """A nomination as it was asked for."""

    agreement: str  # its number
    begin: date
    end: date
    dk: Decimal
    imbalance_dk: Decimal = ZERO  # the part of `dk` that is to clear an imbalance
    # The id of the agreement's newest nomination when the sender looked, or 0. None skips the check.
    last_seen: int | None = None

    @property
    def span(self) -> Span:
        return Span(self.begin, self.end)


def form_problems(request: Request) -> list[Problem]:
    """What is wrong with a request whatever its agreement."""
    problems = [
        Problem(f"Give a date from {EARLIEST_DAY} to {LATEST_DAY}.", name)
        for name in ("begin", "end")
        if getattr(request, name) not in ALL_DAYS
    ]
    if request.end < request.begin:
        problems.append(Problem("The last day is before the first.", "end"))
    if fault := quantity_fault(request.dk):
        problems.append(Problem(fault, "dk"))
    elif fault := quantity_fault(request.imbalance_dk):
        problems.append(Problem(fault, "imbalance_dk"))
    elif request.imbalance_dk > request.dk:
        message = "The gas to clear an imbalance is part of the nomination, so it cannot be more."
        problems.append(Problem(message, "imbalance_dk"))
    return problems


def likely_slip(dk: Decimal, usual: Decimal) -> str | None:
    """A digit too many or too few. Zero is meant: it is how a nomination is cancelled."""
    if dk >= usual * SLIP_FACTOR:
        return f"{in_dk(dk)} is about {dk / usual:,.0f} times the usual {in_dk(usual)}."
    if ZERO < dk <= usual / SLIP_FACTOR:
        return f"{in_dk(dk)} is about 1/{usual / dk:,.0f} of the usual {in_dk(usual)}."
    return None


def in_dk(dk: Decimal) -> str:
    return f"{Decimal(plain(dk)):,f} dk"


def in_days(span: Span) -> str:
    if span.last == LATEST_DAY:
        return f"{span.first} on"
    return str(span.first) if span.days == 1 else f"{span.first} to {span.last}"


def runs_of(days: Iterable[date]) -> list[Span]:
    runs: list[Span] = []
    for day in sorted(days):
        if runs and runs[-1].last + DAY == day:
            runs[-1] = Span(runs[-1].first, day)
        else:
            runs.append(Span(day, day))
    return runs


def enclosing(spans: Iterable[Span]) -> Span:
    firsts, lasts = zip(*((span.first, span.last) for span in spans), strict=True)
    return Span(min(firsts), max(lasts))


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
