"""How many queries each page makes."""

from django.db import connection
from django.test.utils import CaptureQueriesContext

from tests.benchmarks.visits import signed_in, visits


def run(size):
    clients, found = signed_in(), {}
    for role, name, path in visits():
        with CaptureQueriesContext(connection) as queries:
            answer = clients[role].get(path)
        if answer.status_code == 200:
            found[f"{name} for {role}"] = len(queries)
    return found
