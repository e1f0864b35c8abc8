from django.urls import path

from portal.pages.people import organizations, users

app_name = "people"
urlpatterns = [
    path("users/", users.Users.as_view(), name="users"),
    path("users/invite/", users.Invite.as_view(), name="invite"),
    path("users/<int:pk>/", users.EditUser.as_view(), name="user"),
    path("users/<int:pk>/send-link/", users.SendLink.as_view(), name="send-link"),
    path("users/<int:pk>/remove/", users.Remove.as_view(), name="remove"),
    path("users/<int:pk>/restore/", users.Restore.as_view(), name="restore"),
    path("users/<int:pk>/reset-two-step/", users.ResetTwoStep.as_view(), name="reset-two-step"),
    path("organizations/", organizations.Organizations.as_view(), name="organizations"),
    path("organizations/new/", organizations.EditOrganization.as_view(), name="new-organization"),
    path("organizations/<int:pk>/", organizations.EditOrganization.as_view(), name="organization"),
]
