from datetime import date
from typing import Any

from django.urls import path
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from billing.charges.summary import rate_summary
from billing.prices.queries import quotes_of_month
from billing.prices.rules import series_rules
from portal.api.base import Route
from portal.api.fields import DayField, ExactField
from transport.gas_day import CENTRAL, LATEST_DAY, Span, month_of
from transport.refusals import NotFound
from transport.tariffs.queries import tariff_book
from transport.tariffs.schema import TariffVersion


class TariffDaySerializer(serializers.Serializer[Any]):
    day = DayField(required=False, help_text="A gas day; today's by default.")


class TariffRatesSerializer(serializers.Serializer[Any]):
    """A price is null where the tariff has no such charge, or the price is not entered."""

    code = serializers.CharField(source="version.code")
    name = serializers.CharField(source="version.name")
    state = serializers.CharField(source="version.state")
    service = serializers.CharField(source="version.service", help_text="transportation or sales")
    interruptible = serializers.BooleanField(source="version.interruptible")
    example = serializers.BooleanField(source="version.example")
    effective_from = serializers.DateField(source="version.effective_from")
    basic = ExactField(allow_null=True)
    small_meter_basic = ExactField(source="version.basic.small_meter_rate", allow_null=True)
    basic_per = serializers.CharField(source="version.basic.per", help_text="month or day")
    delivery_per_dk = ExactField(source="delivery", allow_null=True)
    minimum_delivery_per_dk = ExactField(source="version.min_rate", allow_null=True)
    gas_per_dk = ExactField(source="gas", allow_null=True)
    riders_per_dk = ExactField(source="riders", allow_null=True, help_text="With the fuel charge.")
    total_per_dk = ExactField(source="total", allow_null=True)


class TariffVersionSerializer(serializers.Serializer[Any]):
    start = serializers.DateField()
    end = serializers.DateField(allow_null=True)
    terms = serializers.DictField(help_text="The whole version, with the keys of a tariff file.")


class Tariffs(Route):
    @extend_schema(
        summary="List the tariffs in force on a day, with their rates",
        operation_id="tariffs_list",
        parameters=[TariffDaySerializer],
        responses=TariffRatesSerializer(many=True),
    )
    def get(self, request: Request) -> Response:
        day: date = self.query(TariffDaySerializer).get("day") or CENTRAL.day_of(self.at)
        versions = tariff_book().in_force(day)
        quotes = quotes_of_month(series_rules(versions), month_of(day))
        return self.listed(rate_summary(versions, quotes, day), TariffRatesSerializer)


class TariffVersions(Route):
    @extend_schema(
        summary="A tariff's versions, newest first, with tiers, cycles and readings",
        operation_id="tariff_versions_list",
        responses=TariffVersionSerializer(many=True),
    )
    def get(self, request: Request, code: str) -> Response:
        runs = tariff_book().runs(code.upper())
        if not runs:
            raise NotFound("There is no such tariff.")
        return self.listed([_version(*run) for run in reversed(runs)], TariffVersionSerializer)


def _version(span: Span, version: TariffVersion) -> dict[str, Any]:
    end = None if span.last == LATEST_DAY else span.last
    return {"start": span.first, "end": end, "terms": version.model_dump(mode="json")}


urlpatterns = [
    path("tariffs/", Tariffs.as_view(), name="tariffs"),
    path("tariffs/<str:code>/", TariffVersions.as_view(), name="tariff"),
]
