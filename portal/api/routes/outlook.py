"""The month ahead, what-ifs, hindsight, automatic nomination and the forecast by receipt point."""

from typing import Any

from django.urls import path
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from billing.outlook.ahead import Scenario, outlooks, what_if
from billing.outlook.hindsight import hindsight
from portal.api.base import Route
from portal.api.fields import DayField, DkField, DollarsField, ExactField, MonthField
from transport.actors import CLIENTS, STAFF
from transport.agreements.access import get_agreement, visible_agreements
from transport.gas_day import CENTRAL, month_span
from transport.refusals import Refusal
from transport.suggestions.mandates import start_automatic, stop_automatic, visible_mandates
from transport.suggestions.points import forecast_by_point
from transport.tables import PRICE


class MonthEndSerializer(serializers.Serializer[Any]):
    imbalance_dk = DkField(source="position.imbalance", allow_null=True, help_text="Received less used.")
    tier = serializers.IntegerField(source="position.tier", allow_null=True)
    price = ExactField(source="cash_out_price.price", allow_null=True)
    cash_out = DollarsField(allow_null=True, help_text="Positive is owed. Null while no price is known.")
    tier_cost = DollarsField(allow_null=True, help_text="Against the 100% price.")
    estimate = serializers.BooleanField()


class OutlookSerializer(serializers.Serializer[Any]):
    agreement = serializers.CharField(source="inputs.agreement")
    month = MonthField(source="expected.month")
    whole_month = serializers.BooleanField(
        source="expected.whole_month", help_text="Else only days you serve."
    )
    rough = serializers.BooleanField(source="expected.prospect.forecast.rough")
    low_dk = DkField(source="expected.projected.low", allow_null=True, help_text="Of the imbalance's range.")
    high_dk = DkField(source="expected.projected.high", allow_null=True)
    month_end = MonthEndSerializer(source="bill")


class DayQuantitySerializer(serializers.Serializer[Any]):
    gas_day = DayField()
    dk = DkField()


class ScenarioSerializer(serializers.Serializer[Any]):
    agreement = serializers.CharField()
    nominations = serializers.ListField(child=DayQuantitySerializer(), required=False, max_length=31)
    uses = serializers.ListField(child=DayQuantitySerializer(), required=False, max_length=31)
    take_suggestions = serializers.BooleanField(required=False, help_text="On open days not named above.")
    use_percent = serializers.DecimalField(5, 1, required=False, help_text="Of the forecast.")
    price = serializers.DecimalField(**PRICE, required=False, help_text="For both WACOG and the index.")


class HindsightSerializer(serializers.Serializer[Any]):
    agreement = serializers.CharField(source="agreement.number")
    month = MonthField()
    unread_days = serializers.IntegerField(source="unread")
    actual = MonthEndSerializer()
    suggested = MonthEndSerializer()


class LimitsSerializer(serializers.Serializer[Any]):
    agreement = serializers.CharField()
    least_dk = DkField()
    most_dk = DkField()


class MandateSerializer(LimitsSerializer):
    user = serializers.CharField(help_text="In whose name the nominations are made.")
    started_at = serializers.DateTimeField()


class OneAgreementSerializer(serializers.Serializer[Any]):
    agreement = serializers.CharField()


class PointForecastSerializer(serializers.Serializer[Any]):
    receipt_point = serializers.CharField()
    gas_day = DayField()
    forecast_dk = DkField(help_text="Use less firm gas, before any curtailment.")
    nominated_dk = DkField()
    difference_dk = DkField(help_text="Nominated less forecast, over agreements that have a forecast.")
    agreements = serializers.IntegerField()
    without_forecast = serializers.IntegerField()
    without_nomination = serializers.IntegerField()


class OutlookQuery(serializers.Serializer[Any]):
    agreement = serializers.CharField(required=False, help_text="An agreement's number.")


class HindsightQuery(OutlookQuery):
    month = MonthField()


