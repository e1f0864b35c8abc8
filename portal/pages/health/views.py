"""What monitors read, and what everyone sees when the machine is at fault."""

import sys

from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.template.loader import render_to_string
from django.views import defaults
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_safe
from drf_spectacular.utils import extend_schema
from prometheus_client import CONTENT_TYPE_PLAIN_0_0_4
from rest_framework.request import Request

from portal.api.base import Route
from portal.api.errors import error_body
from portal.monitoring.health import broker_answers, database_answers
from portal.monitoring.metrics import exposition
from portal.stack.outages import explain_outage
from transport.actors import STAFF
from transport.refusals import Problem


@login_not_required
@never_cache
@require_safe
def healthz(request: HttpRequest) -> JsonResponse:
    answers = {"database": database_answers(), "broker": broker_answers()}
    return JsonResponse(
        {service: "up" if up else "down" for service, up in answers.items()},
        status=200 if all(answers.values()) else 503,
    )


@extend_schema(exclude=True)
class Metrics(Route):
    roles = STAFF

    def get(self, request: Request) -> HttpResponse:
        return HttpResponse(exposition(self.at), content_type=CONTENT_TYPE_PLAIN_0_0_4)


def server_error(request: HttpRequest) -> HttpResponse:
    """Django calls this while the exception is still being handled. It must not touch the database."""
    outage = explain_outage(sys.exception())
    response: HttpResponse
    if request.path.startswith("/api/"):
        problem = Problem(outage, code="unavailable") if outage else Problem("Citygate failed.", code="error")
        response = JsonResponse(error_body([problem]), status=500)
    elif outage:
        response = HttpResponse(render_to_string("health/outage.html", {"outage": outage}))
    else:
        response = defaults.server_error(request)
    if outage:
        response.status_code = 503
        response["Retry-After"] = "5"
    return response
