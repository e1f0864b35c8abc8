from django.urls import path

from portal.pages.agreements import appointing, editing, places, requests, views

app_name = "agreements"
urlpatterns = [
    path("agreements/", views.Agreements.as_view(), name="list"),
    path("agreements/new/", editing.NewAgreement.as_view(), name="new"),
    path("agreements/appoint/", appointing.Appoint.as_view(), name="appoint"),
    path("agreements/<int:pk>/", views.AgreementDetail.as_view(), name="detail"),
    path("agreements/<int:pk>/amend/", editing.Amend.as_view(), name="amend"),
    path("agreements/<int:pk>/correct/", editing.Correct.as_view(), name="correct"),
    path("agreements/<int:pk>/term/", editing.ChangeTerm.as_view(), name="term"),
    path("agreements/<int:pk>/rate/", editing.SetRate.as_view(), name="rate"),
    path("negotiated-rates/<int:pk>/withdraw/", editing.WithdrawRate.as_view(), name="withdraw-rate"),
    path("receipt-points/", places.Points.as_view(), name="points"),
    path("receipt-points/new/", places.EditPoint.as_view(), name="new-point"),
    path("receipt-points/<int:pk>/", places.EditPoint.as_view(), name="point"),
    path("meters/", places.Meters.as_view(), name="meters"),
    path("meters/new/", places.EditMeter.as_view(), name="new-meter"),
    path("meters/<int:pk>/", places.EditMeter.as_view(), name="meter"),
    path("service-requests/", requests.Requests.as_view(), name="requests"),
    path("service-requests/new/", requests.RequestService.as_view(), name="request-service"),
    path("service-requests/<int:pk>/", requests.RequestDetail.as_view(), name="request"),
    path("service-requests/<int:pk>/approve/", requests.Approve.as_view(), name="approve"),
    path("service-requests/<int:pk>/decline/", requests.Decline.as_view(), name="decline"),
]
