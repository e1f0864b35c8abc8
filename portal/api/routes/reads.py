from datetime import datetime
from typing import Any

from django.urls import path
from django.utils.dateparse import parse_datetime
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from portal.api.base import Route
from portal.api.fields import DayField, DkField, ExactField
from transport.agreements.access import get_agreement
from transport.gas_day import Span
from transport.metering.operations import METER_STAFF, record_reads
from transport.metering.rows import DayRow, DialRow, IntervalRow, PeriodRow, ReadRow
from transport.metering.units import UNITS
from transport.metering.viewing import MOST_DAYS_AT_ONCE, days_seen, hours_seen
from transport.metering.working import working

MOST_READS = 10_000
# Each kind's own fields: those that it needs, and those that it may have.
SHAPES: dict[type, tuple[set[str], set[str]]] = {
    DayRow: ({"gas_day", "quantity"}, {"estimated"}),
    IntervalRow: ({"start", "quantity"}, {"minutes"}),
    DialRow: ({"time", "register"}, set()),
    PeriodRow: ({"begin", "end", "quantity"}, {"estimated"}),
}
OF_ANY_KIND = {"meter", "unit", "pressure_psig", "temperature_f", "supercompressibility"}


class InstantField(serializers.DateTimeField):
    """A program knows its offset, and without one the hour that repeats in November would be a guess."""

    def to_internal_value(self, value: Any) -> datetime:
        try:
            at = parse_datetime(value) if isinstance(value, str) else None
        except ValueError:
            at = None
        if at is None or at.tzinfo is None:
            raise serializers.ValidationError(
                "Give a time with its offset, such as 2025-01-08T09:00:00-06:00."
            )
        return at


def raw(help_text: str) -> serializers.DecimalField:
    return serializers.DecimalField(None, None, required=False, help_text=help_text)


class ReadSerializer(serializers.Serializer[Any]):
    """A day (gas_day, quantity), an interval (start, quantity), a dial (time, register) or a billing period
    (begin, end, quantity)."""

    meter = serializers.CharField(max_length=200)
    unit = serializers.CharField(max_length=20, help_text=f"{', '.join(UNITS.values())}, in any letter case.")
    gas_day = DayField(required=False)
    start = InstantField(required=False, help_text="The interval's first instant, with its offset.")
    minutes = serializers.IntegerField(
        required=False, min_value=1, max_value=60, help_text="The interval's length: 60 unless given."
    )
    time = InstantField(required=False, help_text="When the dial was read, with its offset.")
    begin = DayField(required=False)
    end = DayField(required=False, help_text="The period's last day.")
    quantity = raw("In the unit given.")
    register = raw("What the dial showed.")
    estimated = serializers.BooleanField(required=False, help_text="For a day or a period.")
    pressure_psig = raw("Only for a volume that is not corrected for pressure.")
    temperature_f = raw("Needed with a pressure.")
    supercompressibility = raw("The multiplier, needed at 20 psig or more.")

    def to_internal_value(self, data: Any) -> Any:
        # A misspelt pressure or length must not pass for a read without one.
        if isinstance(data, dict) and (unknown := sorted(set(data) - set(self.fields))):
            raise serializers.ValidationError({name: ["A read has no such field."] for name in unknown})
        return super().to_internal_value(data)

    def validate(self, attrs: dict[str, Any]) -> ReadRow:
        given = set(attrs) - OF_ANY_KIND
        for kind, (needed, optional) in SHAPES.items():
            if needed <= given <= needed | optional:
                return kind(**attrs)
        raise serializers.ValidationError(
            "Give gas_day and quantity, start and quantity, time and register, or begin, end and quantity."
        )


class ReadBatchSerializer(serializers.Serializer[Any]):
    reads = ReadSerializer(many=True, allow_empty=False, max_length=MOST_READS)  # type: ignore[call-arg]


class ReadOutcomeSerializer(serializers.Serializer[Any]):
    added = serializers.IntegerField()
    corrected = serializers.IntegerField()
    unchanged = serializers.IntegerField()
    warnings = serializers.SerializerMethodField()

    def get_warnings(self, outcome: Any) -> list[str]:
        return [warning.message for warning in outcome.warnings]


class UseQuerySerializer(serializers.Serializer[Any]):
    agreement = serializers.CharField()
    begin = DayField(help_text="The first gas day.")
    end = DayField(help_text=f"The last gas day, for {MOST_DAYS_AT_ONCE} days at most.")

    def validate(self, attrs: dict[str, Any]) -> tuple[str, Span]:
        span = Span(attrs["begin"], attrs["end"])
        if not 1 <= span.days <= MOST_DAYS_AT_ONCE:
            raise serializers.ValidationError({"end": f"Ask for 1 to {MOST_DAYS_AT_ONCE} days."})
        return attrs["agreement"], span


class DayUseSerializer(serializers.Serializer[Any]):
    meter = serializers.CharField(source="site.number")
    gas_day = DayField()
    dk = DkField(source="use.dk", allow_null=True, help_text="Null where the day does not count.")
    estimated = serializers.BooleanField(source="use.estimated")
    flagged = serializers.SerializerMethodField(help_text="It counts, and staff have yet to review it.")
    reason = serializers.SerializerMethodField(help_text="Why it does not count.")
    working = serializers.SerializerMethodField(help_text="The conversion, step by step.")

    def get_flagged(self, day: Any) -> bool:
        return bool(day.use.flag)

    def get_reason(self, day: Any) -> str | None:
        return day.use.fault if day.use.dk is None else None

    def get_working(self, day: Any) -> list[str]:
        return working(day.use)


class HourUseSerializer(serializers.Serializer[Any]):
    start = serializers.DateTimeField()
    dk = ExactField(help_text="To six decimals. A gas day is rounded once, after its hours are added.")


class Reads(Route):
    takes_reads = True

    @extend_schema(
        summary="List an agreement's use by gas day",
        parameters=[UseQuerySerializer],
        responses=DayUseSerializer(many=True),
    )
    def get(self, request: Request) -> Response:
        number, span = self.query(UseQuerySerializer)
        days = days_seen(self.actor, self.at, get_agreement(self.actor, number), span)
        return self.listed(days, DayUseSerializer)

    @extend_schema(
        summary="Send a batch of reads",
        description="Staff, or a token limited to these meters. All are stored or none. A repeat changes "
        "nothing, and a changed value is a correction.",
        request=ReadBatchSerializer,
        responses={200: ReadOutcomeSerializer},
    )
    def post(self, request: Request) -> Response:
        self.actor.require(*METER_STAFF)
        outcome = record_reads(self.actor, self.at, self.body(ReadBatchSerializer)["reads"])
        return Response(ReadOutcomeSerializer(outcome).data)


class HourlyReads(Route):
    @extend_schema(
        summary="List an agreement's use by hour",
        description="Complete hours only.",
        parameters=[UseQuerySerializer],
        responses=HourUseSerializer(many=True),
    )
    def get(self, request: Request) -> Response:
        number, span = self.query(UseQuerySerializer)
        hours = hours_seen(self.actor, get_agreement(self.actor, number), span)
        return self.listed([{"start": at, "dk": round(dk, 6)} for at, dk in hours.items()], HourUseSerializer)


urlpatterns = [
    path("reads/", Reads.as_view(), name="reads"),
    path("reads/hourly/", HourlyReads.as_view(), name="hourly-reads"),
]
