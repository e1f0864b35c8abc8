from typing import Any

from django.urls import path
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from portal.api.base import Route
from portal.api.fields import DayField, DkField, DollarsField
from transport.actors import STAFF, Role
from transport.balancing.compliance import compliance
from transport.curtailments.board import Status, board
from transport.curtailments.models import Order
from transport.curtailments.operations import (
    adjust_order,
    cancel_order,
    deepen_order,
    extend_order,
    issue_order,
    restore_service,
)
from transport.curtailments.orders import get_order, live, visible_orders
from transport.curtailments.planning import Shortfall, plan_gas_day
from transport.gas_day import ALL_DAYS

TAGS = ["curtailments"]


class InstantField(serializers.DateTimeField):
    """With no offset it is Central Clock Time."""

    def to_internal_value(self, value: Any) -> Any:
        at = super().to_internal_value(value)
        if at.date() not in ALL_DAYS:
            raise serializers.ValidationError("Check the year.")
        return at


def optional_instant(help_text: str) -> InstantField:
    return InstantField(allow_null=True, default=None, help_text=help_text)


def optional_text(most: int, help_text: str) -> serializers.CharField:
    return serializers.CharField(allow_blank=True, default="", max_length=most, help_text=help_text)


class CurtailmentPlanQuestionSerializer(serializers.Serializer[Any]):
    receipt_point = serializers.CharField()
    gas_day = DayField()
    shortfall_dk = DkField(min_value=0)


class CurtailmentCutSerializer(serializers.Serializer[Any]):
    agreement = serializers.CharField(source="candidate.agreement.number")
    scheduled_dk = DkField(
        source="candidate.standing.flowing_dk", help_text="For sales service, expected use."
    )
    allowed_dk = DkField()
    priority = serializers.IntegerField(source="candidate.standing.priority")
    why = serializers.CharField()


class CurtailmentPlanSerializer(serializers.Serializer[Any]):
    cuts = CurtailmentCutSerializer(source="changed", many=True)
    unmet_dk = DkField()


class CurtailmentSerializer(serializers.Serializer[Order]):
    id = serializers.IntegerField()
    name = serializers.CharField()
    version = serializers.IntegerField()
    drill = serializers.BooleanField()
    cause = serializers.CharField(allow_blank=True)
    from_at = serializers.DateTimeField()
    until_at = serializers.DateTimeField(allow_null=True, help_text="Null: until further notice.")
    cancelled_at = serializers.DateTimeField(allow_null=True)


class CurtailmentLimitSerializer(serializers.Serializer[Any]):
    from_at = serializers.DateTimeField()
    until_at = serializers.DateTimeField(allow_null=True)
    allowed_dk = DkField(help_text="A day, above the firm quantity.")


class CurtailedAgreementSerializer(serializers.Serializer[Any]):
    agreement = serializers.CharField(source="row.agreement.number")
    firm_daily_dk = DkField(source="row.firm_dk")
    limits = CurtailmentLimitSerializer(source="row.restrictions", many=True)
    compliance = serializers.ChoiceField(Status.choices, source="row.status")
    burn_dk = DkField(
        source="row.burn_dk", allow_null=True, help_text="The last fresh hour as a rate a day, less firm."
    )
    read_until = serializers.DateTimeField(source="row.read_until", allow_null=True)
    acknowledged_at = serializers.DateTimeField(source="row.notice.acknowledgement.at", allow_null=True)
    excess_dk = DkField(source="kept.excess_dk", allow_null=True, help_text="So far.")
    penalty = DollarsField(source="kept.penalty", allow_null=True, help_text="So far.")


class CurtailmentFilterSerializer(serializers.Serializer[Any]):
    live = serializers.BooleanField(default=False, help_text="Only orders that are not over.")


class CurtailmentAllowanceSerializer(serializers.Serializer[Any]):
    agreement = serializers.CharField()
    allowed_dk = DkField(min_value=0, allow_null=True, help_text="Null leaves it out, or lifts its limit.")


class CurtailmentAdjustmentSerializer(serializers.Serializer[Any]):
    from_at = optional_instant("Null: at once.")
    adjustments = CurtailmentAllowanceSerializer(many=True, default=list)
    reason = optional_text(1000, "The operational reason, needed with any adjustment.")

    def validate_adjustments(self, rows: list[dict[str, Any]]) -> dict[str, Any]:
        if len({row["agreement"].lower() for row in rows}) < len(rows):
            raise serializers.ValidationError("Name each agreement once.")
        return {row["agreement"]: row["allowed_dk"] for row in rows}


class CurtailmentDeepeningSerializer(CurtailmentAdjustmentSerializer):
    shortfall_dk = DkField(min_value=0, help_text="The whole shortfall, in dk a day.")


class NewCurtailmentSerializer(CurtailmentDeepeningSerializer):
    points = serializers.ListField(child=serializers.CharField(), default=list, help_text="Receipt points.")
    state = optional_text(20, "In place of receipt points.")
    until_at = optional_instant("Null: until further notice.")
    drill = serializers.BooleanField(default=False)
    cause = optional_text(300, "Customers read this.")
    name = optional_text(60, "A name is used once, so giving one makes a repeated request harmless.")


class CurtailmentRestorationSerializer(serializers.Serializer[Any]):
    shortfall_dk = DkField(min_value=0, help_text="The shortfall that remains. 0 ends the order.")
    from_at = optional_instant("Null: at once.")


class CurtailmentExtensionSerializer(serializers.Serializer[Any]):
    until_at = InstantField(allow_null=True, help_text="Null: until further notice.")


