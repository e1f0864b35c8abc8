from django.urls import path

from portal.pages.desk import views

app_name = "desk"
urlpatterns = [
    path("nominations/grid/", views.Grid.as_view(), name="grid"),
    path("nominations/grid/workbook/", views.Download.as_view(), name="download"),
]
