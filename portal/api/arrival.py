from datetime import datetime

from rest_framework.request import Request


def arrival_of(request: Request) -> datetime:
    """When the request reached the server, as the first middleware stamped it."""
    return request.arrived_at  # type: ignore[attr-defined]
