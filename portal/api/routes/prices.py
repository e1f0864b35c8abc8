from typing import Any

from django.urls import path
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from billing.prices.operations import PriceRow, record_prices, series_name
from billing.prices.queries import prices_in_force
from portal.api.base import Route
from portal.api.fields import DayField, ExactField, MonthField
from transport.actors import STAFF
from transport.gas_day import month_span


class PriceQuery(serializers.Serializer[Any]):
    series = serializers.CharField(required=False)
    month = MonthField(required=False)


class PriceSerializer(serializers.Serializer[Any]):
    series = serializers.CharField()
    date = DayField()
    price = ExactField()
    flag = serializers.CharField(allow_blank=True, help_text="Why it deserves a second look.")


class NewPriceSerializer(serializers.Serializer[Any]):
    series = serializers.CharField(max_length=80)
    date = DayField()
    price = serializers.DecimalField(max_digits=14, decimal_places=6)


class Prices(Route):
    roles = STAFF  # index prices are licensed; a customer sees those on its own statements

    @extend_schema(
        summary="List the prices in force", parameters=[PriceQuery], responses=PriceSerializer(many=True)
    )
    def get(self, request: Request) -> Response:
        asked, prices = self.query(PriceQuery), prices_in_force()
        if "series" in asked:
            prices = prices.filter(series=series_name(asked["series"]))
        if "month" in asked:
            prices = prices.filter(date__range=(asked["month"], month_span(asked["month"]).last))
        return self.listed(prices, PriceSerializer)

    @extend_schema(
        summary="Record or correct a price", request=NewPriceSerializer, responses={201: PriceSerializer}
    )
    def post(self, request: Request) -> Response:
        row = PriceRow(**self.body(NewPriceSerializer))
        record_prices(self.actor, self.at, [row])
        price = prices_in_force().get(series=series_name(row.series), date=row.date)
        return Response(PriceSerializer(price).data, 201)


urlpatterns = [path("prices/", Prices.as_view(), name="prices")]
