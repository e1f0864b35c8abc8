"""Files in, their templates, and exports."""

from typing import Any

from django.http import HttpResponseBase
from django.urls import path
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from portal.api.base import FileRoute, Route
from portal.api.fields import MonthField, UploadField
from portal.files.exports import export_response, exports_for
from portal.files.options import Options
from portal.files.sources import Source, kind_of
from portal.files.uploads import kinds_for, upload
from portal.pages.files.downloads import attachment
from portal.tasks.files import start
from transport.loads.models import Status
from transport.loads.queries import content_of, get_load, visible_loads
from transport.refusals import Problem, Refusal

TAGS = ["files"]


class UploadSerializer(serializers.Serializer[Any]):
    file = UploadField()
    kind = serializers.CharField(required=False, help_text="Unless the file's name starts with it.")
    dry_run = serializers.BooleanField(default=False, help_text="Checks the file, and stores no row.")
    again = serializers.BooleanField(required=False, help_text="Loads rows that were loaded before.")
    sheet = serializers.CharField(required=False, max_length=500)
    encoding = serializers.CharField(required=False, max_length=500)
    date_order = serializers.ChoiceField(["mdy", "dmy", "ymd"], required=False)
    decimal_mark = serializers.ChoiceField(["point", "comma"], required=False)
    meter = serializers.CharField(required=False, max_length=500)
    series = serializers.CharField(required=False, max_length=500)
    unit = serializers.CharField(required=False, max_length=500)
    timezone = serializers.CharField(required=False, max_length=500)
    reason = serializers.CharField(required=False, max_length=500, help_text="Staff's override.")


class FindingSerializer(serializers.Serializer[Any]):
    message = serializers.CharField()
    row = serializers.IntegerField(allow_null=True)
    column = serializers.CharField(allow_null=True, allow_blank=True)


class LoadSerializer(serializers.Serializer[Any]):
    id = serializers.IntegerField()
    name = serializers.CharField(allow_blank=True)
    kind = serializers.CharField()
    status = serializers.CharField(help_text=f"One of: {', '.join(Status.values)}.")
    sent_at = serializers.DateTimeField(help_text="Deadlines are judged by this.")
    sender = serializers.CharField()
    rows = serializers.IntegerField()
    added = serializers.IntegerField()
    corrected = serializers.IntegerField()
    unchanged = serializers.IntegerField()
    problem_count = serializers.IntegerField()


class LoadDetailSerializer(LoadSerializer):
    problems = FindingSerializer(many=True)
    notes = FindingSerializer(many=True)


def _problem(message: str, row: int | None, column: str | None, option: str | None) -> Problem:
    place = ", ".join(filter(None, [row and f"Row {row}", column]))  # type: ignore[list-item]
    return Problem(f"{place}: {message}" if place else message, option or "file", "file_refused")


class Files(Route):
    parser_classes = [MultiPartParser]

    @extend_schema(tags=TAGS, responses=LoadSerializer(many=True))
    def get(self, request: Request) -> Response:
        """Every file that your organization has sent, newest first."""
        return self.listed(visible_loads(self.actor).defer("notes", "problems", "preview"), LoadSerializer)

    @extend_schema(
        tags=TAGS, request=UploadSerializer, responses={200: LoadDetailSerializer, 202: LoadDetailSerializer}
    )
    def post(self, request: Request) -> Response:
        """Loads a file whole or not at all. A large one answers 202: ask for it until it has a result."""
        body = self.body(UploadSerializer)
        file, named, dry_run = body.pop("file"), body.pop("kind", ""), body.pop("dry_run")
        options, kinds = Options(**body), {kind.name: kind for kind in kinds_for(self.actor)}
        kind = kinds.get(named or getattr(kind_of(file.name, options), "name", ""))
        if kind is None:
            raise Refusal(f"Say what the file holds, as one of: {', '.join(kinds)}.", field="kind")
        source = Source(file.name, kind, file.read())
        load = start(upload(self.actor, self.at, source, options, dry_run=dry_run))
        load.refresh_from_db()
        if load.status == Status.REFUSED:
            raise Refusal(_problem(**finding) for finding in load.problems)
        return Response(LoadDetailSerializer(load).data, 202 if load.under_way else 200)


class OneFile(Route):
    @extend_schema(tags=TAGS, responses=LoadDetailSerializer)
    def get(self, request: Request, pk: int) -> Response:
        """What came of one file."""
        return Response(LoadDetailSerializer(get_load(self.actor, pk)).data)


class Original(FileRoute):
    @extend_schema(tags=TAGS, responses={(200, "application/octet-stream"): OpenApiTypes.BINARY})
    def get(self, request: Request, pk: int) -> HttpResponseBase:
        """The file as it was sent."""
        load = get_load(self.actor, pk)
        return attachment(load.name, content_of(load))


class FileColumnSerializer(serializers.Serializer[Any]):
    name = serializers.CharField()
    holds = serializers.CharField(source="type.value")
    needed = serializers.BooleanField(source="required")
    help = serializers.CharField(allow_blank=True)


class LayoutSerializer(serializers.Serializer[Any]):
    name = serializers.CharField(allow_blank=True)
    columns = FileColumnSerializer(many=True)


class FileKindSerializer(serializers.Serializer[Any]):
    kind = serializers.CharField(source="name")
    help = serializers.CharField()
    layouts = LayoutSerializer(many=True)


class Kinds(Route):
    @extend_schema(tags=TAGS, responses=FileKindSerializer(many=True))
    def get(self, request: Request) -> Response:
        """The kinds of file that you may send, each with its columns."""
        return self.listed(kinds_for(self.actor), FileKindSerializer)


class ExportSerializer(serializers.Serializer[Any]):
    kind = serializers.CharField(source="name")
    help = serializers.CharField()
    columns = serializers.ListField(child=serializers.CharField())


class Exports(Route):
    @extend_schema(tags=TAGS, responses=ExportSerializer(many=True))
    def get(self, request: Request) -> Response:
        """The exports that you may take."""
        return self.listed(exports_for(self.actor), ExportSerializer)


class ExportQuery(serializers.Serializer[Any]):
    month = MonthField()


class Export(FileRoute):
    @extend_schema(tags=TAGS, parameters=[ExportQuery], responses={(200, "text/csv"): OpenApiTypes.STR})
    def get(self, request: Request, kind: str) -> HttpResponseBase:
        """A month as CSV."""
        return export_response(self.actor, self.at, kind, self.query(ExportQuery)["month"])


urlpatterns = [
    path("files/", Files.as_view(), name="files"),
    path("files/<int:pk>/", OneFile.as_view(), name="file"),
    path("files/<int:pk>/original/", Original.as_view(), name="file-original"),
    path("file-kinds/", Kinds.as_view(), name="file-kinds"),
    path("exports/", Exports.as_view(), name="exports"),
    path("exports/<slug:kind>/", Export.as_view(), name="export"),
]
