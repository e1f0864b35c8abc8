"""What an organization does for itself. It is Tuesday 2025-01-14, before 11:30."""

import io
from datetime import timedelta
from decimal import Decimal

import openpyxl
import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.test import Client

from tests.factories import SYSTEM, central, make_agreement, make_user
from tests.transport.nominations.making import nominate, schedule
from transport.notices.operations import Message, notify
from transport.parties.tokens import create_token

pytestmark = pytest.mark.django_db

AT = central("2025-01-14 10:00")
ROWS = b"agreement,begin,end,dk\nA1,2025-01-15,2025-01-16,120\n"


@pytest.fixture(autouse=True)
def agreement(time_machine):
    time_machine.move_to(AT, tick=False)
    return make_agreement(customer="Foundry", shipper="Prairie")


class Api(Client):
    def __init__(self, token):
        super().__init__(headers={"Authorization": f"Bearer {token}"})

    def read(self, route):
        return self.get(f"/api/v1/{route}").json()

    def send(self, route, method="post", **body):
        return getattr(self, method)(f"/api/v1/{route}", body, "application/json")

    def upload(self, route, name, data, **fields):
        return self.post(f"/api/v1/{route}", {"file": SimpleUploadedFile(name, data), **fields})


def administrator(role="shipper", organization="Prairie", **token):
    user = make_user(role, organization, organization_admin=True)
    return Api(create_token(SYSTEM, AT, user.email, "Test", **token))


def test_an_administrator_invites_restricts_and_removes_a_colleague():
    api = administrator()
    user = api.send("users/", email="New@example.com", name="Night desk").json()["user"]
    assert (user["email"], user["role"], user["organization"]) == ("new@example.com", "shipper", "Prairie")
    theirs = Api(api.send("tokens/", name="Scheduling", email=user["email"]).json()["token"])

    changed = api.send(f"users/{user['id']}/", "patch", read_only=True).json()
    assert changed == user | {"read_only": True} == theirs.read("me/")
    assert theirs.upload("files/", "nominations.csv", ROWS).status_code == 403
    assert api.send(f"users/{user['id']}/", "patch", role="admin").json()["errors"][0]["field"] == "role"

    assert api.send(f"users/{user['id']}/remove/").json()["active"] is False
    assert theirs.get("/api/v1/me/").status_code == 401
    assert api.read("audit-trail/?begin=2025-01-14")["results"][0]["action"] == "user.removed"


@pytest.mark.parametrize(("days", "ends"), [(7, "2025-01-21"), (365, "2025-02-13"), (None, "2025-02-13")])
def test_a_token_cannot_make_one_that_outlives_it(days, ends):
    api = administrator(expires_at=AT + timedelta(days=30))
    made = api.send("tokens/", name="Next", days=days).json()
    assert made["expires_at"] == f"{ends}T10:00:00-06:00"
    assert made["token"] not in str(api.read("tokens/"))
    api.send(f"tokens/{made['id']}/revoke/")
    assert Api(made["token"]).get("/api/v1/me/").status_code == 401


def test_a_file_is_checked_then_loaded_and_comes_back_as_an_export(agreement):
    api = administrator()
    assert api.upload("files/", "nominations.csv", ROWS, dry_run="true").json()["status"] == "checked"
    assert schedule(agreement, "2025-01-15") is None
    loaded = api.upload("files/", "week.csv", ROWS, kind="nominations").json()
    assert (loaded["status"], loaded["added"]) == ("loaded", 1)
    assert api.get(f"/api/v1/files/{loaded['id']}/original/").getvalue() == ROWS
    exported = api.get("/api/v1/exports/nominations/?month=2025-01", headers={"Accept": "text/csv"})
    rows = [line.split(",") for line in exported.getvalue().decode().splitlines()[1:]]
    assert [(row[1], Decimal(row[2])) for row in rows] == [("2025-01-15", 120), ("2025-01-16", 120)]


def test_a_refused_file_answers_400_with_its_row_and_a_shippers_reason_overrides_nothing(agreement):
    api = administrator()
    answer = api.upload("files/", "nominations.csv", ROWS + b"A1,2025-01-14,2025-01-14,5\n", reason="Please")
    assert answer.status_code == 400
    assert answer.json()["errors"][0]["message"].startswith("Row 3, begin: Gas day 2025-01-14 closed")
    assert schedule(agreement, "2025-01-15") is None
    assert api.upload("files/", "prices.csv", ROWS).json()["errors"][0]["field"] == "kind"


def test_the_workbook_goes_down_and_its_edits_come_back(agreement):
    api, first = administrator(), nominate(agreement, "2025-01-15", "2025-01-16", 100).nominations[0]
    book = openpyxl.load_workbook(io.BytesIO(api.get("/api/v1/grid/workbook/?begin=2025-01-15").content))
    book.active["F3"] = 110
    book.save(file := io.BytesIO())
    assert api.upload("grid/workbook/edits/", "grid.xlsx", file.getvalue()).json()["cells"] == [
        {"agreement": "A1", "gas_day": "2025-01-16", "dk": "110", "last_seen": first.pk}
    ]


def test_a_customer_orders_its_contacts_and_reads_its_notices(agreement):
    api = administrator("customer", "Foundry")
    ids = [api.send("contacts/", name=name, phone="605 555 0100").json()["id"] for name in "ABC"]
    api.send(f"contacts/{ids[2]}/move-up/")
    api.send(f"contacts/{ids[0]}/remove/")
    assert [contact["name"] for contact in api.read("contacts/")["results"]] == ["C", "B"]

    notify(AT, Message("test", "Subject", "Words", organization_ids=[agreement.customer_id]))
    assert len(api.read("notices/?unread=true")["results"]) == 1
    api.send("notices/read/")
    assert [len(api.read(f"notices/?unread={flag}")["results"]) for flag in ("true", "false")] == [0, 1]
