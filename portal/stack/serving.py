"""`serve`: every process of one installation, on loopback."""

import fcntl
import json
import logging
import os
import shutil
import socket
import time
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from http.client import HTTPConnection, HTTPException
from typing import NoReturn

from django.conf import settings
from django.db import connections

from portal.monitoring.health import broker_answers
from portal.stack import services
from portal.stack.home import Home, StackError, write_private
from portal.stack.postgres import Postgres
from portal.stack.supervisor import Supervisor, kill_marked

log = logging.getLogger(__name__)

HOST = "127.0.0.1"
TICK_SECONDS = 0.2
DATABASE_RETRY_SECONDS = 5


class Server:
    def __init__(self, home: Home, listener: socket.socket):
        self.home = home
        self.listener = listener
        self.port = listener.getsockname()[1]
        self.address = os.environ.get("CITYGATE_PUBLIC_URL", "").rstrip("/") or f"http://{HOST}:{self.port}"
        metrics = home.folder("run") / "metrics"
        shutil.rmtree(metrics, ignore_errors=True)
        metrics.mkdir()
        self.supervisor = Supervisor(
            {
                "CITYGATE_HOME": str(home.path),
                "CITYGATE_DROP_FOLDER": str(settings.CITYGATE_DROP_FOLDER),
                "CITYGATE_PUBLIC_URL": self.address,
                "PROMETHEUS_MULTIPROC_DIR": str(metrics),
            }
        )

    def start(self) -> None:
        """Returns once the web server answers."""
        connections.close_all()
        if settings.EMBEDDED_BROKER:
            self.supervisor.start(services.broker(self.home))
            while not broker_answers():
                self._fail_if_any_died()
        elif not broker_answers():
            log.warning("The broker at REDIS_URL is not answering. Background work waits until it does.")
        for child in (
            services.web_server(self.listener),
            services.worker(),
            services.notices_worker(),
            services.beat(),
        ):
            self.supervisor.start(child)
        while not self._answers():
            self._fail_if_any_died()

    def keep_running(self) -> NoReturn:
        postgres = Postgres(self.home) if settings.EMBEDDED_DATABASE else None
        retry_at = 0.0
        while True:
            time.sleep(TICK_SECONDS)
            try:
                self.supervisor.restart_dead()
                if postgres and time.monotonic() >= retry_at and postgres.revive():
                    log.warning("The database had stopped, and was started again.")
            except (StackError, OSError) as error:
                log.error("%s", error)
                retry_at = time.monotonic() + DATABASE_RETRY_SECONDS

    def _fail_if_any_died(self) -> None:
        if dead := self.supervisor.dead():
            raise StackError(f"The {dead[0].name} did not start. See above, or {self.home.path / 'logs'}.")
        time.sleep(0.05)

    def _answers(self) -> bool:
        with suppress(OSError, HTTPException), closing(HTTPConnection(HOST, self.port, timeout=5)) as client:
            client.request("GET", "/healthz")
            client.getresponse().read()
            return True
        return False


@contextmanager
def server(home: Home, port: int) -> Iterator[Server]:
    """Claims the home and the port, first ending whatever a killed `serve` of this home left behind."""
    with ExitStack() as stack:
        try:
            stack.enter_context(home.lock("serve", fcntl.LOCK_EX | fcntl.LOCK_NB))
        except BlockingIOError:
            other = home.last_run()
            where = f" at {other['address']} (process {other['pid']})" if other else ""
            raise StackError(
                f"Citygate is already serving {home.path}{where}. Stop it, or set another CITYGATE_HOME."
            ) from None
        if killed := home.last_run():
            kill_marked(killed["mark"])
        serving = Server(home, stack.enter_context(bind(port)))
        record = {"pid": os.getpid(), "address": serving.address, "mark": serving.supervisor.mark}
        write_private(home.serve_record, json.dumps(record).encode())
        stack.callback(home.serve_record.unlink, missing_ok=True)
        stack.enter_context(serving.supervisor)
        yield serving


def bind(port: int) -> socket.socket:
    listener = socket.socket()
    listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
    try:
        listener.bind((HOST, port))
    except (OSError, OverflowError) as error:
        listener.close()
        cause = getattr(error, "strerror", None) or "it is not a port number"
        raise StackError(
            f"Port {port} cannot be used: {cause.lower()}. Choose another with --port."
        ) from None
    return listener
