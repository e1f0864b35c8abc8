"""`Idempotency-Key`, for a route that stores something."""

import hashlib
import json
from collections.abc import Callable
from typing import Any

from drf_spectacular.utils import OpenApiParameter
from rest_framework.renderers import JSONRenderer
from rest_framework.response import Response

from portal.api.base import Route
from portal.api.errors import error_body, status_of
from transport.nominations.idempotency import answer_once
from transport.refusals import Refusal

HEADER = "Idempotency-Key"
LONGEST_KEY = 255

KEY = OpenApiParameter(
    HEADER,
    {"type": "string", "maxLength": LONGEST_KEY},
    OpenApiParameter.HEADER,
    description="Any text of your own. For 30 days, a repeat with this key and body gets the first answer.",
)


def created_once(route: Route, create: Callable[[], Any]) -> Response:
    """201 with what `create` returns. With a key, a refusal is kept and repeated too."""
    key = route.request.headers.get(HEADER, "").strip()
    if not key or route.actor.user_id is None:
        return Response(create(), 201)
    if len(key) > LONGEST_KEY or not key.isprintable():
        raise Refusal(f"Use at most {LONGEST_KEY} printable characters.", field=HEADER)

    def answer() -> tuple[int, str]:
        try:
            status, body = 201, create()
        except Refusal as refusal:
            status, body = status_of(refusal), error_body(refusal.problems)
        return status, JSONRenderer().render(body).decode()

    asked = json.dumps([route.request.path, route.request.data], sort_keys=True)
    digest = hashlib.sha256(asked.encode()).hexdigest()
    status, text = answer_once(route.actor.user_id, route.at, key, digest, answer)
    return Response(json.loads(text), status)
