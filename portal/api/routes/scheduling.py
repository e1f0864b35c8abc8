"""What a scheduler looks at: delivery points, gas days, totals, allocations and holidays."""

from typing import Any

from django.urls import path
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from portal.api.base import Route
from portal.api.fields import DayField, DkField
from portal.gas_days import gas_days
from transport.agreements.access import get_agreement, visible_agreements
from transport.gas_day import CENTRAL, EARLIEST_DAY, LATEST_DAY, Span
from transport.nominations.allocations import visible_allocations
from transport.nominations.business_days import holidays_in
from transport.nominations.history import day_history, visible_cuts
from transport.nominations.outstanding import delivery_points, nominating_agreements
from transport.nominations.totals import totals_by_cycle
from transport.refusals import Refusal

MOST_POINT_DAYS = 50_000


class DeadlineSerializer(serializers.Serializer[Any]):
    closes_at = serializers.DateTimeField(help_text="A request that arrives in this second is in time.")
    cycle = serializers.CharField(source="cycle.code")
    begin = DayField(source="days.first")
    end = DayField(source="days.last")


class DeliveryPointSerializer(serializers.Serializer[Any]):
    agreement = serializers.CharField(source="service.number")
    customer = serializers.CharField(source="service.customer.name")
    tariff = serializers.CharField(source="service.tariff")
    receipt_point = serializers.CharField(source="service.point.name")
    max_daily_dk = DkField(source="service.max_daily_dk", allow_null=True)
    first_open_day = DayField()
    next_deadline = DeadlineSerializer()
    missing_days = serializers.ListField(child=DayField(), help_text="Due next, and not nominated.")
    last_seen = serializers.IntegerField(
        help_text="Send it with a nomination to avoid overwriting a colleague."
    )


class ScheduledDaySerializer(serializers.Serializer[Any]):
    agreement = serializers.CharField(source="service.number")
    gas_day = DayField(source="day")
    open_cycle = DeadlineSerializer(source="due", allow_null=True, help_text="Null once the day has closed.")
    holiday = serializers.CharField(allow_blank=True)
    nominated_dk = DkField(allow_null=True)
    confirmed_dk = DkField(allow_null=True)
    cut_reason = serializers.CharField(allow_blank=True)
    curtailment = serializers.CharField(
        source="limit.order", allow_null=True, help_text="The order in force."
    )
    scheduled_dk = DkField()
    received_dk = DkField(
        source="schedule.receipt", allow_null=True, help_text="The pipeline's report, if any."
    )
    used_dk = DkField(source="use.dk", allow_null=True)


class DayStepSerializer(serializers.Serializer[Any]):
    at = serializers.DateTimeField()
    kind = serializers.CharField(help_text="nominated or cut.")
    dk = DkField()
    status = serializers.CharField(help_text="in force, replaced or lapsed.")
    by = serializers.CharField()
    note = serializers.CharField(allow_blank=True)
    receipt = serializers.IntegerField(allow_null=True)


class ConfirmationCutSerializer(serializers.Serializer[Any]):
    agreement = serializers.CharField()
    gas_day = DayField()
    nominated_dk = DkField()
    confirmed_dk = DkField()
    reason = serializers.CharField()


class CycleTotalSerializer(serializers.Serializer[Any]):
    gas_day = DayField()
    receipt_point = serializers.CharField()
    shipper = serializers.CharField()
    cycle = serializers.CharField()
    change_dk = DkField()
    nominated_dk = DkField(help_text="As it stood when the cycle closed.")


class AllocationShareSerializer(serializers.Serializer[Any]):
    agreement = serializers.CharField()
    value = serializers.DecimalField(7, 2, help_text="A rank, a percentage, or 1 for a swing point.")


class AllocationSerializer(serializers.Serializer[Any]):
    receipt_point = serializers.CharField()
    shipper = serializers.CharField()
    start = DayField()
    end = DayField(allow_null=True)
    method = serializers.CharField(help_text="ranked, percentage or swing.")
    shares = AllocationShareSerializer(many=True)


class HolidaySerializer(serializers.Serializer[Any]):
    day = DayField()
    name = serializers.CharField()


class DayQuery(serializers.Serializer[Any]):
    gas_day = DayField()


