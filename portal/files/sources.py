"""Which files on disk to load, and of what kind each is."""

from dataclasses import dataclass
from pathlib import Path

from portal.files.kinds import all_kinds
from portal.files.kit import Kind
from portal.files.options import Options
from portal.files.reader import limits
from portal.files.reader.headers import key
from transport.refusals import Refusal

TABLES = {"", ".csv", ".tsv", ".tab", ".txt", ".dat", ".xlsx", ".xlsm", ".xlsb", ".xls", ".ods", ".xml"}


@dataclass(frozen=True)
class Source:
    name: str
    kind: Kind
    data: bytes  # at most a byte past the limit


def kind_named(name: str) -> Kind | None:
    """The longest kind that the name starts with, or the kind that its ending marks."""
    kinds = all_kinds().values()
    documents = [kind for kind in kinds if kind.suffix and name.lower().endswith(kind.suffix)]
    tables = [kind for kind in kinds if not kind.suffix and key(name).startswith(key(kind.name))]
    return max(documents or tables, key=lambda kind: len(kind.name), default=None)


def kind_of(name: str, options: Options) -> Kind | None:
    """A file sent alone may also show its kind by being XML, or by what was said of it."""
    implied = (
        "reads" if options.meter or name.lower().endswith(".xml") else "prices" if options.series else ""
    )
    return kind_named(name) or all_kinds().get(implied)


def source_at(path: Path, kind: Kind) -> Source:
    try:
        with path.open("rb") as file:
            return Source(path.name, kind, file.read(limits.FILE_BYTES + 1))
    except OSError as error:
        raise Refusal(f"{path} cannot be read: {error.strerror}.") from None


def sources_at(path: Path, kind: Kind | None, options: Options) -> tuple[list[Source], list[str]]:
    """The files to load, and the names of a folder's other files."""
    try:
        return _sources_at(path, kind, options)
    except OSError as error:  # even asking what a path is fails inside a closed folder
        raise Refusal(f"{error.filename or path} cannot be read: {error.strerror}.") from None


def _sources_at(path: Path, kind: Kind | None, options: Options) -> tuple[list[Source], list[str]]:
    kinds = ", ".join(all_kinds())
    if not path.is_dir():
        kind = kind or kind_of(path.name, options)
        if not path.exists():
            raise Refusal(f"There is no file or folder {path}.")
        if kind is None:
            raise Refusal(f"The name {path.name} does not start with a kind. Give --kind, one of: {kinds}.")
        return [source_at(path, kind)], []
    files = sorted(file for file in path.iterdir() if not file.name.startswith((".", "~$")))
    sources, skipped = [], []
    for file in files:
        own = kind_named(file.name) or kind
        if own and file.is_file() and file.suffix.lower() in ({own.suffix} if own.suffix else TABLES):
            sources.append(source_at(file, own))
        else:
            skipped.append(file.name)
    if not sources:
        raise Refusal(f"No file in {path} has a name that starts with a kind: {kinds}.")
    return sources, skipped
