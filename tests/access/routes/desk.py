from django.core.files.uploadedfile import SimpleUploadedFile

from tests.access.harness import Visit, route


@route("desk:grid", "api:grid", "api:grid-standings", "api:grid-suggestions")
def _(world):
    return Visit("agent", secret="OWN-1")


@route("desk:download", "api:grid-workbook")
def _(world):
    # A workbook is compressed, so tests/portal/desk reads what an outsider's holds.
    return Visit("agent", outsider="billing")


@route("api:grid-edits")
def _(world):
    def data():
        return {"file": SimpleUploadedFile("grid.csv", b"agreement,2025-01-15\nown-1,10\n")}

    return Visit("agent", method="post", data=data, secret="OWN-1")
