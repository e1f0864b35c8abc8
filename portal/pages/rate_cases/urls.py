from django.urls import path

from portal.pages.rate_cases import comparison, views

app_name = "rate_cases"
urlpatterns = [
    path("rate-cases/", views.RateCases.as_view(), name="list"),
    path("rate-cases/new/", views.Propose.as_view(), name="new"),
    path("rate-cases/<int:pk>/", views.RateCaseDetail.as_view(), name="detail"),
    path("rate-cases/<int:pk>/agreements/<int:agreement>/", views.ImpactDetail.as_view(), name="impact"),
    path("rate-cases/<int:pk>/reprice/", views.Reprice.as_view(), name="reprice"),
    path("rate-cases/<int:pk>/adopt/", views.Adopt.as_view(), name="adopt"),
    path("rate-cases/<int:pk>/withdraw/", views.Withdraw.as_view(), name="withdraw"),
    path("agreements/<int:pk>/compare/", comparison.CompareTariffs.as_view(), name="compare"),
]
