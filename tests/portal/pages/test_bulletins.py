import pytest
from defusedxml import ElementTree
from django.core.files.uploadedfile import SimpleUploadedFile
from django.test import Client

from tests.factories import LONG_AGO, SYSTEM, make_user
from transport.bulletins.models import Bulletin
from transport.bulletins.operations import post_bulletin
from transport.bulletins.rules import Draft

pytestmark = pytest.mark.django_db

ATOM = "{http://www.w3.org/2005/Atom}"


def post(title, body="Pressure will be low.", **fields):
    return post_bulletin(SYSTEM, LONG_AGO, Draft(topic="maintenance", title=title, body=body, **fields))


def test_staff_post_revise_and_withdraw_and_a_visitor_follows(client):
    client.force_login(make_user("gas-supply"))
    visitor = Client()
    sent = {
        "title": "Cold <snap>",
        "topic": "curtailment-warning",
        "body": "Be ready.",
        "critical": 1,
        "public": 1,
    }
    client.post("/bulletins/new/", sent | {"uploads": SimpleUploadedFile("plän.txt", b"<script>")})
    first = Bulletin.objects.get()
    attachment = first.attachments.get().pk
    assert "Critical: Cold &lt;snap&gt;" in visitor.get("/bulletins/?q=nothing").text

    download = visitor.get(f"/bulletins/{first.pk}/attachments/{attachment}/")
    assert download.getvalue() == b"<script>"
    assert download["Content-Type"] == "application/octet-stream"
    assert download["Content-Disposition"] == "attachment; filename*=utf-8''pl%C3%A4n.txt"

    revised = client.post(
        f"/bulletins/{first.pk}/revise/", sent | {"body": "Colder.", "kept": attachment}
    ).url
    assert "plän.txt" in visitor.get(revised).text
    assert revised in visitor.get(f"/bulletins/{first.pk}/").text

    client.post(f"{revised}withdraw/", {"reason": "It warmed up."})
    text = visitor.get(revised).text
    assert "It warmed up." in text
    assert not any(hidden in text for hidden in ("Colder.", "plän.txt", "Critical: Cold"))


def test_the_feed_holds_only_public_bulletins_as_text(client):
    post("Open & <b>", "Line\x0bbreak <script>", public=True)
    post("Private")
    client.force_login(make_user("admin"))
    [entry] = ElementTree.fromstring(client.get("/bulletins/feed.atom").content).findall(f"{ATOM}entry")
    assert entry.findtext(f"{ATOM}title") == "Open & <b>"
    assert "Line break &lt;script&gt;" in entry.findtext(f"{ATOM}summary")


def test_the_archive_and_the_api_search_what_the_caller_may_read(client):
    post("Valve work", public=True, critical=True)
    post("Valve tests")
    post("New hours", "From May.", public=True)

    def titles(query):
        on_page = [row.title for row in client.get(f"/bulletins/?{query}").context["table"].rows]
        assert on_page == [
            row["title"] for row in client.get(f"/api/v1/bulletins/?{query}").json()["results"]
        ]
        return on_page

    assert titles("q=pressure+valve") == ["Valve work"]
    client.force_login(make_user("customer"))
    assert titles("q=pressure+valve") == ["Valve tests", "Valve work"]
    assert titles("critical=0&status=in-effect&since=2011-01-01") == ["New hours", "Valve tests"]
    assert "New hours" in client.get("/").text
