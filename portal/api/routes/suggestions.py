"""Suggested nominations."""

from typing import Any

from django.urls import path
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from portal.api.base import Route
from portal.api.fields import DayField, DkField
from transport.agreements.access import visible_agreements
from transport.gas_day import CENTRAL, DAY, EARLIEST_DAY, Span
from transport.nominations.queries import timetables
from transport.suggestions.queries import suggestions
from transport.suggestions.steering import Held

DAYS_UNLESS_ASKED = 7


class SuggestionQuery(serializers.Serializer[Any]):
    agreement = serializers.CharField(required=False, help_text="An agreement's number.")
    begin = DayField(required=False, help_text="Nominations for earlier days are taken to stand.")
    end = DayField(required=False, help_text="A week ahead unless given. Forecasts reach 16 days or more.")


class SuggestionSerializer(serializers.Serializer[Any]):
    agreement = serializers.CharField()
    gas_day = DayField(source="suggestion.gas_day")
    dk = DkField(source="suggestion.dk", allow_null=True, help_text="Null if too little is known.")
    forecast_dk = DkField(source="suggestion.forecast_dk", allow_null=True, help_text="All of the day's use.")
    firm_dk = DkField(source="suggestion.firm_dk", help_text="The part of it that is firm gas.")
    correction_dk = DkField(source="suggestion.correction_dk", help_text="Negative draws down a surplus.")
    imbalance_dk = DkField(source="suggestion.imbalance_dk", help_text="Send this with the nomination.")
    held_by = serializers.ChoiceField([it.value for it in Held], source="suggestion.held", allow_null=True)
    rough = serializers.BooleanField(help_text="The forecast rests on few or old reads.")
    reason = serializers.CharField()


class Suggestions(Route):
    @extend_schema(parameters=[SuggestionQuery], responses=SuggestionSerializer(many=True))
    def get(self, request: Request) -> Response:
        """A suggestion for each open gas day. Each takes it that those before it are nominated.

        `limit` and `offset` count agreements, so that an agreement's days stay on one page.
        """
        asked, today = self.query(SuggestionQuery), CENTRAL.day_of(self.at)
        begin = asked.get("begin", EARLIEST_DAY)
        span = Span(begin, asked.get("end") or max(begin, today) + DAYS_UNLESS_ASKED * DAY)
        agreements = visible_agreements(self.actor, Span(max(begin, today - DAY), span.last))
        agreements = agreements.filter(tariff__in=timetables(self.at).nominating_codes)
        if "agreement" in asked:
            agreements = agreements.filter(number__iexact=asked["agreement"])
        page = self.paginate_queryset(agreements.values_list("pk", flat=True)) or []
        found = list(suggestions(self.actor, self.at, list(page), span))
        return self.get_paginated_response(SuggestionSerializer(found, many=True).data)


urlpatterns = [path("suggestions/", Suggestions.as_view(), name="suggestions")]
