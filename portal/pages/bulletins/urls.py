from django.urls import path

from portal.pages.bulletins import feed, posting, reading

app_name = "bulletins"
urlpatterns = [
    path("bulletins/", reading.Board.as_view(), name="list"),
    path("bulletins/feed.atom", feed.PublicFeed.as_view(), name="feed"),
    path("bulletins/new/", posting.Post.as_view(), name="post"),
    path("bulletins/<int:pk>/", reading.Detail.as_view(), name="detail"),
    path("bulletins/<int:pk>/revise/", posting.Revise.as_view(), name="revise"),
    path("bulletins/<int:pk>/withdraw/", posting.Withdraw.as_view(), name="withdraw"),
    path("bulletins/<int:pk>/attachments/<int:attachment>/", reading.Download.as_view(), name="attachment"),
]
