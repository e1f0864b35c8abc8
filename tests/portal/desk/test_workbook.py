"""The grid's workbook, down and up again. It is Tuesday 2025-01-14, before 11:30."""

import io

import openpyxl
import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from tests.factories import central, make_agreement, make_user
from tests.transport.nominations.making import nominate
from transport.nominations.models import Nomination

pytestmark = pytest.mark.django_db

NOW = central("2025-01-14 10:00")


@pytest.fixture(autouse=True)
def points(client, time_machine):
    time_machine.move_to(NOW)
    points = [make_agreement(number, agent="Prairie", customer=f"={number}+1") for number in ("007", "A2")]
    for point in points:
        nominate(point, "2025-01-01", "2025-01-15", 100)
    make_agreement("B1", agent="Other")
    client.force_login(make_user("agent", "Prairie"))
    return points


def download(client):
    return openpyxl.load_workbook(io.BytesIO(client.get("/nominations/grid/workbook/").content))


def upload(client, content):
    if isinstance(content, openpyxl.Workbook):
        content.save(file := io.BytesIO())
        content = file.getvalue()
    data = content.encode() if isinstance(content, str) else content
    return client.post("/api/v1/grid/workbook/edits/", {"file": SimpleUploadedFile("grid", data)}).json()


def edited(answer):
    return [(cell["agreement"], cell["gas_day"], cell["dk"]) for cell in answer["cells"]]


def test_a_workbook_holds_only_the_senders_points_and_names_stay_text(client):
    sheet = download(client).active
    assert [row[:7] for row in sheet.iter_rows(min_row=3, values_only=True)] == [
        ("007", "=007+1", "Pierre", 5000, 100, 100, None),
        ("A2", "=A2+1", "Pierre", 5000, 100, 100, None),
    ]
    assert sheet["B3"].data_type == "s"


def test_only_edited_cells_come_back_and_nothing_is_stored(client):
    book = download(client)
    assert upload(client, book) == {"cells": [], "notes": [], "problems": []}
    sheet = book.active
    sheet["F3"], sheet["G3"], sheet["F4"], sheet["G4"] = 0, 1200.5, None, "1,300"
    assert edited(upload(client, book)) == [
        ("007", "2025-01-15", "0"),
        ("007", "2025-01-16", "1200.5"),
        ("A2", "2025-01-16", "1300"),
    ]
    assert Nomination.objects.count() == 2


def test_a_formula_that_was_never_worked_out_is_named(client):
    book = download(client)
    book.active["G3"] = "=F3*2"
    (problem,) = upload(client, book)["problems"]
    assert problem.startswith("Row 3, 2025-01-16: This is a formula with no saved value.")


def test_an_untouched_cell_never_undoes_a_colleagues_later_change(client, points):
    book, seen = download(client), Nomination.objects.get(agreement=points[1]).pk
    for point in points:
        nominate(point, "2025-01-15", None, 150, at=NOW)
    book.active["F4"] = 120
    answer = upload(client, book)
    assert answer["cells"] == [{"agreement": "A2", "gas_day": "2025-01-15", "dk": "120", "last_seen": seen}]
    assert "changed after the download: 1." in answer["notes"][0]


@pytest.mark.parametrize(
    "content",
    [
        'Agreement,2025-01-16,2025-01-17\nA2,"1,200.5",7\n',
        "Week 3\r\n\r\n agreement ;16.01.2025;17.01.2025\r\na2;1.200,5;7\r\n;;\r\nTotal;1.200,5;7\r\n",
        "Agreement\tThu 1/16/2025\tFri 1/17/2025\nA2\t1200.5 dk\t7\n".encode("utf-16"),
    ],
)
def test_a_grid_saved_as_text_reads_the_same(client, content):
    answer = upload(client, content)
    assert edited(answer) == [("A2", "2025-01-16", "1200.5"), ("A2", "2025-01-17", "7")]
    assert not answer["problems"]


def test_what_cannot_be_read_is_named_and_the_rest_is_kept(client):
    answer = upload(client, "Agreement,2025-01-16,2025-01-17\nA2,lots,5\nB1,5,5\n007,5 Mcf,\n")
    assert edited(answer) == [("A2", "2025-01-17", "5")]
    assert [problem.partition(":")[0] for problem in answer["problems"]] == [
        "Row 2, 2025-01-16",
        "Row 4, 2025-01-16",
        "Row 3",
    ]
    assert "there is no agreement" in answer["problems"][2]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("agreement,begin,end,dk\nA2,2025-01-16,2025-01-16,5\n", "as a nominations file"),
        ("Agreement,2025-01-16,1/16/2025\nA2,1,2\n", "Two columns are headed 2025-01-16"),
        ("Agreement,2025-01-16\nA2,1\na2,2\n", "Rows 2 and 3 are both A2"),
        ("Agreement,2025-01-16,2026-01-16\nA2,1,2\n", "The most is 62 days"),
    ],
)
def test_a_file_that_is_not_one_grid_is_refused(client, content, cause):
    assert cause in upload(client, content)["errors"][0]["message"]
