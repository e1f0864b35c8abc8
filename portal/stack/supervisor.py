"""Runs child processes, starts again any that dies, and leaves none behind."""

import logging
import os
import secrets
import subprocess
import time
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field

import psutil
from django.conf import settings

from portal.stack.processes import is_alive, uninterrupted, wait_until_gone

log = logging.getLogger(__name__)

# Every descendant inherits this variable, so it can be told from a stranger even after its parents have died.
MARK = "CITYGATE_STARTED_BY"
GRACE_SECONDS = 6
LONGEST_PAUSE_SECONDS = 10


@dataclass
class Child:
    name: str
    command: Sequence[str]
    pass_fds: Sequence[int] = ()
    stops_last: bool = False
    process: subprocess.Popen[bytes] | None = field(default=None, init=False)
    started: float = field(default=0, init=False)
    pause: float = field(default=0, init=False)


def kill_marked(mark: str) -> None:
    """Ends the processes whose mark begins so, and only those."""
    while found := [process for process in psutil.process_iter() if _mark_of(process).startswith(mark)]:
        for process in found:
            with suppress(psutil.NoSuchProcess):
                process.kill()
        if wait_until_gone(found, GRACE_SECONDS):
            log.error("Could not end the processes %s.", [process.pid for process in found])
            return


def _mark_of(process: psutil.Process) -> str:
    with suppress(psutil.Error, OSError):
        if process.uids().real == os.getuid() and is_alive(process):
            return process.environ().get(MARK, "")
    return ""


class Supervisor:
    def __init__(self, environment: Mapping[str, str]):
        self.mark = secrets.token_hex(16)
        self.environment = {**os.environ, **environment}
        self.children: list[Child] = []

    def __enter__(self) -> "Supervisor":
        return self

    def __exit__(self, *_: object) -> None:
        with uninterrupted():
            self._stop(child for child in self.children if not child.stops_last)
            self._stop(child for child in self.children if child.stops_last)
            kill_marked(self.mark)

    def start(self, child: Child) -> None:
        self.children.append(child)
        self._spawn(child)

    def dead(self) -> list[Child]:
        return [child for child in self.children if not child.process or child.process.poll() is not None]

    def restart_dead(self) -> None:
        """At once the first time; one that keeps dying waits longer each time."""
        for child in self.dead():
            lived = time.monotonic() - child.started
            if lived < child.pause:
                continue
            status = child.process and child.process.returncode
            log.warning("The %s stopped with status %s. Starting it again.", child.name, status)
            kill_marked(f"{self.mark} {child.name}.")
            settled = lived > 1.5 * LONGEST_PAUSE_SECONDS
            child.pause = 1 if settled else min(child.pause * 1.5 + 1, LONGEST_PAUSE_SECONDS)
            self._spawn(child)

    def _spawn(self, child: Child) -> None:
        child.started = time.monotonic()
        child.process = subprocess.Popen(
            child.command,
            cwd=settings.BASE_DIR,  # `python -m` imports from here, and not from the operator's folder
            env={**self.environment, MARK: f"{self.mark} {child.name}."},
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            pass_fds=child.pass_fds,
            start_new_session=True,  # Ctrl-C reaches only us, and we stop them in order
        )

    def _stop(self, children: Iterable[Child]) -> None:
        processes = [child.process for child in children if child.process]
        for process in processes:
            process.terminate()
        deadline = time.monotonic() + GRACE_SECONDS
        for process in processes:
            try:
                process.wait(max(0, deadline - time.monotonic()))
            except subprocess.TimeoutExpired:  # an unfinished task is owed work, and is picked up again
                process.kill()
                process.wait()
