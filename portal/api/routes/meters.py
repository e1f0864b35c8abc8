"""What stands behind the reads: meters, their tests, and heating values."""

from typing import Any

from django.urls import path
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from portal.api.base import Route
from portal.api.fields import DayField, ExactField
from transport.agreements.access import get_agreement, visible_agreements
from transport.agreements.queries import nearest_terms
from transport.gas_day import CENTRAL, Span
from transport.metering.outages import telemetry
from transport.metering.schedules import open_requests, schedules, verdict, visible_tests
from transport.metering.viewing import exchanges_seen, last_day_seen, visible_heating_values

TAGS = ["reads"]


class MeterQuery(serializers.Serializer[Any]):
    agreement = serializers.CharField()


class ExchangeSerializer(serializers.Serializer[Any]):
    exchanged_at = serializers.DateTimeField()
    old_register = ExactField()
    new_register = ExactField()
    note = serializers.CharField(allow_blank=True)


class MeterSerializer(serializers.Serializer[Any]):
    """Telemetry and dates are null unless you serve the agreement today."""

    meter = serializers.CharField(source="meter.number")
    altitude_factor = ExactField(source="meter.altitude_factor", allow_null=True)
    register_dials = serializers.IntegerField(source="meter.register_dials", allow_null=True)
    meter_cfh = serializers.IntegerField(source="meter.cfh", allow_null=True)
    read_through = serializers.DateTimeField(source="telemetry.read_through", allow_null=True)
    silent = serializers.BooleanField(source="telemetry.silent", allow_null=True)
    calibration_due = DayField(source="schedule.calibration_due", allow_null=True)
    flow_test_due = DayField(source="schedule.flow_test_due", allow_null=True)
    test_requested_for = DayField(source="request.wanted_on", allow_null=True)
    exchanges = ExchangeSerializer(many=True)


class MeterTestSerializer(serializers.Serializer[Any]):
    agreement = serializers.CharField(source="agreement.number")
    meter = serializers.CharField(source="meter.number")
    kind = serializers.CharField(help_text="calibration or flow.")
    tested_on = DayField()
    tester = serializers.CharField()
    error_percent = ExactField(help_text="Positive: the meter ran fast.")
    findings = serializers.CharField(allow_blank=True)
    corrects_from = DayField(allow_null=True)
    verdict = serializers.SerializerMethodField()

    def get_verdict(self, test: Any) -> str:
        return verdict(test)


class HeatingValueSerializer(serializers.Serializer[Any]):
    receipt_point = serializers.CharField()
    date = DayField(help_text="It holds from this gas day.")
    btu_per_cf = ExactField()
    recorded_at = serializers.DateTimeField()
    superseded_at = serializers.DateTimeField(allow_null=True, help_text="When it was corrected.")


class Meter(Route):
    @extend_schema(tags=TAGS, parameters=[MeterQuery], responses=MeterSerializer)
    def get(self, request: Request) -> Response:
        """An agreement's meter, on the last day that you may see."""
        agreement = get_agreement(self.actor, self.query(MeterQuery)["agreement"])
        pk, today = agreement.pk, CENTRAL.day_of(self.at)
        meter = nearest_terms([pk], last_day_seen(self.actor, agreement, today))[pk].meter
        found: dict[str, Any] = {"meter": meter, "exchanges": exchanges_seen(self.actor, agreement)}
        if visible_agreements(self.actor, Span(today, today)).filter(pk=pk).exists():
            found["telemetry"] = next(iter(telemetry(self.at, [pk])), None)
            found["schedule"] = schedules([meter.pk])[meter.pk]
            found["request"] = open_requests(self.actor).filter(agreement=pk).first()
        return Response(MeterSerializer(found).data)


class MeterTests(Route):
    @extend_schema(tags=TAGS, responses=MeterTestSerializer(many=True))
    def get(self, request: Request) -> Response:
        """Calibration records, newest first."""
        return self.listed(visible_tests(self.actor), MeterTestSerializer)


class HeatingValues(Route):
    @extend_schema(tags=TAGS, responses=HeatingValueSerializer(many=True))
    def get(self, request: Request) -> Response:
        """Those of your receipt points, newest first."""
        return self.listed(visible_heating_values(self.actor), HeatingValueSerializer)


urlpatterns = [
    path("meter/", Meter.as_view(), name="meter"),
    path("meter-tests/", MeterTests.as_view(), name="meter-tests"),
    path("heating-values/", HeatingValues.as_view(), name="heating-values"),
]
