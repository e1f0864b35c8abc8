"""The nomination grid's data."""

from dataclasses import asdict
from typing import Any

from django.http import HttpResponse
from django.urls import path
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.utils.urls import replace_query_param

from portal.api.base import FileRoute, Route
from portal.api.fields import DayField, DkField, UploadField
from portal.api.routes.suggestions import SuggestionSerializer
from portal.desk.grid import Choice, grid, grid_standings, grid_suggestions
from portal.desk.workbook import read_edits, workbook_response
from portal.spreadsheets import XLSX
from transport.nominations.operations import NOMINATORS


class GridChoiceQuery(serializers.Serializer[Any]):
    begin = DayField(required=False, help_text="Today's gas day by default.")
    end = DayField(required=False, help_text="By default, far enough for a week of open days.")
    search = serializers.CharField(required=False, help_text="Part of a number or of a customer's name.")
    agreement = serializers.CharField(required=False)
    receipt_point = serializers.CharField(required=False)
    gaps = serializers.BooleanField(required=False, help_text="Only points that lack a nomination now due.")


class GridQuery(GridChoiceQuery):
    offset = serializers.IntegerField(required=False, min_value=0, max_value=10**9)
    limit = serializers.IntegerField(required=False, min_value=1, max_value=1000)


class GridCurtailmentSerializer(serializers.Serializer[Any]):
    order = serializers.CharField()
    allowed_dk = DkField(help_text="For the hours under the order.")
    hours = serializers.IntegerField()
    whole_day = serializers.BooleanField()


class GridCellSerializer(serializers.Serializer[Any]):
    state = serializers.CharField(help_text="open, intraday, closed or suspended.")
    due = serializers.BooleanField(help_text="It should be nominated by the next main deadline.")
    receipt_point = serializers.CharField(allow_null=True)
    max_daily_dk = DkField(allow_null=True)
    dk = DkField(allow_null=True, help_text="The nomination in force.")
    imbalance_dk = DkField(help_text="The part of `dk` that is to clear an imbalance.")
    automatic = serializers.BooleanField()
    left_to_automatic = serializers.BooleanField(
        help_text="No nomination yet, and an automatic one is coming."
    )
    confirmed_dk = DkField(allow_null=True)
    cut_reason = serializers.CharField(allow_blank=True)
    curtailment = GridCurtailmentSerializer(allow_null=True)


class GridUseSerializer(serializers.Serializer[Any]):
    average_dk = DkField(help_text="Over those of the last seven gas days that have a read.")
    days = serializers.IntegerField()
    last_day = DayField()
    last_dk = DkField()


class GridImbalanceSerializer(serializers.Serializer[Any]):
    dk = DkField(help_text="Month to date. Positive: delivered more than used.")
    percent = DkField(allow_null=True)
    tier = serializers.IntegerField()
    through = DayField()


class GridRowSerializer(serializers.Serializer[Any]):
    agreement = serializers.CharField()
    agreement_id = serializers.IntegerField()
    customer = serializers.CharField()
    tariff = serializers.CharField()
    last_seen = serializers.IntegerField(help_text="Send it with a nomination to protect a colleague's.")
    week_before = serializers.DictField(
        child=DkField(), help_text="By gas day: what was nominated, less any part to clear an imbalance."
    )
    days = serializers.ListField(
        child=GridCellSerializer(allow_null=True), help_text="Null on a day that you do not serve."
    )


class GridDaySerializer(serializers.Serializer[Any]):
    gas_day = DayField()
    holiday = serializers.CharField(allow_blank=True)


class GridDeadlineSerializer(serializers.Serializer[Any]):
    closes_at = serializers.DateTimeField()
    wording = serializers.CharField(help_text="The same on the tariff's clock.")
    cycle = serializers.CharField()
    intraday = serializers.BooleanField()
    begin = DayField()
    end = DayField()
    tariffs = serializers.ListField(child=serializers.CharField())


