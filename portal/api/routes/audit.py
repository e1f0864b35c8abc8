from typing import Any

from django.urls import path
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from portal.api.base import Route
from portal.api.fields import DayField
from transport.audit.queries import audit_trail

LOOKUPS = {"agreement": "agreement__number__iexact", "begin": "at__date__gte", "end": "at__date__lte"}


class AuditQuery(serializers.Serializer[Any]):
    agreement = serializers.CharField(required=False)
    begin = DayField(required=False, help_text="A calendar day, in Central time.")
    end = DayField(required=False)


class AuditEntrySerializer(serializers.Serializer[Any]):
    at = serializers.DateTimeField()
    by = serializers.CharField(source="actor")
    via = serializers.CharField(help_text="page, api, command, task or link.")
    action = serializers.CharField(help_text="Such as `nomination.submitted`.")
    summary = serializers.CharField()
    agreement = serializers.CharField(source="agreement.number", allow_null=True)


class AuditTrail(Route):
    @extend_schema(parameters=[AuditQuery], responses=AuditEntrySerializer(many=True))
    def get(self, request: Request) -> Response:
        """Who did what and when, newest first."""
        asked = {LOOKUPS[name]: value for name, value in self.query(AuditQuery).items()}
        return self.listed(audit_trail(self.actor).filter(**asked), AuditEntrySerializer)


urlpatterns = [path("audit-trail/", AuditTrail.as_view(), name="audit-trail")]
