"""What /metrics reports."""

import os
from collections.abc import Iterator
from datetime import datetime

from prometheus_client import Metric, generate_latest
from prometheus_client.multiprocess import MultiProcessCollector
from prometheus_client.registry import Collector

from portal.monitoring.requests import THIS_PROCESS
from transport.discovery import modules_of


class Everything(Collector):
    def __init__(self, at: datetime):
        self.at = at

    def collect(self) -> Iterator[Metric]:
        # Under `serve`, the web server's processes pool their timings in a folder.
        pooled = "PROMETHEUS_MULTIPROC_DIR" in os.environ
        yield from (MultiProcessCollector(None) if pooled else THIS_PROCESS).collect()
        for area in modules_of("portal.monitoring.gauges"):
            yield from area.gauges(self.at)


def exposition(at: datetime) -> bytes:
    return generate_latest(Everything(at))
