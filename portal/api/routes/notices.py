from typing import Any

from django.urls import path
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from portal.api.base import Route
from transport.actors import CLIENTS
from transport.notices.acknowledging import acknowledge
from transport.notices.models import Notice
from transport.notices.operations import mark_read
from transport.notices.queries import awaiting_answer, awaits_answer, get_notice, inbox, visible_notices

TAGS = ["notices"]


class NoticeSerializer(serializers.Serializer[Notice]):
    id = serializers.IntegerField()
    kind = serializers.CharField(help_text="Such as `curtailment.issued`.")
    subject = serializers.CharField()
    body = serializers.CharField(allow_blank=True)
    link = serializers.CharField(allow_blank=True, help_text="A path in the portal.")
    agreement = serializers.CharField(source="agreement.number", allow_null=True)
    urgent = serializers.BooleanField()
    created_at = serializers.DateTimeField()
    replaced_by = serializers.IntegerField(source="replaced_by_id", allow_null=True)
    needs_acknowledging = serializers.SerializerMethodField()
    acknowledged_at = serializers.DateTimeField(source="acknowledgement.at", allow_null=True)
    acknowledged_by = serializers.CharField(source="acknowledgement.by", allow_null=True)

    def get_fields(self) -> dict[str, Any]:
        # The name is taken as a class attribute.
        return super().get_fields() | {
            "data": serializers.DictField(help_text="The same facts, for programs.")
        }

    def get_needs_acknowledging(self, notice: Notice) -> bool:
        return awaits_answer(notice, self.context["view"].actor)


class NoticeFilterSerializer(serializers.Serializer[Any]):
    kind = serializers.CharField(required=False, help_text="A kind or its start, such as `curtailment`.")
    after = serializers.IntegerField(required=False, min_value=0, help_text="Only notices with a greater id.")
    unread = serializers.BooleanField(default=False, help_text="Only those not yet marked as read.")
    unacknowledged = serializers.BooleanField(default=False, help_text="Only those that need acknowledging.")


class Notices(Route):
    @extend_schema(tags=TAGS, parameters=[NoticeFilterSerializer], responses=NoticeSerializer(many=True))
    def get(self, request: Request) -> Response:
        """The caller's notices, newest first."""
        asked = self.query(NoticeFilterSerializer)
        notices = awaiting_answer(self.actor) if asked["unacknowledged"] else visible_notices(self.actor)
        notices = notices.filter(kind__startswith=asked.get("kind", ""), pk__gt=asked.get("after", 0))
        if asked["unread"]:
            notices = notices.filter(pk__in=inbox(self.actor).filter(read_at=None).values("notice"))
        return self.listed(notices, NoticeSerializer)


class MarkAllRead(Route):
    @extend_schema(tags=TAGS, request=None, responses={204: None})
    def post(self, request: Request) -> Response:
        """Marks all of the caller's notices as read. That acknowledges none."""
        mark_read(self.actor, self.at)
        return Response(status=204)


class OneNotice(Route):
    @extend_schema(tags=TAGS, responses=NoticeSerializer)
    def get(self, request: Request, pk: int) -> Response:
        return Response(NoticeSerializer(get_notice(self.actor, pk), context={"view": self}).data)


class Acknowledge(Route):
    roles = CLIENTS

    @extend_schema(tags=TAGS, request=None, responses=NoticeSerializer)
    def post(self, request: Request, pk: int) -> Response:
        """Acknowledges a curtailment notice. The first acknowledgement stands, so a repeat is harmless."""
        acknowledge(self.actor, self.at, pk)
        return Response(NoticeSerializer(get_notice(self.actor, pk), context={"view": self}).data)


urlpatterns = [
    path("notices/", Notices.as_view(), name="notices"),
    path("notices/read/", MarkAllRead.as_view(), name="notices-read"),
    path("notices/<int:pk>/", OneNotice.as_view(), name="notice"),
    path("notices/<int:pk>/acknowledge/", Acknowledge.as_view(), name="notice-acknowledge"),
]
