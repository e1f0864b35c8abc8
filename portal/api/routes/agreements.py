from typing import Any

from django.urls import path
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from portal.api.base import Route
from portal.api.fields import DkField, ExactField
from transport.agreements.access import latest_visible_terms, visible_agreements, visible_runs
from transport.agreements.models import Agreement
from transport.agreements.queries import appointments_by_agreement, rates_by_agreement, terms_by_agreement
from transport.agreements.timeline import open_end
from transport.gas_day import CENTRAL
from transport.refusals import NotFound


class ProvisionsSerializer(serializers.Serializer[Any]):
    meter = serializers.CharField(source="row.meter.number")
    receipt_point = serializers.CharField(source="row.receipt_point", allow_null=True)
    max_daily_dk = DkField(source="row.max_daily_dk", allow_null=True)
    firm_daily_dk = DkField(source="row.firm_daily_dk", allow_null=True)
    other_arrangements = serializers.BooleanField(source="row.other_arrangements")
    community = serializers.CharField(source="row.community", allow_blank=True)


class RunSerializer(serializers.Serializer[Any]):
    start = serializers.DateField()
    end = serializers.DateField(allow_null=True)


class AgreementSerializer(ProvisionsSerializer, RunSerializer):
    """An agreement with its terms today, or on the nearest day that the caller may see."""

    id = serializers.IntegerField(source="agreement.pk")
    agreement = serializers.CharField(source="agreement.number")
    customer = serializers.CharField(source="agreement.customer.name")
    tariff = serializers.CharField(source="agreement.tariff_id")


class TermsSerializer(ProvisionsSerializer, RunSerializer):
    pass


class AppointmentSerializer(RunSerializer):
    organization = serializers.CharField(source="row.organization.name")
    role = serializers.CharField(source="row.role", help_text="agent or shipper")


class NegotiatedRateSerializer(RunSerializer):
    rate_per_dk = ExactField(source="row.rate_per_dk")


class AgreementHistorySerializer(serializers.Serializer[Any]):
    agreement = serializers.CharField()
    terms = TermsSerializer(many=True)
    appointments = AppointmentSerializer(many=True)
    negotiated_rates = NegotiatedRateSerializer(many=True)


class Agreements(Route):
    @extend_schema(summary="List the agreements that you can see", responses=AgreementSerializer(many=True))
    def get(self, request: Request) -> Response:
        agreements = visible_agreements(self.actor).select_related("customer")
        page: list[Agreement] = list(self.paginate_queryset(agreements) or [])
        terms = latest_visible_terms(self.actor, [row.pk for row in page], CENTRAL.day_of(self.at))
        rows = [
            {"agreement": row, "start": row.start, "end": row.end, "row": terms[row.pk]}
            for row in page
            if row.pk in terms
        ]
        return self.get_paginated_response(AgreementSerializer(rows, many=True).data)


class AgreementHistory(Route):
    @extend_schema(
        summary="An agreement's terms, agents and rates over time", responses=AgreementHistorySerializer
    )
    def get(self, request: Request, id: int) -> Response:
        agreement = visible_agreements(self.actor).filter(pk=id).first()
        if agreement is None:
            raise NotFound

        def runs(rows: dict[int, list[Any]]) -> list[dict[str, Any]]:
            seen = visible_runs(self.actor, agreement, rows.get(id, []))
            return [{"start": span.first, "end": open_end(span), "row": row} for span, row in seen]

        history = {
            "agreement": agreement.number,
            "terms": runs(terms_by_agreement([id])),
            "appointments": runs(appointments_by_agreement([id])),
            "negotiated_rates": runs(rates_by_agreement([id])),
        }
        return Response(AgreementHistorySerializer(history).data)


urlpatterns = [
    path("agreements/", Agreements.as_view(), name="agreements"),
    path("agreements/<int:id>/", AgreementHistory.as_view(), name="agreement"),
]
