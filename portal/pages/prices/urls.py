from django.urls import path

import portal.pages.statements.addresses  # noqa: F401  (registers year_month)
from portal.pages.prices import views

app_name = "prices"
urlpatterns = [
    path("prices/", views.Months.as_view(), name="months"),
    path("prices/<year_month:month>/", views.Month.as_view(), name="month"),
    path("prices/all/", views.Prices.as_view(), name="list"),
    path("prices/new/", views.EnterPrice.as_view(), name="enter"),
    path("prices/<int:pk>/withdraw/", views.WithdrawPrice.as_view(), name="withdraw"),
]
