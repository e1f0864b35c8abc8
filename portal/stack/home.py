"""The folder that holds one installation's state. Settings import this, so it must not import Django."""

import fcntl
import hashlib
import json
import os
import re
import secrets
import stat
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

# A socket's whole path must fit 104 bytes on macOS, and it travels in URLs and libpq's lists of hosts.
FIT_FOR_SOCKETS = re.compile(r"[A-Za-z0-9_./-]{1,70}")


class StackError(Exception):
    """Something the operator can put right. The message says what."""


def is_root() -> bool:
    return os.geteuid() == 0


def open_to_all(folder: Path) -> bool:
    """Whether an unprivileged account can pass through every folder down to this one."""
    return all(each.stat().st_mode & stat.S_IXOTH for each in (folder, *folder.parents) if each.exists())


def make_folder(folder: Path) -> Path:
    """Creates a private folder, and leaves one that exists as it is.

    Root's can be passed through but not listed, because PostgreSQL then runs as another account.
    """
    folder.parent.mkdir(parents=True, exist_ok=True)
    umask = os.umask(0)
    try:
        folder.mkdir(0o711 if is_root() else 0o700, exist_ok=True)
    finally:
        os.umask(umask)
    return folder


def write_private(path: Path, content: bytes, *, replace: bool = True) -> None:
    """Writes a whole file or nothing, readable by its owner alone."""
    with tempfile.NamedTemporaryFile(dir=path.parent) as draft:
        draft.write(content)
        draft.flush()
        os.fsync(draft.fileno())
        if replace:
            path.unlink(missing_ok=True)
        try:
            os.link(draft.name, path)
        except FileExistsError:
            if replace:
                raise


def spare_folder() -> Path:
    """This account's place for sockets and programs that cannot be in the home."""
    return Path(f"/tmp/citygate-{os.geteuid()}")


def make_spare_folder() -> Path:
    folder = make_folder(spare_folder())
    found = folder.lstat()
    if found.st_uid != os.geteuid() or not stat.S_ISDIR(found.st_mode) or found.st_mode & 0o022:
        raise StackError(f"{folder} is not this account's private folder. Remove it and try again.")
    return folder


def default_home() -> Path:
    if is_root():
        return Path("/var/lib/citygate")
    return Path(os.environ.get("XDG_DATA_HOME") or "~/.local/share") / "citygate"


@dataclass(frozen=True)
class Home:
    path: Path

    @classmethod
    def from_environment(cls) -> "Home":
        return cls(Path(os.environ.get("CITYGATE_HOME") or default_home()).expanduser().resolve())

    @property
    def sockets(self) -> Path:
        if FIT_FOR_SOCKETS.fullmatch(str(self.path)) and (not is_root() or open_to_all(self.path)):
            return self.path / "sockets"
        return spare_folder() / hashlib.sha256(os.fsencode(self.path)).hexdigest()[:16]

    @property
    def database_sockets(self) -> Path:
        return self.sockets / "postgres"

    @property
    def broker_socket(self) -> Path:
        return self.sockets / "valkey"

    @property
    def secret_key_file(self) -> Path:
        return self.path / "secret-key"

    @property
    def serve_record(self) -> Path:
        return self.path / "run" / "serve.json"

    def folder(self, name: str) -> Path:
        """A folder inside the home that only its owner can enter."""
        folder = make_folder(self.path) / name
        folder.mkdir(0o700, exist_ok=True)
        return folder

    def make_sockets_folder(self) -> None:
        make_folder(self.path)
        if self.sockets.parent != self.path:
            make_spare_folder()
        make_folder(self.sockets)

    def tidy_sockets(self) -> None:
        with suppress(OSError):  # while either server runs, it is not empty
            self.sockets.rmdir()

    def secret_key(self) -> str:
        try:
            if not self.secret_key_file.exists():
                make_folder(self.path)
                write_private(self.secret_key_file, secrets.token_urlsafe(50).encode(), replace=False)
            return self.secret_key_file.read_text().strip()
        except OSError as error:
            raise StackError(
                f"{self.path} cannot be used as Citygate's home: {error.strerror}. "
                "Set CITYGATE_HOME to a folder that this account can write to."
            ) from None

    def last_run(self) -> dict[str, Any] | None:
        """What a `serve` that is running, or was killed, wrote of itself."""
        try:
            return json.loads(self.serve_record.read_text())
        except (FileNotFoundError, ValueError):
            return None

    def is_serving(self) -> bool:
        with suppress(BlockingIOError), self.lock("serve", fcntl.LOCK_EX | fcntl.LOCK_NB):
            return False
        return True

    @contextmanager
    def lock(self, name: str, how: int = fcntl.LOCK_EX) -> Iterator[None]:
        """A lock that the system releases however its holder ends."""
        with (self.folder("run") / f"{name}.lock").open("a") as file:
            fcntl.flock(file, how)
            yield
