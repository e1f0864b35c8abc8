from collections.abc import Iterator
from dataclasses import dataclass

from transport.batches import UNSAID, Unsaid
from transport.refusals import Problem

LONGEST_NAME = 200


@dataclass(frozen=True, slots=True)
class UserRow:
    email: str
    role: str
    organization: str | None = None
    name: str | Unsaid = UNSAID
    organization_admin: bool | Unsaid = UNSAID
    read_only: bool | Unsaid = UNSAID


def name_problems(name: object, field: str, index: int | None = None) -> Iterator[Problem]:
    """Names go in headings, mail subjects and indexes, so they are one short line."""
    if not isinstance(name, str):
        return
    if len(name) > LONGEST_NAME:
        yield Problem(f"Use at most {LONGEST_NAME} characters.", field, index=index)
    elif any(character < " " and character != "\t" for character in name):
        yield Problem("Use one line, with no control characters.", field, index=index)
