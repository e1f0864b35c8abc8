from typing import Any

from django.db.models import Q
from django.http import FileResponse
from django.urls import path, reverse
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema, extend_schema_field
from rest_framework import serializers
from rest_framework.exceptions import NotAuthenticated
from rest_framework.generics import GenericAPIView
from rest_framework.request import Request
from rest_framework.response import Response

from portal.api.base import FileRoute, Route
from portal.api.fields import DayField
from portal.pages.bulletins.reading import download
from portal.pages.kit.views import arrival_of
from transport.actors import Actor
from transport.bulletins import queries
from transport.bulletins.models import Bulletin, Status, Topic
from transport.refusals import NotFound


class BulletinAttachmentSerializer(serializers.Serializer[Any]):
    name = serializers.CharField()
    size = serializers.IntegerField(help_text="In bytes.")
    url = serializers.CharField(help_text="A path on this server.")


class BulletinSerializer(serializers.Serializer[Any]):
    id = serializers.IntegerField()
    topic = serializers.ChoiceField(Topic.choices)
    title = serializers.CharField()
    text = serializers.CharField(allow_blank=True, help_text="Empty once withdrawn, except to staff.")
    status = serializers.CharField(help_text=f"One of: {', '.join(Status.values)}.")
    critical = serializers.BooleanField()
    public = serializers.BooleanField()
    state = serializers.CharField(
        allow_blank=True, help_text="With no state and no points, it is for everyone."
    )
    receipt_points = serializers.ListField(child=serializers.CharField(), source="points.all")
    starts_at = serializers.DateTimeField()
    ends_at = serializers.DateTimeField(allow_null=True)
    posted_at = serializers.DateTimeField()
    replaces = serializers.IntegerField(source="replaces_id", allow_null=True)
    withdrawal_reason = serializers.CharField(allow_blank=True)
    attachments = serializers.SerializerMethodField()

    @extend_schema_field(BulletinAttachmentSerializer(many=True))
    def get_attachments(self, bulletin: Bulletin) -> list[dict[str, Any]]:
        if not queries.may_open_attachments(self.context["view"].viewer, bulletin):
            return []
        return [
            {
                "name": one.name,
                "size": one.size,
                "url": reverse("api:bulletin-attachment", args=[bulletin.pk, one.pk]),
            }
            for one in bulletin.attachments.all()
        ]


class BulletinQuerySerializer(serializers.Serializer[Any]):
    q = serializers.CharField(required=False, max_length=200, help_text="Words in the title or the text.")
    topic = serializers.ChoiceField(Topic.choices, required=False)
    status = serializers.ChoiceField(Status.choices, required=False)
    critical = serializers.BooleanField(required=False)
    since = DayField(required=False, help_text="Posted on this date or later.")


class OpenRoute(Route):
    """Without a token it gives the public bulletins."""

    permission_classes = []
    viewer: Actor | None = None

    def initial(self, request: Request, *args: Any, **kwargs: Any) -> None:
        if request.user.is_authenticated:
            super().initial(request, *args, **kwargs)
            self.viewer = self.actor
        else:
            GenericAPIView.initial(self, request, *args, **kwargs)
            self.at = arrival_of(request)

    def handle_exception(self, error: Exception) -> Response:
        unseen = self.viewer is None and isinstance(error, NotFound)
        return super().handle_exception(NotAuthenticated() if unseen else error)


class Bulletins(OpenRoute):
    @extend_schema(
        operation_id="bulletins_list",
        summary="List bulletins, newest first",
        parameters=[BulletinQuerySerializer],
        responses=BulletinSerializer(many=True),
    )
    def get(self, request: Request) -> Response:
        asked = dict(self.query(BulletinQuerySerializer))
        bulletins = queries.visible_bulletins(self.viewer, self.at)
        for word in asked.pop("q", "").split():
            bulletins = bulletins.filter(Q(title__icontains=word) | Q(text__icontains=word))
        if since := asked.pop("since", None):
            bulletins = bulletins.filter(posted_at__date__gte=since)
        return self.listed(bulletins.filter(**asked), BulletinSerializer)


class OneBulletin(OpenRoute):
    @extend_schema(summary="Read a bulletin", responses=BulletinSerializer)
    def get(self, request: Request, id: int) -> Response:
        bulletin = queries.get_bulletin(self.viewer, self.at, id)
        return Response(BulletinSerializer(bulletin, context={"view": self}).data)


class BulletinAttachment(OpenRoute, FileRoute):
    @extend_schema(
        summary="Download a bulletin's attachment",
        responses={(200, "application/octet-stream"): OpenApiTypes.BINARY},
    )
    def get(self, request: Request, id: int, attachment: int) -> FileResponse:
        return download(queries.get_attachment(self.viewer, self.at, id, attachment))


urlpatterns = [
    path("bulletins/", Bulletins.as_view(), name="bulletins"),
    path("bulletins/<int:id>/", OneBulletin.as_view(), name="bulletin"),
    path(
        "bulletins/<int:id>/attachments/<int:attachment>/",
        BulletinAttachment.as_view(),
        name="bulletin-attachment",
    ),
]
