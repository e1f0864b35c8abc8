from django.urls import path

from portal.pages.tariffs import views

app_name = "tariffs"
urlpatterns = [
    path("tariffs/", views.Tariffs.as_view(), name="list"),
    path("tariffs/summary/", views.RateSummary.as_view(), name="summary"),
    path("tariffs/files/<int:pk>/", views.SourceFile.as_view(), name="source"),
    path("tariffs/<str:code>/", views.TariffDetail.as_view(), name="detail"),
]
