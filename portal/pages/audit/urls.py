from django.urls import path

from portal.pages.audit import views

app_name = "audit"
urlpatterns = [
    path("audit/", views.AuditTrail.as_view(), name="trail"),
    path("agreements/<int:pk>/history/", views.AgreementHistory.as_view(), name="agreement"),
]
