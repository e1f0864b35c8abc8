from typing import Any

from drf_spectacular.openapi import AutoSchema
from drf_spectacular.utils import OpenApiResponse

from portal.api.errors import ErrorsSerializer

REFUSALS = {
    "400": "Refused. Nothing was stored.",
    "401": "The token is missing, unknown, expired or revoked.",
    "403": "The caller's role or token does not allow this.",
    "404": "It does not exist, or the caller may not see it.",
    "429": "Too many requests. `Retry-After` says when to go on.",
}


class Schema(AutoSchema):
    """Adds the refusals that any route can give, so that a route declares only its success."""

    def _get_response_bodies(self, direction: Any = "response") -> Any:
        bodies = super()._get_response_bodies(direction)
        for status, meaning in REFUSALS.items():
            if status not in bodies:
                bodies[status] = self._get_response_for_code(
                    OpenApiResponse(ErrorsSerializer, meaning), status
                )
        return bodies
