"""The operator's own builds of the embedded servers, in place of those that pip installed."""

import os
import shutil
from pathlib import Path

from portal.stack.home import StackError

VARIABLE = "CITYGATE_SERVER_PROGRAMS"


def own_program(*names: str) -> Path | None:
    """The first of these in the folders that the operator names, or None if there are no such folders."""
    if not (folders := os.environ.get(VARIABLE)):
        return None
    for name in names:
        if found := shutil.which(name, path=folders):
            return Path(found).absolute()
    raise StackError(f"{VARIABLE} is {folders}, which holds no {' or '.join(names)}.")
