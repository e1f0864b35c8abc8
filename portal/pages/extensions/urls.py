from django.urls import path

from portal.pages.extensions import steps, views

app_name = "extensions"
urlpatterns = [
    path("extensions/", views.Extensions.as_view(), name="list"),
    path("extensions/new/<slug:kind>/", steps.Draft.as_view(), name="new"),
    path("extensions/<int:pk>/", views.Detail.as_view(), name="detail"),
    path("extensions/<int:pk>/edit/", steps.Draft.as_view(), name="edit"),
    path("extensions/<int:pk>/bill/", steps.BillAtOnce.as_view(), name="bill"),
    path("extensions/<int:pk>/secure/", steps.Secure.as_view(), name="secure"),
    path("extensions/<int:pk>/end/", steps.EndSecurity.as_view(), name="end"),
    path("extensions/<int:pk>/finance/", steps.Finance.as_view(), name="finance"),
    path("extensions/<int:pk>/pay-off/", steps.PayOff.as_view(), name="pay-off"),
    path("extensions/<int:pk>/cancel/", steps.Cancel.as_view(), name="cancel"),
]