class AgreementDayQuery(DayQuery):
    agreement = serializers.CharField()


class DaysQuery(serializers.Serializer[Any]):
    agreement = serializers.CharField(required=False, help_text="Every delivery point, if left out.")
    begin = DayField()
    end = DayField()


class YearQuery(serializers.Serializer[Any]):
    year = serializers.IntegerField(required=False, min_value=EARLIEST_DAY.year, max_value=LATEST_DAY.year)


class DeliveryPoints(Route):
    @extend_schema(responses=DeliveryPointSerializer(many=True))
    def get(self, request: Request) -> Response:
        """The transportation agreements that you serve, each with its next deadline and its gaps."""
        page = self.paginate_queryset(nominating_agreements(self.actor, self.at).values_list("pk", flat=True))
        points = delivery_points(self.actor, self.at, page)
        return self.get_paginated_response(DeliveryPointSerializer(points, many=True).data)


class Days(Route):
    @extend_schema(parameters=[DaysQuery], responses=ScheduledDaySerializer(many=True))
    def get(self, request: Request) -> Response:
        """Nominated, confirmed, scheduled, received and used, by agreement and gas day."""
        asked = self.query(DaysQuery)
        span = Span(asked["begin"], asked["end"])
        if not span.days:
            raise Refusal("The last day is before the first.", field="end")
        agreements = visible_agreements(self.actor, span)
        if "agreement" in asked:
            agreements = agreements.filter(number__iexact=asked["agreement"])
        ids = list(agreements.values_list("pk", flat=True))
        if len(ids) * span.days > MOST_POINT_DAYS:
            raise Refusal(
                "That is too many days. Ask for fewer, or for one agreement.", field="end", code="too_large"
            )
        return self.listed(gas_days(self.actor, self.at, ids, span), ScheduledDaySerializer)


class DayHistory(Route):
    @extend_schema(parameters=[AgreementDayQuery], responses=DayStepSerializer(many=True))
    def get(self, request: Request) -> Response:
        """Who changed one gas day and when, newest first."""
        asked = self.query(AgreementDayQuery)
        agreement = get_agreement(self.actor, asked["agreement"])
        return self.listed(day_history(self.actor, agreement, asked["gas_day"]), DayStepSerializer)


class Cuts(Route):
    @extend_schema(responses=ConfirmationCutSerializer(many=True))
    def get(self, request: Request) -> Response:
        """Days on which less is confirmed than was nominated, latest first."""
        return self.listed(visible_cuts(self.actor), ConfirmationCutSerializer)


class Totals(Route):
    @extend_schema(parameters=[DayQuery], responses=CycleTotalSerializer(many=True))
    def get(self, request: Request) -> Response:
        """A gas day's nominations by receipt point, shipper and cycle."""
        day = self.query(DayQuery)["gas_day"]
        return self.listed(totals_by_cycle(self.actor, self.at, day), CycleTotalSerializer)


class Allocations(Route):
    @extend_schema(responses=AllocationSerializer(many=True))
    def get(self, request: Request) -> Response:
        """Predetermined allocations on file. Without one, a cut is shared pro rata."""
        return self.listed(visible_allocations(self.actor), AllocationSerializer)


class Holidays(Route):
    @extend_schema(parameters=[YearQuery], responses=HolidaySerializer(many=True))
    def get(self, request: Request) -> Response:
        """The holidays on which no business-day deadline falls. This year's, unless another is named."""
        year = self.query(YearQuery).get("year", CENTRAL.day_of(self.at).year)
        return self.listed([holiday for holiday in holidays_in(year) if holiday.observed], HolidaySerializer)


urlpatterns = [
    path("delivery-points/", DeliveryPoints.as_view(), name="delivery-points"),
    path("nominations/days/", Days.as_view(), name="nomination-days"),
    path("nominations/days/history/", DayHistory.as_view(), name="nomination-day-history"),
    path("nominations/cuts/", Cuts.as_view(), name="nomination-cuts"),
    path("nominations/totals/", Totals.as_view(), name="nomination-totals"),
    path("allocations/", Allocations.as_view(), name="allocations"),
    path("holidays/", Holidays.as_view(), name="holidays"),
]
