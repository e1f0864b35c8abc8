from decimal import Decimal

import pytest
import time_machine
from django.test import Client

from tests.factories import SYSTEM, central, day, make_agreement, make_user
from tests.transport.nominations.making import nominate
from transport.curtailments.loading import OrderRow, record_orders
from transport.metering.operations import record_reads
from transport.metering.rows import DayRow
from transport.nominations.confirmations import ConfirmationRow, record_confirmations
from transport.nominations.models import Nomination
from transport.nominations.receipts import ReceiptRow, record_receipts
from transport.parties.tokens import create_token

pytestmark = pytest.mark.django_db

AT = central("2025-01-14 11:30:00")
BODY = {"agreement": "A1", "begin": "2025-01-15", "end": "2025-01-16", "dk": "100"}


@pytest.fixture(autouse=True)
def clock():
    with time_machine.travel(AT, tick=False) as traveller:
        yield traveller


@pytest.fixture(autouse=True)
def agreement():
    return make_agreement(agent="Prairie")


def client():
    token = create_token(SYSTEM, AT, make_user("agent", "Prairie").email, "Test")
    return Client(headers={"Authorization": f"Bearer {token}"})


def post(api, body, route="", key=None):
    headers = {"Idempotency-Key": key} if key else {}
    return api.post(f"/api/v1/nominations/{route}", body, "application/json", headers=headers)


def causes(answer):
    assert answer.status_code == 400
    return [(error["index"], error["field"], error["code"]) for error in answer.json()["errors"]]


def test_nominations_are_listed_newest_first_with_decimals_as_strings():
    api = client()
    first, second = post(api, BODY), post(api, BODY | {"dk": "0"})
    assert (first.status_code, first.json()["dk"]) == (201, "100.0")
    assert api.get("/api/v1/nominations/?agreement=a1").json() == {
        "results": [second.json(), first.json()],
        "next": None,
    }


def test_late_and_over_the_maximum_are_400_with_their_causes(clock):
    clock.shift(1)
    assert causes(post(client(), BODY | {"dk": "5001"})) == [
        (None, "begin", "late"),
        (None, "dk", "over_maximum"),
    ]


def test_a_batch_names_the_item_at_fault_and_stores_nothing():
    api = client()
    assert causes(post(api, {"nominations": [BODY, BODY | {"dk": "x"}]}, "batch/")) == [(1, "dk", "invalid")]
    assert causes(post(api, {"nominations": [BODY, BODY | {"dk": "5001"}]}, "batch/")) == [
        (1, "dk", "over_maximum")
    ]
    assert not Nomination.objects.exists()
    receipt = post(api, {"nominations": [BODY, BODY]}, "batch/").json()
    assert api.get(f"/api/v1/nominations/receipts/{receipt['receipt']}/").json() == receipt


def test_a_repeat_gets_the_first_answer_even_after_the_deadline(clock):
    api = client()
    first = post(api, BODY, key="k")
    clock.shift(60)
    repeat = post(api, dict(reversed(BODY.items())), key="k")
    assert (repeat.status_code, repeat.json()) == (201, first.json())
    assert causes(post(api, BODY | {"dk": "101"}, key="k")) == [(None, "Idempotency-Key", "key_reused")]
    assert causes(post(client(), BODY, key="k")) == [(None, "begin", "late")]
    assert Nomination.objects.count() == 1


def test_a_refusal_is_repeated_too(agreement):
    api, body = client(), BODY | {"dk": "6000"}
    first = post(api, body, key="k")
    agreement.terms.update(max_daily_dk=7000)
    assert post(api, body, key="k").json() == first.json()
    assert post(api, body, key="another").status_code == 201


def test_a_day_has_all_five_figures(agreement):
    monday = day("2025-01-06")
    nominate(agreement, monday, None, 100)
    record_confirmations(SYSTEM, AT, [ConfirmationRow("Pierre", monday, Decimal(90), "Prairie")])
    record_orders(SYSTEM, AT, [OrderRow("COLD-1", "A1", monday, monday, Decimal(80))])
    record_receipts(SYSTEM, AT, [ReceiptRow("A1", monday, Decimal(70))])
    record_reads(SYSTEM, AT, [DayRow("M-A1", monday, Decimal(60), "dk")])
    full, empty = client().get("/api/v1/nominations/days/?begin=2025-01-06&end=2025-01-07").json()["results"]
    names = ["nominated_dk", "confirmed_dk", "scheduled_dk", "received_dk", "used_dk", "curtailment"]
    assert [full[name] for name in names] == ["100.0", "90.0", "80.0", "70.0", "60.0", "COLD-1"]
    assert [empty[name] for name in names] == [None, None, "0.0", None, None, None]
