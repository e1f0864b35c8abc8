from django.urls import path

from portal.pages.files import downloads, load_page, views

app_name = "files"
urlpatterns = [
    path("files/", views.Loads.as_view(), name="list"),
    path("files/upload/", views.Upload.as_view(), name="upload"),
    path("files/<int:pk>/", load_page.LoadPage.as_view(), name="load"),
    path("files/<int:pk>/confirm/", load_page.Confirm.as_view(), name="confirm"),
    path("files/<int:pk>/progress/", load_page.LoadProgress.as_view(), name="progress"),
    path("files/<int:pk>/original/", downloads.Original.as_view(), name="original"),
    path("files/<int:pk>/problems/", downloads.Problems.as_view(), name="problems"),
    path("files/templates/", views.Templates.as_view(), name="templates"),
    path("files/templates/<slug:name>/", downloads.Template.as_view(), name="template"),
    path("exports/", views.Exports.as_view(), name="exports"),
    path("exports/<slug:name>/", downloads.Export.as_view(), name="export"),
]
