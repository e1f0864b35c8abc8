"""The routes that the demo has no link to, and proof that the sweep can fail."""

from urllib.parse import urlencode

import pytest
from django.urls import reverse
from django.utils.html import escape
from django.utils.safestring import mark_safe
from xlsxwriter import Workbook

from tests.access.harness import CASES, World
from tests.access.routes.closing import issued
from tests.factories import LONG_AGO
from tests.hostile.planting import plant
from tests.hostile.reading import Reader
from tests.hostile.sweeping import BEYOND_THE_DEMO, read_mail, signed_in
from transport.discovery import modules_of
from transport.notices.models import Notice

modules_of("tests.access.routes")
pytestmark = pytest.mark.django_db


@pytest.mark.parametrize("route", BEYOND_THE_DEMO)
def test_hostile_text_stays_text(route):
    world, reader = World(), Reader()
    visit = CASES[route][0](world)
    client = signed_in(world.owner(visit.owner))
    plant()
    answer = client.get(f"{reverse(route, kwargs=visit.kwargs)}?{urlencode(visit.query)}")
    reader.answer(route, answer)
    assert reader.problems == []
    assert answer.status_code == visit.status if visit.status else answer.status_code < 400


def test_the_sweep_notices_each_guard_taken_away(monkeypatch):
    world = World()
    statement, client = issued(world), signed_in(world.owner("customer"))
    plant()

    def problems(form):
        reader = Reader()
        if form == "mail":
            read_mail(reader, LONG_AGO, Notice.objects.all()[:1])
        else:
            reader.answer(form, client.get(reverse(f"closing:{form}", kwargs=statement)))
        return " ".join(reader.problems)

    for form, guard, without, finding in [
        ("statement", "portal.templatetags.kit.conditional_escape", mark_safe, "became markup"),
        ("csv", "portal.spreadsheets.csv_cell", str, "became a formula"),
        ("xlsx", "portal.documents.workbook.open_workbook", lambda file, **_: Workbook(file), "a formula"),
        (
            "xlsx",
            "portal.documents.downloads.content_disposition_header",
            lambda *_: 'a; filename="a"b"',
            "name",
        ),
        ("pdf", "portal.documents.lettering.escape", str, "pdf: "),
        ("mail", "transport.notices.mail.mail_text", lambda one, _: escape(one.notice.body), "was changed"),
    ]:
        assert problems(form) == ""
        with monkeypatch.context() as patch:
            patch.setattr(guard, without)
            assert finding in problems(form)
