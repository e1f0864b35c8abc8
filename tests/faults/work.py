"""The five kinds of work, each asked for as its user would, and how to catch each one half done."""

import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from datetime import timedelta
from random import Random

from tests.faults import utility
from tests.faults.kills import BROKER, WEB, WORKER
from tests.faults.site import until

HELD = """
    SELECT FROM pg_locks waiting JOIN pg_locks own USING (pid)
    WHERE NOT waiting.granted AND waiting.relation = %s::regclass AND own.relation = %s::regclass
"""


class Work:
    """A piece of work stops at a table that the drill has locked, in the middle of its transaction.

    Each stop pairs that table with one that the work has used by then, which tells it from other work.
    """

    name: str
    queue = "work"
    request_stops: list[tuple[str, str]]  # reached by the web server
    worker_stops: list[tuple[str, str]]
    owed: str  # a query with rows for as long as the work is unfinished

    def __init__(self, site, number):
        self.site, self.number, self.month = site, number, utility.MONTHS[number]

    def prepare(self):
        """What comes before the part that is disturbed."""

    def ask(self):
        raise NotImplementedError

    def run(self):
        self.ask()
        until(f"the end of {self.name}", lambda: not self.site.rows(self.owed))

    @contextmanager
    def half_done(self, victim, chance):
        """Starts the work, gives where it stands, and afterwards waits for its end."""
        stops = {WEB: self.request_stops, WORKER: self.worker_stops}
        table, used = chance.choice(stops.get(victim, self.request_stops + self.worker_stops))
        with ThreadPoolExecutor(1) as pool:
            with closing(self.site.connect()) as gate:
                gate.execute(f"LOCK TABLE {table} IN SHARE MODE")
                running = pool.submit(self.run)
                until(
                    f"{self.name} to reach {table}",
                    lambda: self.site.rows(HELD, table, used) or running.done(),
                )
                assert not running.done(), (
                    running.result() or f"{self.name} ended without writing to {table}."
                )
                yield f"writing {table}"
            running.result()

    def during_outage(self, victim, chance):
        time.sleep(chance.uniform(0, 0.5))


class Rush(Work):
    """Never held: it is caught running, so that a kill can fall between a commit and its answer."""

    name = "a rush"
    CLIENTS, NOMINATIONS = 8, 120

    def prepare(self):
        chance, day = Random(self.number), str(self.site.stock.today + timedelta(10 + self.number))
        self.nominations = [
            {"agreement": one, "begin": day, "end": day, "dk": f"{chance.randint(1, 500)}.0"}
            for one in utility.agreements(min(self.site.stock.size, self.NOMINATIONS))
        ]
        self.answered = []

    def nominate(self, nomination):
        key = f"{nomination['agreement']}-{nomination['begin']}"
        answer = self.site.post("/api/v1/nominations/", "agent", key=key, json=nomination).json()
        assert answer["id"] not in self.site.acknowledged, (
            f"Two nominations were given the id {answer['id']}."
        )
        self.site.acknowledged[answer["id"]] = nomination
        self.answered.append(answer["id"])

    def run(self):
        with ThreadPoolExecutor(self.CLIENTS) as clients:
            list(clients.map(self.nominate, self.nominations))

    @contextmanager
    def half_done(self, victim, chance):
        # The last few wait for the kill, so that no machine is quick enough to finish first.
        self.nominations, self.stragglers = (
            self.nominations[: -self.CLIENTS],
            self.nominations[-self.CLIENTS :],
        )
        after = chance.randint(self.CLIENTS, len(self.nominations) // 2)
        with ThreadPoolExecutor(1) as pool:
            self.running = pool.submit(self.run)
            while len(self.answered) < after and not self.running.done():
                time.sleep(0.002)
            yield f"after {after} answers"
            self.running.result()
        for nomination in self.stragglers:
            self.nominate(nomination)

    def during_outage(self, victim, chance):
        if victim == BROKER:  # it stays down until every nomination has been accepted without it
            self.running.result()
            assert self.site.request("GET", "/healthz", "agent").json()["broker"] == "down"
        else:
            super().during_outage(victim, chance)


class Load(Work):
    name = "a load"
    request_stops = [("transport_load", "transport_load")]
    worker_stops = [(table, "transport_dayread") for table in ("transport_dayread", "transport_auditentry")]
    owed = "SELECT FROM transport_load WHERE status IN ('waiting', 'running')"

    def prepare(self):
        file = (f"reads-{self.month}.csv", utility.reads_file(self.month, self.site.stock.size))
        self.page = self.site.post("/files/upload/", "gas-supply", files={"file": file}).headers["Location"]
        until("the file to be checked", lambda: not self.site.rows(self.owed))

    def ask(self):
        self.site.post(f"{self.page}confirm/", "gas-supply")


class Settlement(Work):
    name = "settlement"
    request_stops = [("billing_batch", "transport_auditentry")]
    worker_stops = [
        (table, "billing_batch") for table in ("billing_draft", "transport_dailybalance", "billing_draftline")
    ]
    owed = "SELECT FROM billing_batch WHERE done_at IS NULL"

    def ask(self):
        self.site.post("/runs/new/", "billing", data={"month": f"{self.month:%Y-%m}"})


class Issuing(Work):
    name = "issuing"
    request_stops = [("billing_closingbatch", "billing_closing")]
    worker_stops = [
        (table, "billing_closingbatch")
        for table in ("billing_statement", "billing_statementline", "transport_delivery")
    ]
    owed = "SELECT FROM billing_closingbatch WHERE done_at IS NULL"

    def ask(self):
        self.site.post(f"/close/{self.month:%Y-%m}/issue/", "billing", adds_to="billing_closing")


class Notices(Work):
    """A practice curtailment. At the worker's stop its mail has gone, and nothing says so yet."""

    name = "notice sending"
    queue = "notices"
    request_stops = [("transport_delivery", "transport_order")]
    worker_stops = [("transport_attempt", "transport_delivery")]
    owed = "SELECT FROM transport_delivery WHERE state = 'waiting'"

    def prepare(self):
        until("earlier mail to go", lambda: not self.site.rows(self.owed))

    def ask(self):
        order = {
            "name": f"Practice {self.number}",
            "points": ["Pierre"],
            "shortfall_dk": "4000",
            "drill": True,
        }
        self.site.post("/api/v1/curtailments/", "gas-supply", adds_to="transport_order", json=order)


WORKS = (Rush, Load, Settlement, Issuing, Notices)
