import signal
import socket
from contextlib import closing
from http.client import HTTPConnection

import psutil
import pytest

from portal.stack.home import StackError
from portal.stack.serving import bind
from tests.conftest import wait_for
from tests.portal.stack.conftest import descendant, still_alive


def status(port, path="/healthz"):
    with closing(HTTPConnection("127.0.0.1", port, timeout=60)) as client:
        client.request("GET", path)
        return client.getresponse().status


def test_serve_through_its_whole_life(citygate):
    citygate.environment["CITYGATE_SERVER_PROGRAMS"] = ""  # pip's builds, whichever made the home
    first, port = citygate.serve()
    assert status(port) == status(port, "/static/citygate.css") == 200

    refusal = citygate.run("serve", "--port", "0", status=1)
    assert f"already serving {citygate.home.path} at http://127.0.0.1:{port}" in refusal
    assert citygate.run("invite", "a@example.com", "--role", "admin").startswith(f"http://127.0.0.1:{port}/")
    assert status(port) == 200  # the other commands left the database running

    for word in ("valkey-server", "bin/postgres"):
        victim = descendant(first, word)
        victim.kill()
        wait_for(lambda word=word, victim=victim: descendant(first, word) not in (None, victim))
    wait_for(lambda: status(port) == 200)

    database = citygate.postgres.server()
    orphans = set(psutil.Process(first.pid).children(recursive=True)) - {database, *database.children()}
    first.kill()
    first.wait()
    assert len(still_alive(orphans)) >= 5

    second, _ = citygate.serve(port)
    assert still_alive(orphans) == []
    assert status(port) == 200

    everything = [database, *database.children(), *psutil.Process(second.pid).children(recursive=True)]
    second.send_signal(signal.SIGTERM)
    assert second.wait(60) == 0
    assert still_alive(everything) == []
    assert "Stopped by SIGTERM." in second.stderr.read()


def test_a_busy_port_is_named():
    with socket.create_server(("127.0.0.1", 0)) as other:
        port = other.getsockname()[1]
        with pytest.raises(StackError, match=f"Port {port} cannot be used: address already in use"):
            bind(port)
