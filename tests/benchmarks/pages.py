"""Each role's home, the grid, a statement and every list, over HTTP from the real server."""

from contextlib import closing
from http.client import HTTPConnection
from time import perf_counter

from portal.stack.serving import HOST
from tests.benchmarks.server import web_server
from tests.benchmarks.timing import percentile
from tests.benchmarks.visits import signed_in, visits

TRIES = 20
UNTIMED = 3  # so that each of the server's processes has probably seen the page
SECONDS = 6  # after these a page is tried no more. The p95 of fewer than 20 tries is their slowest.


def waits(port, cookie, path):
    """None where the page is not this user's, or needs more than its address."""
    found = []
    with closing(HTTPConnection(HOST, port, timeout=120)) as browser:
        while len(found) < UNTIMED + TRIES and sum(found[UNTIMED:]) < SECONDS:
            started = perf_counter()
            browser.request("GET", path, headers={"Cookie": cookie})
            answer = browser.getresponse()
            answer.read()
            found.append(perf_counter() - started)
            assert answer.status < 500, path
            if answer.status != 200:
                return None
    return found[UNTIMED:]


def run(size):
    clients, found = signed_in(), []
    with web_server() as port:
        for role, name, path in visits():
            cookie = f"sessionid={clients[role].cookies['sessionid'].value}"
            if tries := waits(port, cookie, path):
                found.append({"role": role, "name": name, "path": path, "p95": percentile(tries, 95)})
    return found
