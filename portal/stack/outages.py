"""Plain words for the failures that are the machine's and not the program's."""

import errno
import shutil

from django.db import InterfaceError, OperationalError

from portal.stack.home import Home

DISK_FULL = "The disk is full, so the last step was not stored. Free some space and try again."
DATABASE_DOWN = (
    "The database is not answering. Try again shortly, and check whether the last step was stored."
)

# SQLSTATE prefixes: a failed connection, a refused sign-in, no such database, too many clients, shut down.
UNREACHABLE = ("08", "28", "3D", "53300", "57P")
NEARLY_FULL_BYTES = 32_000_000  # PostgreSQL stops when it cannot add a 16 MB log segment


def explain_outage(error: BaseException | None) -> str | None:
    if isinstance(error, OSError):
        return DISK_FULL if error.errno in (errno.ENOSPC, errno.EDQUOT) else None
    if not isinstance(error, OperationalError | InterfaceError):
        return None
    state = getattr(error.__cause__, "sqlstate", None)
    if state == "53100":
        return DISK_FULL
    if state is None or state.startswith(UNREACHABLE):
        return DISK_FULL if is_nearly_full(Home.from_environment()) else DATABASE_DOWN
    return None


def is_nearly_full(home: Home) -> bool:
    return (home.path / "postgres").exists() and shutil.disk_usage(home.path).free < NEARLY_FULL_BYTES
