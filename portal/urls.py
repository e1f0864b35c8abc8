from django.urls import URLPattern, URLResolver, include, path

from transport.discovery import modules_named

urlpatterns: list[URLPattern | URLResolver] = [
    path("api/v1/", include("portal.api.urls")),
    *(path("", include(area)) for area in modules_named("portal.pages", "urls")),
]
handler500 = "portal.pages.health.views.server_error"
