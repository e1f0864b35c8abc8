"""What an operation on many rows reports."""

from dataclasses import dataclass, field

from transport.refusals import Problem


@dataclass(slots=True)
class Outcome:
    added: int = 0
    corrected: int = 0
    unchanged: int = 0
    warnings: list[Problem] = field(default_factory=list)
