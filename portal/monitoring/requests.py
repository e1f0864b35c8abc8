"""A log line and a timing for each request."""

import logging
import os
import shutil
import time
from http import HTTPMethod

from django.http import HttpRequest, HttpResponseBase
from prometheus_client import CollectorRegistry, Histogram

from portal.middleware import Handler

log = logging.getLogger("portal.requests")

THIS_PROCESS = CollectorRegistry()
SECONDS = Histogram(
    "citygate_request_seconds",
    "Time to answer a request.",
    ["route", "method", "status"],
    buckets=[0.025, 0.05, 0.1, 0.2, 0.5, 1, 5, 30],
    registry=THIS_PROCESS,
)
LEAST_FREE_BYTES = 1_000_000


def _has_room() -> bool:
    """Under `serve`, timings go to files mapped in memory. On a full disk, a write kills the process."""
    folder = os.environ.get("PROMETHEUS_MULTIPROC_DIR")
    return not folder or shutil.disk_usage(folder).free >= LEAST_FREE_BYTES


def observe(handle: Handler) -> Handler:
    """Names the route and never the address, which can hold an invitation's secret."""

    def middleware(request: HttpRequest) -> HttpResponseBase:
        started = time.perf_counter()
        response = handle(request)
        seconds = time.perf_counter() - started
        route = request.resolver_match.view_name if request.resolver_match else "none"
        method = request.method if request.method in HTTPMethod.__members__ else "other"
        if _has_room():
            SECONDS.labels(route, method, response.status_code).observe(seconds)
        fields = {
            "route": route,
            "method": method,
            "status": response.status_code,
            "ms": round(seconds * 1000),
        }
        log.info("%(method)s %(route)s %(status)s in %(ms)s ms", fields, extra={"fields": fields})
        return response

    return middleware
