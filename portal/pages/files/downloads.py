import io
from typing import Any

from django.http import FileResponse, Http404, HttpRequest, HttpResponseBase

from portal.files.exports import export_response
from portal.files.kit import Layout, Type
from portal.files.uploads import kinds_for
from portal.pages.files.views import template_name
from portal.pages.kit import Page
from portal.spreadsheets import XLSX, csv_response, open_workbook
from transport.actors import EVERYONE
from transport.gas_day import parse_month
from transport.loads.queries import content_of, get_load
from transport.refusals import Refusal


def attachment(name: str, data: bytes, content_type: str = "application/octet-stream") -> FileResponse:
    return FileResponse(io.BytesIO(data), as_attachment=True, filename=name, content_type=content_type)


class Download(Page):
    roles = EVERYONE

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
        return self.download(**kwargs)

    def download(self, *args: Any, **kwargs: Any) -> HttpResponseBase:
        raise NotImplementedError


class Original(Download):
    def download(self, pk: int) -> HttpResponseBase:
        load = get_load(self.actor, pk)
        return attachment(load.name, content_of(load))


class Problems(Download):
    def download(self, pk: int) -> HttpResponseBase:
        rows = [(each["row"], each["column"], each["message"]) for each in get_load(self.actor, pk).problems]
        return csv_response(f"problems-{pk}.csv", ["row", "column", "problem"], rows)


class Template(Download):
    def download(self, name: str) -> HttpResponseBase:
        for kind in kinds_for(self.actor):
            if kind.suffix and kind.name == name:
                return attachment(name + kind.suffix, kind.example.encode())
            for layout in kind.layouts:
                if template_name(kind, layout) != name:
                    continue
                if self.request.GET.get("format") == "xlsx":
                    return attachment(f"{name}.xlsx", workbook_of(layout), XLSX)
                return csv_response(
                    f"{name}.csv", [column.name for column in layout.columns], layout.examples
                )
        raise Http404


def workbook_of(layout: Layout) -> bytes:
    """Names and numbers of things are formatted as text, so that a spreadsheet keeps their leading zeros."""
    target = io.BytesIO()
    with open_workbook(target, in_memory=True) as workbook:
        sheet = workbook.add_worksheet()
        text, bold = workbook.add_format({"num_format": "@"}), workbook.add_format({"bold": True})
        for place, column in enumerate(layout.columns):
            sheet.set_column(
                place, place, max(18, len(column.name) + 2), text if column.type is Type.TEXT else None
            )
            sheet.write(0, place, column.name, bold)
            for row, example in enumerate(layout.examples, 1):
                cell = example[place]
                sheet.write(
                    row, place, float(cell) if cell and column.type in (Type.NUMBER, Type.INTEGER) else cell
                )
        sheet.freeze_panes(1, 0)
    return target.getvalue()


class Export(Download):
    def download(self, name: str) -> HttpResponseBase:
        try:
            month = parse_month(self.request.GET.get("month", ""))
        except ValueError as error:
            raise Refusal(str(error)) from None
        return export_response(self.actor, self.at, name, month)
