from django.urls import path

from portal.pages.health import views

app_name = "health"
urlpatterns = [
    path("healthz", views.healthz, name="healthz"),
    path("metrics", views.Metrics.as_view(), name="metrics"),
]
