from typing import Any

from django.db.models import F, Q
from django.urls import path
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from billing.closing.lines import owed_lines
from billing.statements.models import PRICED, Draft
from billing.statements.queries import LATEST_MONTH, visible_drafts
from portal.api.base import Route
from portal.api.fields import DkField, DollarsField, ExactField, MonthField
from portal.paging import InRuns
from transport.agreements.access import visible_agreements
from transport.balancing.queries import visible_balances
from transport.gas_day import month_span


class MonthQuery(serializers.Serializer[Any]):
    month = MonthField()
    agreement = serializers.CharField(required=False, help_text="An agreement's number.")


class StatementQuery(MonthQuery):
    month = MonthField(required=False)
    blocked = serializers.BooleanField(
        default=False, help_text="List the months whose draft is blocked instead."
    )


class BlockerSerializer(serializers.Serializer[Any]):
    kind = serializers.CharField()
    message = serializers.CharField()
    days = serializers.ListField(child=serializers.CharField())


class StatementSerializer(serializers.Serializer[Draft]):
    agreement = serializers.CharField(source="agreement.number")
    customer = serializers.CharField(source="agreement.customer.name")
    tariff = serializers.CharField(source="agreement.tariff_id")
    month = MonthField()
    first_day = serializers.DateField()
    last_day = serializers.DateField()
    status = serializers.CharField(
        source="state", help_text="issued; ready; estimate until the month ends; blocked or failed."
    )
    total = DollarsField(
        source="billed",
        allow_null=True,
        help_text="Positive is owed by the customer. Once issued, the statement plus its corrections.",
    )
    out_of_date_at = serializers.DateTimeField(
        allow_null=True, help_text="Since when the facts have differed from what was issued."
    )
    draft_total = DollarsField(
        source="total", allow_null=True, help_text="As the facts stand now, like the figures after it."
    )
    used_dk = DkField(source="used", allow_null=True)
    imbalance_dk = DkField(
        source="imbalance", allow_null=True, help_text="Positive: more was delivered than used."
    )
    tier = serializers.IntegerField(allow_null=True)
    cash_out = DollarsField(allow_null=True)
    blockers = BlockerSerializer(many=True)
    settled_at = serializers.DateTimeField()


class LineSerializer(serializers.Serializer[Any]):
    charge = serializers.CharField()
    description = serializers.CharField(source="label")
    dk = ExactField(allow_null=True, help_text="With the price, null on a flat charge.")
    price = ExactField(allow_null=True)
    amount = DollarsField()
    tier = serializers.CharField(allow_blank=True)
    priced_from = serializers.CharField(
        source="won", allow_blank=True, help_text="WACOG or index, on a cash-out."
    )
    estimated = serializers.BooleanField(help_text="Whether its price is an estimate.")
    working = serializers.CharField()
    tariff_paragraph = serializers.CharField(source="cite")


class OwedLineSerializer(LineSerializer):
    agreement = serializers.CharField(source="number")
    document = serializers.IntegerField(
        allow_null=True, help_text="The number of the statement or correction; null on a draft."
    )


class BalanceSerializer(serializers.Serializer[Any]):
    agreement = serializers.CharField(source="number")
    gas_day = serializers.DateField()
    used_dk = DkField(source="used")
    firm_dk = DkField(source="firm")
    nominated_dk = DkField(source="nominated")
    scheduled_dk = DkField(source="scheduled")
    received_dk = DkField(source="received")
    supplied_dk = DkField(source="supplied")
    replacement_dk = DkField(source="replacement")
    transported_dk = DkField(source="transported")
    imbalance_dk = DkField(source="imbalance", help_text="Positive: more was delivered than used.")
    carried_dk = DkField(source="carried", help_text="The part that goes on to the month's imbalance.")
    allowed_dk = DkField(source="allowed", allow_null=True, help_text="By a curtailment order.")
    daily_cash_out = DollarsField(source="cash_out", allow_null=True)
    as_scheduled = serializers.BooleanField(help_text="The pipeline reported no receipt.")
    estimated = serializers.BooleanField()
    treatment = serializers.CharField(allow_blank=True)


class Statements(Route):
    @extend_schema(
        summary="List statements", parameters=[StatementQuery], responses=StatementSerializer(many=True)
    )
    def get(self, request: Request) -> Response:
        asked = self.query(StatementQuery)
        drafts = visible_drafts(self.actor).defer("explanation", "causes")
        totalled = Q(status__in=PRICED) | Q(issued_total__isnull=False)
        drafts = drafts.exclude(status__in=PRICED) if asked["blocked"] else drafts.filter(totalled)
        if "month" in asked:
            drafts = drafts.filter(month=asked["month"])
        if "agreement" in asked:
            drafts = drafts.filter(agreement__number__iexact=asked["agreement"])
        return self.listed(InRuns(drafts, [LATEST_MONTH]), StatementSerializer)


class Lines(Route):
    @extend_schema(
        summary="List a month's charges, each with its working",
        parameters=[MonthQuery],
        responses=OwedLineSerializer(many=True),
    )
    def get(self, request: Request) -> Response:
        asked = self.query(MonthQuery)
        return self.listed(owed_lines(self.actor, asked["month"], asked.get("agreement")), OwedLineSerializer)


class Balances(Route):
    @extend_schema(
        summary="List a month's daily balances",
        parameters=[MonthQuery],
        responses=BalanceSerializer(many=True),
    )
    def get(self, request: Request) -> Response:
        asked = self.query(MonthQuery)
        agreements = visible_agreements(self.actor, month_span(asked["month"]))
        if "agreement" in asked:
            agreements = agreements.filter(number__iexact=asked["agreement"])
        days = visible_balances(self.actor, month_span(asked["month"])).filter(agreement__in=agreements)
        return self.listed(
            days.annotate(number=F("agreement__number")).order_by("agreement_id", "gas_day"),
            BalanceSerializer,
        )


urlpatterns = [
    path("statements/", Statements.as_view(), name="statements"),
    path("statements/lines/", Lines.as_view(), name="statement-lines"),
    path("daily-balances/", Balances.as_view(), name="daily-balances"),
]
