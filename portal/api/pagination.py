from typing import Any

from rest_framework.exceptions import ValidationError
from rest_framework.pagination import BasePagination
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.utils.urls import replace_query_param

LIMITS = {"limit": (1, 1000, 200), "offset": (0, 10**9, 0)}  # least, most, default


class Pages(BasePagination):
    """{"results": [...], "next": URL or null}. It counts nothing, so a long list costs no more."""

    next_url: str | None = None

    def paginate_queryset(self, queryset: Any, request: Request, view: Any = None) -> list[Any]:
        limit, offset = _number(request, "limit"), _number(request, "offset")
        rows = list(queryset[offset : offset + limit + 1])
        if len(rows) > limit:
            self.next_url = replace_query_param(request.build_absolute_uri(), "offset", offset + limit)
        return rows[:limit]

    def get_paginated_response(self, data: Any) -> Response:
        return Response({"results": data, "next": self.next_url})

    def get_paginated_response_schema(self, schema: dict[str, Any]) -> dict[str, Any]:
        next_url = {"type": "string", "format": "uri", "nullable": True}
        return {
            "type": "object",
            "required": ["results", "next"],
            "properties": {"results": schema, "next": next_url},
        }

    def get_schema_operation_parameters(self, view: Any) -> list[dict[str, Any]]:
        return [
            {
                "name": name,
                "in": "query",
                "schema": {"type": "integer", "minimum": least, "maximum": most, "default": default},
            }
            for name, (least, most, default) in LIMITS.items()
        ]


def _number(request: Request, name: str) -> int:
    least, most, default = LIMITS[name]
    text = request.query_params.get(name) or str(default)
    if not (text.isascii() and text.isdigit() and len(text) < 12 and least <= int(text) <= most):
        raise ValidationError({name: f"Give a whole number from {least} to {most}."})
    return int(text)
