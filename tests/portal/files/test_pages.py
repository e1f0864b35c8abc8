import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection
from django.urls import reverse

from portal.files.kinds import all_kinds
from portal.files.uploads import run_upload
from portal.pages.files.views import template_name
from portal.tasks import files as tasks
from tests.factories import make_agreement, make_user
from tests.portal.files.reading import reading
from tests.portal.files.test_loading import READS, used
from transport.loads.models import Load

pytestmark = pytest.mark.django_db


@pytest.fixture
def staff(client):
    make_agreement()
    client.force_login(make_user("admin"))
    return client


def send(client, text, name="reads.csv", **more):
    file = SimpleUploadedFile(name, text.encode())
    return client.post(reverse("files:upload"), {"file": file, **more}, follow=True).text


def post(client, name, **data):
    return client.post(reverse(f"files:{name}", args=[Load.objects.latest("pk").pk]), data, follow=True)


def test_an_upload_is_previewed_and_stored_only_when_confirmed(staff):
    page = send(staff, READS)
    assert "Nothing is stored yet" in page and "30 dk in all" in page
    assert used() == []
    assert "Loaded 2 rows" in post(staff, "confirm").text
    assert used() == [10, 20]
    assert "is loaded, or is being loaded" in post(staff, "confirm").text
    assert "Nothing changed" in send(staff, READS)


def test_a_column_is_mapped_once(staff):
    assert "No column was recognized" in send(staff, "meter,Tag,Therms\nM-A1,45658,100\n")
    post(staff, "load", column_gas_day="2")
    post(staff, "confirm")
    assert "chosen for an earlier file" in send(staff, "Tag,meter,Therms\n2025-01-02,M-A1,200\n")
    post(staff, "confirm")
    assert used() == [10, 20]


def test_a_long_upload_waits_in_the_database_for_a_worker(staff, monkeypatch):
    monkeypatch.setattr(tasks, "LONG_BYTES", 0)
    monkeypatch.setattr(tasks, "nudge", lambda *args: False)  # the broker is down
    assert "Waiting to start" in send(staff, READS)
    progress = reverse("files:progress", args=[Load.objects.get().pk])
    assert "<progress" in staff.get(progress).text
    monkeypatch.setattr(tasks, "nudge", lambda task, *args: task(*args))
    tasks.sweep_uploads()
    assert staff.get(progress)["HX-Refresh"] == "true"
    post(staff, "confirm")
    run_upload(Load.objects.get().pk)
    assert used() == [10, 20]
    assert Load.objects.get().status == "loaded"


def test_a_load_that_keeps_killing_its_worker_is_given_up(staff):
    send(staff, READS)
    Load.objects.update(status="running", attempts=3)
    run_upload(Load.objects.get().pk)
    assert "interrupted" in Load.objects.get(status="refused").problems[0]["message"]


def test_a_load_that_fills_the_disk_says_so_and_can_be_tried_again(staff):
    def fill(execute, sql, params, many, context):
        if "transport_auditentry" in sql:
            sql, params = "DO $$ BEGIN RAISE disk_full; END $$", None
        return execute(sql, params, many, context)

    send(staff, READS)
    Load.objects.update(status="waiting", dry_run=False)
    with connection.execute_wrapper(fill):
        run_upload(Load.objects.get().pk)
    load = Load.objects.get(status="refused")
    assert "disk is full" in load.problems[0]["message"] and load.is_open
    assert not used()


def test_only_roles_that_keep_a_kind_may_send_it(staff):
    send(staff, READS)
    staff.force_login(make_user("gas-supply", read_only=True))
    assert post(staff, "confirm").status_code == post(staff, "load").status_code == 403
    staff.force_login(make_user("agent"))
    assert "valid choice" in send(staff, "email,role\na@example.com,admin\n", kind="users")
    assert Load.objects.count() == 1


def test_every_template_reads_back(staff):
    for kind in all_kinds().values():
        for layout in kind.layouts:
            address = reverse("files:template", args=[template_name(kind, layout)])
            as_csv, as_workbook = (
                reading(kind.name, staff.get(address + end).getvalue()) for end in ("", "?format=xlsx")
            )
            assert as_csv.problems == []
            assert len(as_csv.rows) == len(layout.examples) > 0
            assert as_workbook.rows == as_csv.rows
