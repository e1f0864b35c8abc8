"""What a bulletin may hold. Pure."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime

from transport.refusals import Problem

LONGEST_TITLE = 150
LONGEST_BODY = 20_000
MOST_FILES = 5
LARGEST_FILE_MB = 10
LONGEST_FILE_NAME = 150
FILE_TYPES = ("pdf", "txt", "csv", "xlsx", "docx", "png", "jpg", "jpeg")

COMPANY_ENDINGS = {"inc", "llc", "llp", "lp", "ltd", "co", "corp", "company", "corporation", "incorporated"}
# A shorter run of digits is more likely a rate, a year or a quantity than someone's number.
FEWEST_DIGITS = 5


@dataclass(frozen=True, slots=True)
class File:
    name: str
    content: bytes

    @property
    def type(self) -> str:
        return self.name.rpartition(".")[2].lower()

    @property
    def text(self) -> str:
        """Its name, and its contents if they are plain text."""
        encoding = "utf-16" if self.content[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8"
        contents = self.content.decode(encoding, "replace") if self.type in ("txt", "csv") else ""
        return f"{self.name}\n{contents}"


@dataclass(frozen=True, slots=True, kw_only=True)
class Draft:
    topic: str
    title: str
    body: str
    critical: bool = False
    public: bool = False
    starts_at: datetime | None = None  # None: at once
    ends_at: datetime | None = None
    state: str = ""
    point_ids: Sequence[int] = ()
    files: Sequence[File] = ()


def problems_in(draft: Draft, at: datetime) -> Iterator[Problem]:
    for field, text, longest in (("title", draft.title, LONGEST_TITLE), ("body", draft.body, LONGEST_BODY)):
        if not text.strip() or len(text) > longest:
            yield Problem(f"Write from 1 to {longest:,} characters.", field)
    if draft.ends_at and draft.ends_at <= (draft.starts_at or at):
        yield Problem("The end must come after the start.", "ends_at")
    if draft.state and draft.point_ids:
        yield Problem("Choose a state or receipt points, not both.", "points")
    if len(draft.files) > MOST_FILES:
        yield Problem(f"A bulletin takes up to {MOST_FILES} files.", "files")
    for file in draft.files:
        if file.type not in FILE_TYPES:
            yield Problem(f"{file.name} is not one of: {', '.join(FILE_TYPES)}.", "files")
        elif not file.content or len(file.content) > LARGEST_FILE_MB * 1024 * 1024:
            yield Problem(f"{file.name} is empty or larger than {LARGEST_FILE_MB} MB.", "files")
        elif len(file.name) > LONGEST_FILE_NAME or not file.name.isprintable():
            yield Problem(f"Give each file a plain name of up to {LONGEST_FILE_NAME} characters.", "files")


def named_in(text: str, names: Iterable[str]) -> list[str]:
    """The names that the text holds as whole words, whatever its letter case and punctuation."""
    words = _words(text)
    present, joined = set(words), f" {' '.join(words)} "
    found = []
    for name in names:
        wanted = _words(name)
        while len(wanted) > 1 and wanted[-1] in COMPANY_ENDINGS:
            wanted.pop()
        letters = "".join(wanted)
        if not letters or (letters.isdigit() and len(letters) < FEWEST_DIGITS):
            continue
        if present.issuperset(wanted) and f" {' '.join(wanted)} " in joined:
            found.append(name)
    return found


def _words(text: str) -> list[str]:
    return re.findall(r"[^\W_]+", text.casefold().replace("&", " and "))
