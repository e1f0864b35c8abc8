from django.urls import path

from portal.pages.runs import views

app_name = "runs"
urlpatterns = [
    path("runs/", views.Runs.as_view(), name="list"),
    path("runs/new/", views.StartRun.as_view(), name="start"),
    path("runs/<int:pk>/", views.RunDetail.as_view(), name="detail"),
]
