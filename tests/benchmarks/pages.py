"""Each role's home, the grid, a statement and every list, over HTTP from the real server."""

from contextlib import closing
from http.client import HTTPConnection
from time import perf_counter

from portal.stack.serving import HOST
from tests.benchmarks.report import NAMED_PAGES
from tests.benchmarks.server import web_server
from tests.benchmarks.timing import percentile
from tests.benchmarks.visits import signed_in, visits

TRIES = 20
# There are 200 pages, so one that has had its seconds is tried no more. The p95 of fewer than 20 tries is
# their slowest.
SECONDS, SECONDS_IF_NAMED = 0.7, 5


def waits(port, cookie, path, seconds):
    """None where the page is not this user's, or needs more than its address."""
    found = []
    with closing(HTTPConnection(HOST, port, timeout=120)) as browser:
        while len(found) <= TRIES and sum(found[1:]) < seconds:
            started = perf_counter()
            browser.request("GET", path, headers={"Cookie": cookie})
            answer = browser.getresponse()
            answer.read()
            found.append(perf_counter() - started)
            assert answer.status < 500, path
            if answer.status != 200:
                return None
    return found[1:]  # the first try compiles the page's templates


def run(size):
    clients, found = signed_in(), []
    with web_server() as port:
        for role, name, path in visits():
            cookie = f"sessionid={clients[role].cookies['sessionid'].value}"
            named = any(name in names for names in NAMED_PAGES.values())
            if tries := waits(port, cookie, path, SECONDS_IF_NAMED if named else SECONDS):
                found.append({"role": role, "name": name, "path": path, "p95": percentile(tries, 95)})
    return found
