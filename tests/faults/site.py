"""One `citygate serve` in a scratch home, with the mail server that it sends to and the ways to reach it."""

import json
import shutil
import socket
import time
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from datetime import date
from email import message_from_bytes
from threading import Event

import psutil
import psycopg
import requests
from aiosmtpd.controller import Controller
from django.utils import timezone

from portal.stack.home import Home
from portal.stack.postgres import DATABASE, USER, Postgres
from portal.stack.processes import is_alive
from tests.conftest import copy_database, migrated_template
from tests.faults import utility
from tests.portal.stack.conftest import Installation

PATIENCE_SECONDS = 180  # only a fault or a very busy machine comes near it
CSRF = "x" * 32
CALLED_OFF = Event()  # by Ctrl-C or another round's failure


def until(what, condition):
    """Polls, through any outage of the database, until `condition()` is true. Returns its value."""
    deadline = time.monotonic() + PATIENCE_SECONDS
    while time.monotonic() < deadline:
        assert not CALLED_OFF.is_set(), "The drill was called off."
        with suppress(psycopg.OperationalError):
            if value := condition():
                return value
        time.sleep(0.1)
    raise AssertionError(f"Waited {PATIENCE_SECONDS} seconds for {what}.")


@dataclass(frozen=True)
class Stock:
    """A stopped home with the utility's history, which every run starts from a copy of."""

    home: Home
    credentials: dict
    today: date
    size: int  # agreements

    @classmethod
    def make(cls, folder, size):
        installation, today = Installation(folder / "stock"), timezone.localdate()
        copy_database(migrated_template(), installation.home)
        utility.write_history(folder / "history", today, size)
        script = f"from {utility.__name__} import print_credentials; print_credentials()"
        try:
            installation.run("load", str(folder / "history"), "--reason", "History")
            credentials = json.loads(installation.run("shell", "--no-imports", "--command", script))
        finally:
            installation.end()
        return cls(installation.home, credentials, today, size)


class Mailbox:
    def __init__(self):
        self.received = []  # pairs of a Message-ID and an address

    async def handle_DATA(self, server, session, envelope):
        self.received.append((message_from_bytes(envelope.content)["Message-ID"], *envelope.rcpt_tos))
        return "250 OK"


class MailServer(Controller):
    """On a socket that is bound already, so that nobody can take the port in between."""

    def __init__(self, mailbox):
        self.listener = socket.create_server(("127.0.0.1", 0))
        super().__init__(mailbox, *self.listener.getsockname(), ready_timeout=PATIENCE_SECONDS)

    def _create_server(self):
        return self.loop.create_server(self._factory_invoker, sock=self.listener)


class Site:
    def __init__(self, stock, installation, mailbox, log):
        self.stock, self.installation, self.mailbox = stock, installation, mailbox
        process, self.port = installation.serve(stderr=log)
        self.serve = psutil.Process(process.pid)
        self.watcher = None
        self.acknowledged = {}  # by the id that the API gave, the nomination that was sent

    def connect(self, **options):
        sockets = str(self.installation.home.database_sockets)
        return psycopg.connect(host=sockets, port=5432, user=USER, dbname=DATABASE, **options)

    def rows(self, sql, *values):
        assert is_alive(self.serve), "`serve` has ended. Its log says why."
        for last_try in (False, True):
            if not self.watcher or self.watcher.closed:
                self.watcher = self.connect(autocommit=True)
            try:
                return self.watcher.execute(sql, values).fetchall()
            except psycopg.OperationalError:  # it may be a connection to the server that was killed
                if last_try:
                    raise
        return None

    def request(self, method, path, role, key=None, **content):
        """As this role's browser or program. None if the connection broke."""
        secrets = self.stock.credentials[role]
        if path.startswith("/api/"):
            content["headers"] = {"Authorization": f"Bearer {secrets['token']}", "Idempotency-Key": key}
        else:
            content["headers"] = {"X-CSRFToken": CSRF}
            content["cookies"] = {"sessionid": secrets["session"], "csrftoken": CSRF}
        with (
            suppress(requests.ConnectionError, requests.exceptions.ChunkedEncodingError),
            requests.Session() as one,
        ):
            one.trust_env = False  # no proxy
            url = f"http://127.0.0.1:{self.port}{path}"
            return one.request(method, url, allow_redirects=False, timeout=PATIENCE_SECONDS, **content)
        return None

    def post(self, path, role, adds_to=None, **content):
        """Tries again after an outage, as a user would: unless the table `adds_to` shows it was stored."""

        def stored():
            return adds_to and self.rows(f"SELECT count(*) FROM {adds_to}")

        def answered():
            if stored() != before:
                return [None]
            response = self.request("POST", path, role, **content)
            if response is None or response.status_code == 503:
                return None
            assert response.status_code in (201, 302), f"{path}: {response.status_code} {response.text[:600]}"
            return [response]

        before = stored()
        return until(f"an answer from {path}", answered)[0]

    def is_healthy(self):
        return bool(self.request("GET", "/healthz", "agent"))


@contextmanager
def running(stock, path, log_path):
    with ExitStack() as stack:
        mailbox = Mailbox()
        mail = MailServer(mailbox)
        mail.start()
        stack.callback(mail.stop)
        installation = Installation(path, EMAIL_URL=f"smtp://127.0.0.1:{mail.port}")
        copy_database(Postgres(stock.home).data, installation.home)
        shutil.copy(stock.home.secret_key_file, installation.home.secret_key_file)
        stack.callback(installation.end)
        site = Site(stock, installation, mailbox, stack.enter_context(log_path.open("w")))
        stack.callback(lambda: site.watcher and site.watcher.close())
        yield site
