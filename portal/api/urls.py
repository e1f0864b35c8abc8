from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, JsonResponse
from django.urls import path, re_path
from django.views.decorators.csrf import csrf_exempt
from drf_spectacular.views import SpectacularJSONAPIView, SpectacularSwaggerSplitView

from portal.api.errors import error_body
from transport.discovery import modules_of
from transport.refusals import Problem


@csrf_exempt
@login_not_required
def unknown(request: HttpRequest) -> JsonResponse:
    message = "There is no such route. Routes end in a slash; /api/v1/docs/ lists them."
    return JsonResponse(error_body([Problem(message, code="not_found")]), status=404)


app_name = "api"
urlpatterns = [
    path("schema/", SpectacularJSONAPIView.as_view(authentication_classes=[]), name="schema"),
    path(
        "docs/", SpectacularSwaggerSplitView.as_view(url_name="api:schema", title="Citygate API"), name="docs"
    ),
    *(pattern for module in modules_of("portal.api.routes") for pattern in module.urlpatterns),
    re_path("", unknown, name="unknown"),
]
