"""Asking gas supply to accept a late or over-maximum nomination."""

from typing import Any

from django.urls import path
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from portal.api.base import Route
from portal.api.idempotency import KEY, created_once
from portal.api.routes.nominations import QuantitySerializer, single_request
from transport.actors import CLIENTS
from transport.nominations import rules
from transport.nominations.exception_requests import (
    ask_for_exception,
    get_request,
    visible_requests,
    withdraw_exception,
)


class NewExceptionSerializer(QuantitySerializer):
    reason = serializers.CharField(max_length=5000, help_text="Why gas supply should accept it.")


class ExceptionSerializer(NewExceptionSerializer):
    id = serializers.IntegerField()
    asked_at = serializers.DateTimeField()
    asked_by = serializers.CharField()
    cause = serializers.CharField(help_text="Why the tariff's rules refuse it.")
    status = serializers.CharField(help_text="waiting, accepted, refused or withdrawn.")
    decided_at = serializers.DateTimeField(allow_null=True)
    answer = serializers.CharField(allow_blank=True, help_text="Gas supply's reason.")
    receipt = serializers.IntegerField(source="submission_id", allow_null=True)


class Exceptions(Route):
    @extend_schema(responses=ExceptionSerializer(many=True))
    def get(self, request: Request) -> Response:
        """Requests for an exception, newest first."""
        return self.listed(visible_requests(self.actor), ExceptionSerializer)

    @extend_schema(parameters=[KEY], request=NewExceptionSerializer, responses={201: ExceptionSerializer})
    def post(self, request: Request) -> Response:
        """Asks for an exception. Nothing is nominated until gas supply accepts it."""
        body = self.body(NewExceptionSerializer)
        reason = body.pop("reason")

        def ask() -> Any:
            with single_request():
                return ExceptionSerializer(
                    ask_for_exception(self.actor, self.at, rules.Request(**body), reason)
                ).data

        return created_once(self, ask)


class OneException(Route):
    @extend_schema(responses=ExceptionSerializer)
    def get(self, request: Request, pk: int) -> Response:
        """One request, with gas supply's answer once there is one."""
        return Response(ExceptionSerializer(get_request(self.actor, pk)).data)


class Withdraw(Route):
    roles = CLIENTS

    @extend_schema(request=None, responses=ExceptionSerializer)
    def post(self, request: Request, pk: int) -> Response:
        """Withdraws a request that is still waiting."""
        return Response(ExceptionSerializer(withdraw_exception(self.actor, self.at, pk)).data)


urlpatterns = [
    path("nomination-exceptions/", Exceptions.as_view(), name="nomination-exceptions"),
    path("nomination-exceptions/<int:pk>/", OneException.as_view(), name="nomination-exception"),
    path(
        "nomination-exceptions/<int:pk>/withdraw/", Withdraw.as_view(), name="nomination-exception-withdraw"
    ),
]
