from typing import Any

from django.urls import path
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from billing.extensions.models import Status
from billing.extensions.queries import visible_extensions
from billing.extensions.rules import POLICIES
from portal.api.base import Route
from portal.api.fields import DollarsField, ExactField
from portal.api.routes.gas_cost import WorkedLineSerializer
from transport.actors import STAFF, Role


class ExtensionQuery(serializers.Serializer[Any]):
    agreement = serializers.CharField(required=False)


class ExtensionPaymentSerializer(serializers.Serializer[Any]):
    label = serializers.CharField()  # type: ignore[assignment]
    due_on = serializers.DateField()
    principal = DollarsField()
    interest = DollarsField()
    posted_at = serializers.DateTimeField(allow_null=True)


class ExtensionSerializer(serializers.Serializer[Any]):
    number = serializers.CharField()
    agreement = serializers.CharField(source="agreement.number")
    name = serializers.CharField()
    kind = serializers.CharField(help_text=", ".join(POLICIES))
    status = serializers.CharField(help_text=", ".join(Status.values))
    contribution = DollarsField()
    surety = serializers.CharField(allow_blank=True)
    secured_through = serializers.DateField(allow_null=True)
    financed = DollarsField(allow_null=True)
    interest_percent = ExactField(allow_null=True)
    lines = WorkedLineSerializer(many=True)
    payments = ExtensionPaymentSerializer(many=True)


class Extensions(Route):
    roles = (Role.CUSTOMER, *STAFF)

    @extend_schema(
        summary="List contributions for extensions and equipment",
        parameters=[ExtensionQuery],
        responses=ExtensionSerializer(many=True),
    )
    def get(self, request: Request) -> Response:
        found = visible_extensions(self.actor).prefetch_related("payments")
        if number := self.query(ExtensionQuery).get("agreement"):
            found = found.filter(agreement__number__iexact=number)
        return self.listed(found, ExtensionSerializer)


urlpatterns = [path("extensions/", Extensions.as_view(), name="extensions")]
