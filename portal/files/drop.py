"""The drop folder. Each file is loaded by itself once it has stopped growing, and moved out of the way."""

import logging
import os
import stat
from datetime import datetime
from pathlib import Path

from django.db import InterfaceError, OperationalError
from django.urls import reverse

from portal.files.kit import Kind
from portal.files.loading import load_files
from portal.files.options import Options
from portal.files.sources import TABLES, kind_of, source_at
from portal.files.wording import findings_of
from transport.actors import Actor, Role
from transport.loads.operations import alone
from transport.notices.operations import Message, notify
from transport.refusals import Refusal

log = logging.getLogger(__name__)

QUIET_SECONDS = 10
CUT_OFF_SECONDS = 120  # for text that stops in the middle of a line, as a stalled transfer does
UNFINISHED = (".part", ".partial", ".filepart", ".tmp", ".crdownload")
# Whoever can write to the folder must not be able to add users or tariffs.
ROLES = (Role.GAS_SUPPLY, Role.BILLING)


def sweep_folder(folder: Path, at: datetime) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    with alone("drop folder") as held:
        found = [(path, state) for path in folder.iterdir() if (state := _finished(path, at))] if held else []
        kinds = {path: kind_of(path.name, Options()) for path, _ in found}
        found.sort(key=lambda file: (getattr(kinds[file[0]], "order", 0), file[1].st_mtime, file[0].name))
        for path, state in found:
            problems, link = _load(path, kinds[path], at)
            if _unchanged(
                path, state
            ):  # otherwise its writer had only paused, and it is loaded again in full
                _put_away(path, at, problems, link)


def _finished(path: Path, at: datetime) -> os.stat_result | None:
    if path.name.startswith((".", "~$")) or path.name.lower().endswith(UNFINISHED):
        return None
    try:
        state = path.lstat()
        quiet = at.timestamp() - max(state.st_mtime, state.st_ctime)
        if not stat.S_ISREG(state.st_mode) or quiet < QUIET_SECONDS:
            return None
        if quiet >= CUT_OFF_SECONDS:
            return state
        with path.open("rb") as file:
            is_workbook = file.read(2) in (b"PK", b"\xd0\xcf")
            file.seek(max(0, state.st_size - 4))
            return state if is_workbook or file.read().rstrip(b"\0").endswith((b"\n", b"\r", b">")) else None
    except OSError:
        return None


def _unchanged(path: Path, before: os.stat_result) -> bool:
    try:
        now = path.lstat()
    except FileNotFoundError:
        return False
    return (now.st_ino, now.st_size, now.st_mtime_ns) == (before.st_ino, before.st_size, before.st_mtime_ns)


def _load(path: Path, kind: Kind | None, at: datetime) -> tuple[list[str], str]:
    """What is wrong with the file, if anything, and the page that shows it."""
    listing = reverse("files:list")
    if kind is None or (not kind.suffix and path.suffix.lower() not in TABLES):
        return ["This is not a table whose name starts with a kind, such as reads or prices."], listing
    role = next((role for role in ROLES if role in kind.roles), None)
    if role is None:
        return [f"The drop folder does not take {kind.name}. An admin can upload them."], listing
    try:
        (job,) = load_files(Actor(role, "Drop folder", "task"), at, [source_at(path, kind)], Options())
    except Refusal as refusal:
        return [str(refusal)], listing
    except (OperationalError, InterfaceError):
        raise  # the database is away, and the file waits for it
    except Exception:  # one file must not hold up all that come after it
        log.exception("Loading %r from the drop folder failed.", path.name)
        return ["Citygate failed on this file. The server's log has the cause."], listing
    return list(findings_of([job], flags=False)) if job.problems else [], reverse(
        "files:load", args=[job.load.pk]
    )


def _put_away(path: Path, at: datetime, problems: list[str], link: str) -> None:
    folder = path.parent / ("refused" if problems else "done")
    folder.mkdir(exist_ok=True)
    name = os.fsencode(path.name)[-200:].decode(errors="ignore")
    target = folder / f"{at:%Y%m%dT%H%M%SZ}-{name}"
    if problems:
        report = target.with_name(f"{target.name}.problems.txt")
        report.unlink(missing_ok=True)
        with report.open("x", encoding="utf-8", errors="replace") as file:
            file.writelines(f"{line}\n" for line in problems)
        body = "\n".join(problems[:10]).encode(errors="replace").decode()
        subject = f"The drop folder refused {' '.join(name.split())}"
        notify(
            at, [Message("file.refused", subject, body, link, f"drop {target.name}", roles=[Role.GAS_SUPPLY])]
        )
    path.rename(target)
