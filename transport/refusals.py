"""Expected refusals. Pages, the API and files each show these in their own way."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class Problem:
    message: str
    field: str | None = None
    code: str = "invalid"
    index: int | None = None  # which item of a batch


class Refusal(Exception):
    """The request was understood and nothing was stored."""

    def __init__(self, problems: str | Iterable[Problem], *, field: str | None = None, code: str = "invalid"):
        self.problems = [Problem(problems, field, code)] if isinstance(problems, str) else list(problems)
        super().__init__(" ".join(problem.message for problem in self.problems[:20]))


class NotFound(Refusal):
    """It does not exist, or the actor may not know that it does."""

    def __init__(self, message: str = "Not found.", *, field: str | None = None):
        super().__init__(message, field=field, code="not_found")


class Forbidden(Refusal):
    """The actor's role does not allow this."""

    def __init__(self, message: str = "Your role does not allow this."):
        super().__init__(message, code="forbidden")


def refuse_if_any(problems: Sequence[Problem]) -> None:
    if problems:
        raise Refusal(problems)
