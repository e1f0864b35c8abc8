"""Killing one of a site's services. Only descendants of its `serve` are ever signalled."""

from contextlib import contextmanager, suppress

import psutil

from portal.stack.processes import is_alive, wait_until_gone
from tests.faults.site import PATIENCE_SECONDS, until
from tests.portal.stack.conftest import descendant

VICTIMS = WEB, WORKER, BROKER, POSTGRES = ("web server", "worker", "broker", "PostgreSQL")
COMMAND_WORDS = {WEB: "gunicorn", BROKER: "valkey-server", POSTGRES: "bin/postgres"}
# A whole service, as in a crash, or only its children or its parent, as when memory runs out.
WHOLE, CHILDREN, PARENT = ("whole", "children", "parent")


def find(site, victim, queue):
    word = f"--queues={queue}" if victim == WORKER else COMMAND_WORDS[victim]
    return until(f"the {victim}", lambda: descendant(site.serve, word))


def kill(parent, reach):
    children = parent.children(recursive=True)
    doomed = {WHOLE: [parent, *children], CHILDREN: children or [parent], PARENT: [parent]}[reach]
    assert any(map(is_alive, doomed)), "It was dead already."
    for process in doomed:
        with suppress(psutil.NoSuchProcess):
            process.kill()
    assert not wait_until_gone(doomed, PATIENCE_SECONDS)


@contextmanager
def no_restarts(site):
    """Pauses `serve`, so that what is killed stays down."""
    site.serve.suspend()
    try:
        yield
    finally:
        site.serve.resume()
