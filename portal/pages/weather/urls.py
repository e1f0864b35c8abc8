from django.urls import path

from portal.pages.weather import views

app_name = "weather"
urlpatterns = [
    path("degree-days/", views.DegreeDays.as_view(), name="months"),
    path("degree-days/new/", views.EnterDegreeDays.as_view(), name="enter"),
    path("degree-days/daily/", views.Days.as_view(), name="days"),
]
