"""The command line of each process that `serve` and `worker` run."""

import os
import socket
import sys

from portal.celery import NOTICES_QUEUE, WORK_QUEUE
from portal.stack.home import Home
from portal.stack.supervisor import GRACE_SECONDS, Child
from portal.stack.valkey import broker_command

CELERY = (
    *(sys.executable, "-W", "ignore:You're running the worker with superuser"),  # `serve` says so once
    *("-m", "celery", "--quiet", "--app=portal.celery", "--skip-checks"),
)
WEB_THREADS = 4
ANY_LOCALE = ("--locale-collate", "C")  # Valkey will not start under a LANG that is not installed


def cores(at_most: int) -> int:
    """Capped so that all the processes together stay within PostgreSQL's default of 100 connections."""
    usable = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(usable or 1, at_most)


def broker(home: Home) -> Child:
    return Child("broker", [*broker_command(home), *ANY_LOCALE], stops_last=True)


def web_server(listener: socket.socket) -> Child:
    """The socket stays ours, so requests wait in it while the server is started again."""
    command = [
        *(sys.executable, "-m", "gunicorn", "portal.wsgi", "--preload", "--no-control-socket"),
        f"--bind=fd://{listener.fileno()}",
        f"--workers={max(2, cores(at_most=8))}",
        "--worker-class=gthread",
        f"--threads={WEB_THREADS}",
        # Requests wait in the socket's one fair queue. Connections kept open would pile up at one process.
        f"--worker-connections={3 * WEB_THREADS}",
        "--keep-alive=0",
        f"--graceful-timeout={GRACE_SECONDS - 1}",
        "--timeout=120",
        "--log-level=warning",
    ]
    return Child("web server", command, pass_fds=[listener.fileno()])


def worker(processes: int | None = None, queue: str = WORK_QUEUE) -> Child:
    command = [
        *(*CELERY, "worker", "--without-mingle", "--without-gossip", "--without-heartbeat"),
        f"--queues={queue}",
        f"--concurrency={processes or cores(at_most=4)}",
        f"--hostname={queue}-{os.getpid()}@%h",
    ]
    return Child("worker" if queue == WORK_QUEUE else f"{queue} worker", command)


def notices_worker() -> Child:
    return worker(2, NOTICES_QUEUE)


def beat() -> Child:
    """Keeps no file of its own: what has run is in PostgreSQL, and a crash cannot corrupt that."""
    return Child("scheduler", [*CELERY, "beat", "--scheduler=celery.beat:Scheduler", "--max-interval=30"])
