from django.urls import path

from portal.pages.outlook import automatic, supply, views, what_if

app_name = "outlook"
urlpatterns = [
    path("outlook/", views.AllAhead.as_view(), name="list"),
    path("forecast/", supply.ByPoint.as_view(), name="points"),
    path("nominations/automatic/", automatic.Mandates.as_view(), name="mandates"),
    path("agreements/<int:pk>/outlook/", views.MonthAhead.as_view(), name="agreement"),
    path("agreements/<int:pk>/outlook/what-if/", what_if.WhatIf.as_view(), name="what-if"),
    path("agreements/<int:pk>/outlook/hindsight/", views.PastMonths.as_view(), name="hindsight"),
    path("agreements/<int:pk>/outlook/automatic/", automatic.SwitchOn.as_view(), name="automatic"),
    path("agreements/<int:pk>/outlook/automatic/stop/", automatic.SwitchOff.as_view(), name="stop"),
]
