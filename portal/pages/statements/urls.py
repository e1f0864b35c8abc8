from django.urls import path

from portal.pages.statements import views

app_name = "statements"
urlpatterns = [
    path("statements/", views.Statements.as_view(), name="list"),
    path("statements/<int:pk>/<year_month:month>/", views.Statement.as_view(), name="detail"),
    path("agreements/<int:pk>/balance/", views.Balance.as_view(), name="balance"),
]
