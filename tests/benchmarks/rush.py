"""50 clients nominating as fast as they are answered, against a bare view on the same server."""

import asyncio
import json
import re
from itertools import cycle
from time import perf_counter

from django.db import connection
from django.utils import timezone

from portal.stack.serving import HOST
from tests.benchmarks.server import web_server
from tests.benchmarks.timing import percentile
from tests.benchmarks.urls import BareRow
from tests.benchmarks.utility import POINTS_AN_AGENT
from tests.factories import make_user
from transport.gas_day import DAY
from transport.nominations.models import Nomination
from transport.parties.tokens import create_token

CLIENTS = 50
ROUNDS, SECONDS = 3, 4
BARE, REAL = "/bare/", "/api/v1/nominations/"


def requests_of(number, size, at):
    """Each client has its own user and token, and goes round its agent's delivery points."""
    agent = number % -(-size // POINTS_AN_AGENT)
    user = make_user("agent", f"Agent {agent}", email=f"client{number}.{at.timestamp()}@example.com")
    token, day = create_token(user.actor(), at, user.email, "Rush"), str(at.date() + 7 * DAY)
    points = range(agent * POINTS_AN_AGENT, min(size, (agent + 1) * POINTS_AN_AGENT))
    bodies = [json.dumps({"agreement": f"A{n:05}", "begin": day, "end": day, "dk": "100"}) for n in points]
    head = f"HTTP/1.1\r\nHost: {HOST}\r\nAuthorization: Bearer {token}\r\nContent-Type: application/json"
    turn = number % len(bodies)
    return [f"{head}\r\nContent-Length: {len(body)}\r\n\r\n{body}" for body in bodies[turn:] + bodies[:turn]]


async def client(port, path, requests, until):
    """Plain sockets, because the clients share the machine with the server."""
    answers, writer = [], None
    for request in cycle(requests):
        if (started := perf_counter()) > until:
            break
        if writer is None:
            reader, writer = await asyncio.open_connection(HOST, port)
        writer.write(f"POST {path} {request}".encode())
        head = await reader.readuntil(b"\r\n\r\n")
        body = await reader.readexactly(int(re.search(rb"Content-Length: (\d+)", head)[1]))
        assert head.startswith(b"HTTP/1.1 201"), head + body
        answers.append((perf_counter() - started, json.loads(body)["id"]))
        if b"Connection: close" in head:
            writer = writer.close()
    if writer:
        writer.close()
    return answers


async def burst(port, path, everyone, seconds):
    started = perf_counter()
    answers = await asyncio.gather(*(client(port, path, own, started + seconds) for own in everyone))
    return [answer for own in answers for answer in own], perf_counter() - started


def run(size):
    at = timezone.now()
    everyone = [requests_of(number, size, at) for number in range(CLIENTS)]
    with connection.schema_editor() as editor:
        editor.create_model(BareRow)
    answers, seconds = {BARE: [], REAL: []}, {BARE: 0, REAL: 0}
    with web_server() as port:
        asyncio.run(burst(port, REAL, everyone, 2))  # opens the server's database sessions
        for path in (BARE, REAL) * ROUNDS:
            answered, took = asyncio.run(burst(port, path, everyone, SECONDS))
            answers[path] += answered
            seconds[path] += took
    with connection.schema_editor() as editor:
        editor.delete_model(BareRow)
    waits, ids = zip(*answers[REAL], strict=True)
    return {
        "floor": len(answers[BARE]) / seconds[BARE],
        "rate": len(ids) / seconds[REAL],
        "p99": percentile(waits, 99),
        "floor_p99": percentile([wait for wait, _ in answers[BARE]], 99),
        "sent": len(ids),
        "lost": len(ids) - Nomination.objects.filter(pk__in=ids).count(),
    }
