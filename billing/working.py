"""Arithmetic that is written once and gives a value, its working in figures, and a spreadsheet formula."""

import operator
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass
from decimal import ROUND_HALF_UP, Decimal
from functools import reduce
from typing import Any, Literal

from transport.quantities import ZERO, plain

Unit = Literal["dollars", "price", "dk", "percent"]

PLACES: dict[Unit, int] = {"dollars": 2, "price": 3, "dk": 1, "percent": 6}

_SUM, _PRODUCT, _ATOM = range(3)
_OPERATORS: dict[str, tuple[Callable[[Decimal, Decimal], Decimal], str, int]] = {
    "+": (operator.add, "+", _SUM),
    "-": (operator.sub, "−", _SUM),
    "*": (operator.mul, "×", _PRODUCT),
    "/": (operator.truediv, "÷", _PRODUCT),
}


def shown(value: Decimal, unit: Unit) -> str:
    least = PLACES[unit] if unit in ("dollars", "price") else 0
    digits = f"{abs(value):,.{max(least, len(plain(value).partition('.')[2]))}f}"
    text = {"dk": f"{digits} dk", "percent": f"{digits}%"}.get(unit, f"${digits}")
    return f"−{text}" if value < 0 else text


@dataclass(frozen=True, slots=True)
class Term:
    value: Decimal
    text: str
    formula: str  # "{7}" stands for the cell of line 7
    binding: int = _ATOM

    def __add__(self, other: "Term | int") -> "Term":
        return self._with("+", other)

    def __sub__(self, other: "Term | int") -> "Term":
        return self._with("-", other)

    def __mul__(self, other: "Term | int") -> "Term":
        return self._with("*", other)

    def __truediv__(self, other: "Term | int") -> "Term":
        return self._with("/", other)

    def _with(self, sign: str, other: "Term | int") -> "Term":
        work, written, binding = _OPERATORS[sign]
        left = self._bracketed(binding)
        right = (other if isinstance(other, Term) else constant(other))._bracketed(binding + 1)
        return Term(
            work(left.value, right.value),
            f"{left.text} {written} {right.text}",
            f"{left.formula}{sign}{right.formula}",
            binding,
        )

    def _bracketed(self, binding: int) -> "Term":
        return self if self.binding >= binding else Term(self.value, f"({self.text})", f"({self.formula})")


def constant(number: int) -> Term:
    return Term(Decimal(number), str(number), str(number))


ONE = constant(1)


def total(terms: Iterable[Term]) -> Term:
    return reduce(operator.add, list(terms) or [constant(0)])


def mean(terms: Sequence[Term], unit: Unit) -> Term:
    added = total(terms).value
    cells = ",".join(term.formula for term in terms)
    return Term(added / len(terms), f"{shown(added, unit)} ÷ {len(terms)}", f"AVERAGE({cells})", _PRODUCT)


def size(term: Term) -> Term:
    return Term(abs(term.value), term.text.removeprefix("−"), f"ABS({term.formula})")


def not_below_zero(term: Term) -> Term:
    text = term.text if term.value >= 0 else f"{term.text}, but not below 0"
    return Term(max(ZERO, term.value), f"({text})", f"MAX(0,{term.formula})")


def spread(amount: Term, over: Term) -> Term:
    """A quotient that is 0 where there is nothing to spread it over."""
    quotient = amount / (over if over.value else Term(Decimal(1), over.text, over.formula, over.binding))
    formula = f"IF({over.formula}=0,0,{quotient.formula})"
    if not over.value:
        return Term(ZERO, "0, with nothing to spread it over", formula)
    return Term(quotient.value, quotient.text, formula, _PRODUCT)


@dataclass(frozen=True, slots=True)
class Line:
    """Filings and closed months store these, so a new field needs a default."""

    number: int
    key: str
    section: str
    label: str
    unit: Unit
    value: Decimal  # a percentage is held as one: 4.8 is 4.8%
    working: str  # the arithmetic, or where a given figure came from
    formula: str = ""  # none for a given figure
    cite: str = ""

    def stored(self) -> dict[str, Any]:
        return asdict(self) | {"value": f"{self.value:f}"}

    @classmethod
    def restored(cls, stored: Mapping[str, Any]) -> "Line":
        return cls(**{**stored, "value": Decimal(stored["value"])})


def values_of(lines: Iterable[Line]) -> dict[str, Decimal]:
    return {line.key: line.value for line in lines}


class Sheet:
    """Numbered lines. Each is rounded for its unit, and later lines use the rounded figure."""

    def __init__(self, cite: str = ""):
        self.lines: list[Line] = []
        self.section = ""
        self._cite = cite
        self._terms: dict[str, Term] = {}

    def __getitem__(self, key: str) -> Term:
        return self._terms[key]

    def __contains__(self, key: str) -> bool:
        return key in self._terms

    def give(
        self, key: str, label: str, unit: Unit, value: Decimal, source: str, paragraph: str = ""
    ) -> Term:
        return self._add(key, label, unit, value, source, "", paragraph)

    def work(self, key: str, label: str, unit: Unit, term: Term, paragraph: str = "") -> Term:
        places = PLACES[unit]
        value = (term.value * 100 if unit == "percent" else term.value).quantize(
            Decimal(1).scaleb(-places), ROUND_HALF_UP
        )
        formula = f"ROUND({term.formula},{places + 2 if unit == 'percent' else places})"
        return self._add(key, label, unit, value + ZERO, term.text, formula, paragraph)

    def _add(
        self, key: str, label: str, unit: Unit, value: Decimal, working: str, formula: str, paragraph: str
    ) -> Term:
        number, cite = len(self.lines) + 1, paragraph and f"{self._cite} {paragraph}".strip()
        self.lines.append(Line(number, key, self.section, label, unit, value, working, formula, cite))
        self._terms[key] = Term(
            value / 100 if unit == "percent" else value, shown(value, unit), f"{{{number}}}"
        )
        return self._terms[key]
