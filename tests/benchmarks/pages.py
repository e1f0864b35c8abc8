"""Each role's home, the grid, a statement and every list, over HTTP from the real server."""

from contextlib import closing
from http.client import HTTPConnection
from time import perf_counter

from portal.stack.serving import HOST
from tests.benchmarks.server import web_server
from tests.benchmarks.timing import percentile
from tests.benchmarks.visits import queries_for, signed_in, visits

TRIES = 20
MOST_SECONDS = 4  # a page that has taken this long in all is far over the target, and is tried no more


def waits(port, cookie, path):
    found = []
    with closing(HTTPConnection(HOST, port, timeout=120)) as browser:
        while len(found) <= TRIES and sum(found[1:]) < MOST_SECONDS:
            started = perf_counter()
            browser.request("GET", path, headers={"Cookie": cookie})
            answer = browser.getresponse()
            answer.read()
            found.append(perf_counter() - started)
            assert answer.status == 200, path
    return found[1:]  # the first try compiles the page's templates


def run(size):
    clients, found = signed_in(), []
    with web_server() as port:
        for role, path in visits():
            if (queries := queries_for(clients[role], path)) is not None:
                cookie = f"sessionid={clients[role].cookies['sessionid'].value}"
                p95 = percentile(waits(port, cookie, path), 95)
                found.append({"role": role, "path": path, "p95": p95, "queries": queries})
    return found
