"""The web server, exactly as `citygate serve` starts it."""

import tempfile
from contextlib import closing, contextmanager
from http.client import HTTPConnection

from portal.stack import services
from portal.stack.serving import HOST, bind
from portal.stack.supervisor import Supervisor


@contextmanager
def web_server():
    with (
        bind(0) as listener,
        tempfile.TemporaryDirectory() as metrics,
        Supervisor({"PROMETHEUS_MULTIPROC_DIR": metrics}) as supervisor,
    ):
        listener.listen()
        supervisor.start(services.web_server(listener))
        port = listener.getsockname()[1]
        with closing(HTTPConnection(HOST, port, timeout=120)) as client:
            client.request("GET", "/api/v1/")
            client.getresponse().read()
        yield port
