from dataclasses import replace
from datetime import datetime
from typing import Any

from rest_framework.generics import GenericAPIView
from rest_framework.permissions import IsAuthenticated
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.serializers import BaseSerializer

from portal.api.arrival import arrival_of
from portal.api.schema import Schema
from portal.api.throttling import RequestsAMinute
from transport.actors import EVERYONE, Actor, Role
from transport.refusals import Forbidden


class Route(GenericAPIView[Any]):
    """An API route: it checks the shape of a request, makes one domain call and shapes the answer."""

    roles: tuple[Role, ...] = EVERYONE
    takes_reads = False  # only such a route is open to a token that is limited to meters

    permission_classes = [IsAuthenticated]
    throttle_classes = [RequestsAMinute]
    filter_backends = []
    schema = Schema()

    actor: Actor
    at: datetime

    def initial(self, request: Request, *args: Any, **kwargs: Any) -> None:
        super().initial(request, *args, **kwargs)
        self.at = arrival_of(request)
        self.actor = request.user.actor("api" if request.auth else "page")  # type: ignore[union-attr]
        meter_ids = getattr(request.auth, "meter_ids", None)
        if meter_ids is not None:
            if not self.takes_reads or request.method != "POST":
                raise Forbidden("This token can only send reads for its meters.")
            self.actor = replace(self.actor, meter_ids=frozenset(meter_ids))
        if not self.actor.has(*self.roles):
            raise Forbidden

    def body(self, serializer: type[BaseSerializer[Any]]) -> Any:
        return _validated(serializer(data=self.request.data))

    def query(self, serializer: type[BaseSerializer[Any]]) -> Any:
        return _validated(
            serializer(data={key: text for key, text in self.request.query_params.items() if text})
        )

    def listed(self, rows: Any, serializer: type[BaseSerializer[Any]]) -> Response:
        """One page of an ordered queryset or list."""
        page = self.paginate_queryset(rows)
        return self.get_paginated_response(
            serializer(page, many=True, context=self.get_serializer_context()).data
        )


class FileRoute(Route):
    """Answers with a file, which may be all that its client accepts. A refusal is still JSON."""

    def perform_content_negotiation(self, request: Request, force: bool = False) -> Any:
        return super().perform_content_negotiation(request, force=True)


def _validated(serializer: BaseSerializer[Any]) -> Any:
    serializer.is_valid(raise_exception=True)
    return serializer.validated_data
