from django.urls import path

from portal.pages.notices import contacts, inbox, outbox, webhooks

app_name = "notices"
urlpatterns = [
    path("notices/", inbox.Inbox.as_view(), name="inbox"),
    path("notices/read/", inbox.MarkAllRead.as_view(), name="read-all"),
    path("notices/<int:pk>/", inbox.NoticePage.as_view(), name="notice"),
    path("notices/<int:pk>/acknowledge/", inbox.Acknowledge.as_view(), name="acknowledge"),
    path("acknowledge/<str:token>/", inbox.SignedLink.as_view(), name="link"),
    path("notices/outbox/", outbox.Outbox.as_view(), name="outbox"),
    path("notices/outbox/retry/", outbox.SendAgain.as_view(), name="retry"),
    path("notices/outbox/<int:pk>/", outbox.DeliveryPage.as_view(), name="delivery"),
    path("notices/webhooks/", webhooks.Webhooks.as_view(), name="webhooks"),
    path("notices/webhooks/<int:pk>/approve/", webhooks.Approve.as_view(), name="webhook-approve"),
    path("notices/webhooks/<int:pk>/remove/", webhooks.Remove.as_view(), name="webhook-remove"),
    path("contacts/", contacts.OwnContacts.as_view(), name="own-contacts"),
    path("contacts/customers/", contacts.Coverage.as_view(), name="coverage"),
    path("contacts/customers/<int:pk>/", contacts.Contacts.as_view(), name="contacts"),
    path("contacts/<int:pk>/up/", contacts.MoveUp.as_view(), name="contact-up"),
    path("contacts/<int:pk>/remove/", contacts.Remove.as_view(), name="contact-remove"),
]
