"""Sending nominations, and their history."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

from django.urls import path
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from portal.api.base import Route
from portal.api.errors import ProblemSerializer
from portal.api.fields import DayField, DkField
from portal.api.idempotency import KEY, created_once
from transport.nominations import rules
from transport.nominations.history import get_nomination, get_submission, visible_nominations
from transport.nominations.operations import NOMINATORS, submit_nominations
from transport.nominations.outstanding import standing_nominations
from transport.nominations.preview import preview_nominations
from transport.refusals import Refusal

LARGEST_BATCH = 10_000


class QuantitySerializer(serializers.Serializer[Any]):
    agreement = serializers.CharField(max_length=200, help_text="The agreement's number.")
    begin = DayField(help_text="The first gas day.")
    end = DayField(help_text="The last gas day.")
    dk = DkField(help_text="Dk a day. 0 cancels.")
    imbalance_dk = DkField(required=False, help_text="The part of `dk` that is to clear an imbalance.")


class BatchItemSerializer(QuantitySerializer):
    last_seen = serializers.IntegerField(
        required=False,
        min_value=0,
        help_text="From `/delivery-points/`. If these days have changed since, the request is refused.",
    )


def reason_field() -> serializers.CharField:
    return serializers.CharField(
        required=False,
        allow_blank=True,
        max_length=5000,
        help_text="Staff only: why a late or over-maximum nomination is accepted.",
    )


class NewNominationSerializer(BatchItemSerializer):
    reason = reason_field()


class BatchSerializer(serializers.Serializer[Any]):
    nominations = serializers.ListField(child=BatchItemSerializer(), min_length=1, max_length=LARGEST_BATCH)
    reason = reason_field()


class NominationSerializer(QuantitySerializer):
    id = serializers.IntegerField()
    imbalance_dk = DkField()
    receipt = serializers.IntegerField(source="submission_id", help_text="The number of its submission.")
    arrived_at = serializers.DateTimeField()
    cycle = serializers.CharField(allow_blank=True, help_text="Of its first day. Blank if that had closed.")
    automatic = serializers.BooleanField()
    submitted_by = serializers.CharField(source="submission.actor")
    on_behalf = serializers.BooleanField(source="submission.on_behalf", help_text="Entered by the utility.")
    reason = serializers.CharField(source="submission.reason", allow_blank=True)


class SubmissionSerializer(serializers.Serializer[Any]):
    receipt = serializers.IntegerField(source="submission.pk")
    arrived_at = serializers.DateTimeField(source="submission.arrived_at")
    nominations = NominationSerializer(many=True)


class DifferenceSerializer(serializers.Serializer[Any]):
    index = serializers.IntegerField()
    agreement = serializers.CharField()
    begin = DayField()
    end = DayField()
    was_dk = DkField(allow_null=True)
    dk = DkField()


class PreviewSerializer(serializers.Serializer[Any]):
    problems = ProblemSerializer(many=True, help_text="Any of these would refuse the batch.")
    warnings = ProblemSerializer(many=True, help_text="Likely slips.")
    changes = DifferenceSerializer(many=True)


class StandingSerializer(serializers.Serializer[Any]):
    nomination = NominationSerializer()
    last_day = DayField()
    runs_out = serializers.BooleanField(help_text="It ends soon, and the day after has no nomination.")


class HistoryQuery(serializers.Serializer[Any]):
    agreement = serializers.CharField(required=False)
    gas_day = DayField(required=False, help_text="Only nominations that name this day.")


# Made once: copying a serializer's fields for each request would slow the rush before a deadline.
NEW_NOMINATION, NOMINATION = NewNominationSerializer(), NominationSerializer()


class Nominations(Route):
    @extend_schema(parameters=[HistoryQuery], responses=NominationSerializer(many=True))
    def get(self, request: Request) -> Response:
        """Every accepted nomination, newest first, including those since replaced."""
        asked, rows = self.query(HistoryQuery), visible_nominations(self.actor)
        if "agreement" in asked:
            rows = rows.filter(agreement__number__iexact=asked["agreement"])
        if "gas_day" in asked:
            rows = rows.filter(begin__lte=asked["gas_day"], end__gte=asked["gas_day"])
        # Joined, they would be read for a marketer's whole history before one page is cut from it.
        page = rows.select_related(None).prefetch_related("agreement__customer", "submission__organization")
        return self.listed(page, NominationSerializer)

    @extend_schema(parameters=[KEY], request=NewNominationSerializer, responses={201: NominationSerializer})
    def post(self, request: Request) -> Response:
        """Nominates one quantity for a run of gas days."""
        body = NEW_NOMINATION.run_validation(request.data)
        reason = body.pop("reason", "")

        def submit() -> Any:
            with single_request():
                accepted = submit_nominations(self.actor, self.at, [rules.Request(**body)], reason=reason)
            return NOMINATION.to_representation(accepted.nominations[0])

        return created_once(self, submit)


@contextmanager
def single_request() -> Iterator[None]:
    """A request that is not a batch has no index."""
    try:
        yield
    except Refusal as refusal:
        refusal.problems = [replace(problem, index=None) for problem in refusal.problems]
        raise


class OneNomination(Route):
    @extend_schema(responses=NominationSerializer)
    def get(self, request: Request, pk: int) -> Response:
        """One nomination."""
        return Response(NominationSerializer(get_nomination(self.actor, pk)).data)


class Batch(Route):
    roles = NOMINATORS

    @extend_schema(parameters=[KEY], request=BatchSerializer, responses={201: SubmissionSerializer})
    def post(self, request: Request) -> Response:
        """Accepts every nomination or none. Later items replace earlier ones for the days that they name."""
        body = self.body(BatchSerializer)
        requests = [rules.Request(**item) for item in body["nominations"]]

        def submit() -> Any:
            accepted = submit_nominations(self.actor, self.at, requests, reason=body.get("reason", ""))
            return SubmissionSerializer(accepted).data

        return created_once(self, submit)


class Check(Route):
    roles = NOMINATORS

    @extend_schema(request=BatchSerializer, responses=PreviewSerializer)
    def post(self, request: Request) -> Response:
        """What a batch would change and why it would be refused. Nothing is stored."""
        requests = [rules.Request(**item) for item in self.body(BatchSerializer)["nominations"]]
        return Response(PreviewSerializer(preview_nominations(self.actor, self.at, requests)).data)


class Receipt(Route):
    @extend_schema(responses=SubmissionSerializer)
    def get(self, request: Request, pk: int) -> Response:
        """The receipt for a submission."""
        submission, rows = get_submission(self.actor, pk)
        return Response(SubmissionSerializer({"submission": submission, "nominations": rows}).data)


class Standing(Route):
    @extend_schema(responses=StandingSerializer(many=True))
    def get(self, request: Request) -> Response:
        """Nominations for more than a week that are still in force, soonest to end first."""
        return self.listed(standing_nominations(self.actor, self.at), StandingSerializer)


urlpatterns = [
    path("nominations/", Nominations.as_view(), name="nominations"),
    path("nominations/<int:pk>/", OneNomination.as_view(), name="nomination"),
    path("nominations/batch/", Batch.as_view(), name="nomination-batch"),
    path("nominations/check/", Check.as_view(), name="nomination-check"),
    path("nominations/receipts/<int:pk>/", Receipt.as_view(), name="nomination-receipt"),
    path("nominations/standing/", Standing.as_view(), name="nominations-standing"),
]