class _ByAgreement(Route):
    def page_of_ids(self, asked: dict[str, Any]) -> list[int]:
        agreements = visible_agreements(self.actor, month_span(asked.get("month") or CENTRAL.day_of(self.at)))
        if "agreement" in asked:
            agreements = agreements.filter(number__iexact=asked["agreement"])
        return list(self.paginate_queryset(agreements.values_list("pk", flat=True)) or [])


class Outlooks(_ByAgreement):
    @extend_schema(parameters=[OutlookQuery], responses=OutlookSerializer(many=True))
    def get(self, request: Request) -> Response:
        """How this month will end. `limit` and `offset` count agreements, with a forecast or not."""
        ids = self.page_of_ids(self.query(OutlookQuery))
        found = outlooks(self.actor, self.at, ids)
        rows = [found[pk] for pk in ids if pk in found]
        return self.get_paginated_response(OutlookSerializer(rows, many=True).data)


class WhatIf(Route):
    @extend_schema(request=ScenarioSerializer, responses=MonthEndSerializer)
    def post(self, request: Request) -> Response:
        """How this month would end with other nominations, use or prices. Nothing is stored."""
        body = self.body(ScenarioSerializer)
        agreement = get_agreement(self.actor, body.pop("agreement"))
        outlook = outlooks(self.actor, self.at, [agreement.pk]).get(agreement.pk)
        if outlook is None:
            raise Refusal(
                "A what-if needs transportation service this month, and a recent read.", field="agreement"
            )
        for name in ("nominations", "uses"):
            body[name] = {item["gas_day"]: item["dk"] for item in body.get(name, ())}
        return Response(MonthEndSerializer(what_if(outlook, Scenario(**body))).data)


class PastMonth(_ByAgreement):
    @extend_schema(parameters=[HindsightQuery], responses=HindsightSerializer(many=True))
    def get(self, request: Request) -> Response:
        """A past month as it was, and with every suggestion taken. `limit` and `offset` count agreements."""
        asked = self.query(HindsightQuery)
        ids = self.page_of_ids(asked)
        found = hindsight(self.actor, self.at, ids, asked["month"])
        rows = [found[pk] for pk in ids if pk in found]
        return self.get_paginated_response(HindsightSerializer(rows, many=True).data)


class Automatic(Route):
    @extend_schema(responses=MandateSerializer(many=True))
    def get(self, request: Request) -> Response:
        """The agreements that are nominated automatically."""
        return self.listed(visible_mandates(self.actor, self.at), MandateSerializer)

    @extend_schema(request=LimitsSerializer, responses={201: MandateSerializer})
    def post(self, request: Request) -> Response:
        """Switches it on in the caller's name, or changes its limits."""
        mandate = start_automatic(self.actor, self.at, **self.body(LimitsSerializer))
        return Response(MandateSerializer(mandate).data, status=201)


class StopAutomatic(Route):
    roles = CLIENTS

    @extend_schema(request=OneAgreementSerializer, responses={204: None})
    def post(self, request: Request) -> Response:
        """Switches it off. Nominations that it has made still stand."""
        stop_automatic(self.actor, self.at, **self.body(OneAgreementSerializer))
        return Response(status=204)


class Points(Route):
    roles = STAFF

    @extend_schema(responses=PointForecastSerializer(many=True))
    def get(self, request: Request) -> Response:
        """Forecast against nominated at each receipt point, for a week from today's gas day."""
        return self.listed(forecast_by_point(self.actor, self.at).days, PointForecastSerializer)


urlpatterns = [
    path("outlook/", Outlooks.as_view(), name="outlook"),
    path("outlook/what-if/", WhatIf.as_view(), name="what-if"),
    path("outlook/hindsight/", PastMonth.as_view(), name="hindsight"),
    path("outlook/receipt-points/", Points.as_view(), name="forecast-by-point"),
    path("automatic-nominations/", Automatic.as_view(), name="automatic-nominations"),
    path("automatic-nominations/stop/", StopAutomatic.as_view(), name="automatic-nominations-stop"),
]
