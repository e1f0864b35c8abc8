from django.urls import path

from portal.pages.home.views import Home

app_name = "home"
urlpatterns = [path("", Home.as_view(), name="home")]
