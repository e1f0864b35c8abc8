from django.urls import path

from portal.pages.accounts import views

app_name = "accounts"
urlpatterns = [
    path("accounts/profile/", views.Profile.as_view(), name="profile"),
    path("tokens/", views.Tokens.as_view(), name="tokens"),
    path("tokens/new/", views.NewToken.as_view(), name="new-token"),
    path("tokens/<int:pk>/revoke/", views.RevokeToken.as_view(), name="revoke-token"),
]
