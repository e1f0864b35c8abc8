"""The API's one error shape: {"errors": [{"field", "code", "message", "index"}]}."""

from collections.abc import Iterable, Iterator
from dataclasses import asdict
from typing import Any

from django.core.exceptions import RequestDataTooBig, TooManyFieldsSent
from rest_framework import serializers
from rest_framework.response import Response
from rest_framework.views import exception_handler

from transport.refusals import Forbidden, NotFound, Problem, Refusal


class ProblemSerializer(serializers.Serializer[Any]):
    field = serializers.CharField(allow_null=True, help_text="The field at fault, if it is one field.")
    code = serializers.CharField(help_text="The cause, for programs.")
    message = serializers.CharField(help_text="The cause, for people.")
    index = serializers.IntegerField(allow_null=True, help_text="Which item of a batch, from 0.")


class ErrorsSerializer(serializers.Serializer[Any]):
    def get_fields(self) -> dict[str, Any]:
        return {"errors": ProblemSerializer(many=True)}  # the name is taken as a class attribute


def error_body(problems: Iterable[Problem]) -> dict[str, Any]:
    return {"errors": [asdict(problem) for problem in problems]}


def status_of(refusal: Refusal) -> int:
    if isinstance(refusal, Forbidden):
        return 403
    # An unknown name in a field is a bad request; only the address itself can be "not found".
    return 404 if isinstance(refusal, NotFound) and refusal.problems[0].field is None else 400


def handle(error: Exception, context: dict[str, Any]) -> Response | None:
    if isinstance(error, Refusal):
        return Response(error_body(error.problems), status_of(error))
    if isinstance(error, RequestDataTooBig | TooManyFieldsSent):
        return Response(
            error_body([Problem("The request is too large. Send it in parts.", code="too_large")]), 400
        )
    response = exception_handler(error, context)
    if response is not None:
        response.data = error_body(_problems(response.data))
    return response


def _problems(detail: Any, field: str | None = None, index: int | None = None) -> Iterator[Problem]:
    """Flattens DRF's nested details."""
    if isinstance(detail, dict):
        for key, inner in detail.items():
            if isinstance(key, int):
                yield from _problems(inner, field, key)
            else:
                yield from _problems(inner, field if key in ("detail", "non_field_errors") else key, index)
    elif isinstance(detail, list):
        for position, inner in enumerate(detail):
            yield from _problems(inner, field, index if isinstance(inner, str) else position)
    else:
        yield Problem(str(detail), field, getattr(detail, "code", None) or "invalid", index)