class CurtailmentCancellationSerializer(serializers.Serializer[Any]):
    reason = serializers.CharField(max_length=1000)


class PlanRoute(Route):
    roles = STAFF

    @extend_schema(tags=TAGS, request=CurtailmentPlanQuestionSerializer, responses=CurtailmentPlanSerializer)
    def post(self, request: Request) -> Response:
        """Who would be cut for a shortfall, in the tariff's order. It changes nothing."""
        asked = self.body(CurtailmentPlanQuestionSerializer)
        plan = plan_gas_day(self.actor, asked["receipt_point"], asked["gas_day"], asked["shortfall_dk"])
        return Response(CurtailmentPlanSerializer(plan).data)


class Orders(Route):
    @extend_schema(
        tags=TAGS, parameters=[CurtailmentFilterSerializer], responses=CurtailmentSerializer(many=True)
    )
    def get(self, request: Request) -> Response:
        """The orders that limit any of the caller's agreements, newest first."""
        orders = visible_orders(self.actor, self.at)
        if self.query(CurtailmentFilterSerializer)["live"]:
            orders = orders.filter(live(self.at))
        return self.listed(orders, CurtailmentSerializer)

    @extend_schema(tags=TAGS, request=NewCurtailmentSerializer, responses={201: CurtailmentSerializer})
    def post(self, request: Request) -> Response:
        """Gas supply: plans an order, issues it and sends its notices."""
        self.actor.require(Role.GAS_SUPPLY)
        asked = self.body(NewCurtailmentSerializer)
        adjustments, reason = asked.pop("adjustments"), asked.pop("reason")
        order = issue_order(self.actor, self.at, Shortfall(**asked), adjustments, reason)
        return Response(CurtailmentSerializer(order).data, 201)


class OneOrder(Route):
    @extend_schema(tags=TAGS, responses=CurtailmentSerializer)
    def get(self, request: Request, pk: int) -> Response:
        return Response(CurtailmentSerializer(get_order(self.actor, self.at, pk)).data)


class BoardRoute(Route):
    @extend_schema(tags=TAGS, responses=CurtailedAgreementSerializer(many=True))
    def get(self, request: Request, pk: int) -> Response:
        """Each of the caller's agreements under the order: its limits, its burn and its penalty so far."""
        order = get_order(self.actor, self.at, pk)
        rows = sorted(board(self.actor, self.at, order), key=lambda row: row.agreement.number)
        kept = compliance(self.actor, self.at, order, rows)
        pairs = [{"row": row, "kept": kept.get(row.agreement.pk)} for row in rows]
        return self.listed(pairs, CurtailedAgreementSerializer)


class StepRoute(Route):
    roles = (Role.GAS_SUPPLY,)

    @staticmethod
    def answer(order: Order) -> Response:
        return Response(CurtailmentSerializer(order).data)


class Deepen(StepRoute):
    @extend_schema(tags=TAGS, request=CurtailmentDeepeningSerializer, responses=CurtailmentSerializer)
    def post(self, request: Request, pk: int) -> Response:
        """Cuts further, in the tariff's order."""
        return self.answer(deepen_order(self.actor, self.at, pk, **self.body(CurtailmentDeepeningSerializer)))


class Adjust(StepRoute):
    @extend_schema(tags=TAGS, request=CurtailmentAdjustmentSerializer, responses=CurtailmentSerializer)
    def post(self, request: Request, pk: int) -> Response:
        """Sets the named agreements' allowances, and nobody else's."""
        asked = self.body(CurtailmentAdjustmentSerializer)
        return self.answer(adjust_order(self.actor, self.at, pk, asked.pop("adjustments"), **asked))


class Extend(StepRoute):
    @extend_schema(tags=TAGS, request=CurtailmentExtensionSerializer, responses=CurtailmentSerializer)
    def post(self, request: Request, pk: int) -> Response:
        """Moves the order's end later."""
        return self.answer(extend_order(self.actor, self.at, pk, **self.body(CurtailmentExtensionSerializer)))


class Restore(StepRoute):
    @extend_schema(tags=TAGS, request=CurtailmentRestorationSerializer, responses=CurtailmentSerializer)
    def post(self, request: Request, pk: int) -> Response:
        """Gives gas back, the highest priority first."""
        asked = self.body(CurtailmentRestorationSerializer)
        return self.answer(restore_service(self.actor, self.at, pk, **asked))


class Cancel(StepRoute):
    @extend_schema(tags=TAGS, request=CurtailmentCancellationSerializer, responses=CurtailmentSerializer)
    def post(self, request: Request, pk: int) -> Response:
        """Withdraws the order as if it had never been given."""
        return self.answer(
            cancel_order(self.actor, self.at, pk, **self.body(CurtailmentCancellationSerializer))
        )


urlpatterns = [
    path("curtailments/", Orders.as_view(), name="curtailments"),
    path("curtailments/plan/", PlanRoute.as_view(), name="curtailment-plan"),
    path("curtailments/<int:pk>/", OneOrder.as_view(), name="curtailment"),
    path("curtailments/<int:pk>/agreements/", BoardRoute.as_view(), name="curtailment-agreements"),
    path("curtailments/<int:pk>/deepen/", Deepen.as_view(), name="curtailment-deepen"),
    path("curtailments/<int:pk>/adjust/", Adjust.as_view(), name="curtailment-adjust"),
    path("curtailments/<int:pk>/extend/", Extend.as_view(), name="curtailment-extend"),
    path("curtailments/<int:pk>/restore/", Restore.as_view(), name="curtailment-restore"),
    path("curtailments/<int:pk>/cancel/", Cancel.as_view(), name="curtailment-cancel"),
]
