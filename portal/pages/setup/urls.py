from django.urls import path

from portal.pages.setup import views

app_name = "setup"
urlpatterns = [path("settings/", views.Settings.as_view(), name="settings")]