class GridSerializer(serializers.Serializer[Any]):
    server_time = serializers.DateTimeField()
    today = DayField()
    user = serializers.IntegerField()
    may_nominate = serializers.BooleanField()
    on_behalf = serializers.BooleanField()
    count = serializers.IntegerField(help_text="Delivery points on all pages.")
    receipt_points = serializers.ListField(child=serializers.CharField())
    deadlines = GridDeadlineSerializer(many=True)
    days = GridDaySerializer(many=True)
    results = GridRowSerializer(many=True)
    next = serializers.URLField(allow_null=True)


class Grid(Route):
    @extend_schema(parameters=[GridQuery], responses=GridSerializer)
    def get(self, request: Request) -> Response:
        """Delivery points by gas day, with the next deadlines. Send changes to `/nominations/batch/`."""
        choice = Choice(**self.query(GridQuery))
        found, after = grid(self.actor, self.at, choice), choice.offset + choice.limit
        more = replace_query_param(request.build_absolute_uri(), "offset", after)
        return Response(found | {"next": more if after < found["count"] else None})


class GridStandingSerializer(serializers.Serializer[Any]):
    agreement = serializers.CharField()
    recent_use = GridUseSerializer(allow_null=True)
    imbalance = GridImbalanceSerializer(allow_null=True)


class GridStandingsSerializer(serializers.Serializer[Any]):
    results = GridStandingSerializer(many=True)


class GridStandings(Route):
    @extend_schema(parameters=[GridQuery], responses=GridStandingsSerializer)
    def get(self, request: Request) -> Response:
        """Recent use and the month's imbalance, for each row of the grid that has the same parameters."""
        return Response({"results": grid_standings(self.actor, self.at, Choice(**self.query(GridQuery)))})


class GridSuggestionsSerializer(serializers.Serializer[Any]):
    results = SuggestionSerializer(many=True)


class GridSuggestions(Route):
    @extend_schema(parameters=[GridQuery], responses=GridSuggestionsSerializer)
    def get(self, request: Request) -> Response:
        """A suggestion for each open cell of the grid that has the same parameters."""
        found = grid_suggestions(self.actor, self.at, Choice(**self.query(GridQuery)))
        return Response(GridSuggestionsSerializer({"results": found}).data)


class GridWorkbook(FileRoute):
    roles = NOMINATORS

    @extend_schema(parameters=[GridChoiceQuery], responses={(200, XLSX): OpenApiTypes.BINARY})
    def get(self, request: Request) -> HttpResponse:
        """The grid as a workbook, to edit and send to `/grid/workbook/edits/`."""
        return workbook_response(self.actor, self.at, Choice(**self.query(GridChoiceQuery)))


class WorkbookSerializer(serializers.Serializer[Any]):
    file = UploadField()


class EditedCellSerializer(serializers.Serializer[Any]):
    agreement = serializers.CharField()
    gas_day = DayField()
    dk = serializers.CharField(help_text="As it was written, so it may yet be refused.")
    last_seen = serializers.IntegerField(help_text="As of the download.")


class EditsSerializer(serializers.Serializer[Any]):
    cells = EditedCellSerializer(many=True)
    notes = serializers.ListField(child=serializers.CharField())
    problems = serializers.ListField(child=serializers.CharField(), help_text="What was left out, and why.")


class GridEdits(Route):
    roles = NOMINATORS
    parser_classes = [MultiPartParser]

    @extend_schema(request=WorkbookSerializer, responses=EditsSerializer)
    def post(self, request: Request) -> Response:
        """The cells that were edited in a workbook. It stores nothing: send them to `/nominations/batch/`."""
        return Response(asdict(read_edits(self.actor, self.body(WorkbookSerializer)["file"].read())))


urlpatterns = [
    path("grid/", Grid.as_view(), name="grid"),
    path("grid/standings/", GridStandings.as_view(), name="grid-standings"),
    path("grid/suggestions/", GridSuggestions.as_view(), name="grid-suggestions"),
    path("grid/workbook/", GridWorkbook.as_view(), name="grid-workbook"),
    path("grid/workbook/edits/", GridEdits.as_view(), name="grid-edits"),
]
