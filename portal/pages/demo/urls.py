from django.urls import path

from portal.pages.demo import views

app_name = "demo"
urlpatterns = [path("demo/", views.Roles.as_view(), name="roles")]
