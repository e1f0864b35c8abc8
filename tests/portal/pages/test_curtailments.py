import re
from decimal import Decimal as D

import pytest
import time_machine
from django.urls import reverse

from tests.factories import SYSTEM, central, make_user
from tests.transport.curtailments.making import NIGHT, allowances, flowing, issue, limit_on
from transport.curtailments.models import Order
from transport.curtailments.operations import cancel_order, deepen_order
from transport.notices.models import Acknowledgement, Notice

pytestmark = pytest.mark.django_db


@pytest.fixture(autouse=True)
def clock():
    with time_machine.travel(NIGHT, tick=False) as traveller:
        yield traveller


@pytest.fixture
def staff(client, clock):
    client.force_login(make_user("gas-supply"))
    return client


def digest(answer):
    return re.search(r'name="send" value="(\w+)"', answer.text)[1]


def test_the_plan_route_answers_in_strings_and_changes_nothing(staff):
    flowing("A1", 100), flowing("A2", 200), flowing("A3", 50, "SD-82")
    asked = {"receipt_point": "Pierre", "gas_day": "2025-01-20", "shortfall_dk": "150"}
    answer = staff.post("/api/v1/curtailments/plan/", asked, "application/json").json()
    cuts = [(cut["agreement"], cut["scheduled_dk"], cut["allowed_dk"]) for cut in answer["cuts"]]
    assert cuts == [("A3", "50.0", "0.0"), ("A1", "100.0", "66.7"), ("A2", "200.0", "133.3")]
    assert (answer["unmet_dk"], Order.objects.count()) == ("0.0", 0)
    refused = staff.post("/api/v1/curtailments/plan/", asked | {"receipt_point": "X"}, "application/json")
    assert (refused.status_code, refused.json()["errors"][0]["field"]) == (400, "receipt_point")


def test_an_adjusted_plan_is_shown_again_and_needs_a_reason(staff):
    flowing("A1", 100), flowing("A2", 100)
    url, form = reverse("curtailments:plan"), {"shortfall_dk": "60", "points": ["Pierre"]}
    shown = staff.post(url, form)
    assert "A1: Enter a number" in staff.post(url, form | {"allow:A1": "lots"}).text
    form["leave-out"] = ["A1"]
    changed = staff.post(url, form | {"send": digest(shown)})
    assert "has changed" in changed.text
    assert "Give the operational reason" in staff.post(url, form | {"send": digest(changed)}).text
    assert not Order.objects.exists()
    assert staff.post(url, form | {"send": digest(changed), "reason": "Upstream"}).status_code == 302
    assert allowances(Order.objects.get(), "2025-01-18 04:00") == {"A2": 40}


def test_each_form_does_its_step_and_the_report_tells_it(staff, clock):
    agreement = flowing()
    order = issue(100, until_at=central("2025-01-19 09:00"), cause="<b>Cold</b>")

    def send(name, **form):
        url = reverse(f"curtailments:{name}", args=[order.pk])
        if name in ("deepen", "restore"):
            form["send"] = digest(staff.post(url, form))
        assert staff.post(url, form).status_code == 302

    send("deepen", shortfall_dk="200")
    send("extend")
    send("adjust", agreement="A1", allowed_dk="48", reason="Keeps the kiln warm")
    clock.move_to(central("2025-01-18 12:00"))
    assert (
        "Part days without hourly reads: 1" in staff.get(reverse("curtailments:order", args=[order.pk])).text
    )
    send("ruling", agreement="A1", gas_day="2025-01-17", excess_dk="4", reason="The chart recorder")
    send("penalty", agreement="A1", amount="1,250.00")
    send("shut-off", agreement="A1", note="Valve 7")
    send("restore", shortfall_dk="0")
    assert limit_on(agreement, "2025-01-17").allowed_dk == 12

    report = staff.get(reverse("curtailments:report", args=[order.pk])).text
    told = [
        "Version 5: service restored",
        "Keeps the kiln warm",
        "The chart recorder",
        "Valve 7",
        "&lt;b&gt;Cold",
    ]
    assert [words for words in told if words not in report] == []
    assert "4.0 dk over × $50.00 = $200.00; the pipeline&#x27;s penalty is $1,250.00" in report


def test_an_order_is_on_every_page_of_those_it_limits_until_it_is_withdrawn(client):
    flowing(customer="Mill", agent="Prairie")
    users = make_user("customer", "Mill"), make_user("agent", "Prairie"), make_user("customer")
    order = issue(100)
    deepen_order(SYSTEM, NIGHT, order.pk, D(120))

    def warned(user):
        client.force_login(user)
        return "burn no more than 120.0 dk a day" in client.get(reverse("agreements:list")).text

    assert list(map(warned, users)) == [True, True, False]
    cancel_order(SYSTEM, NIGHT, order.pk, "A slip")
    assert not any(map(warned, users))


def test_gas_supply_is_alerted_when_nothing_sends_an_urgent_notice(staff, clock):
    make_user("customer", flowing().customer)
    issue(100)
    assert "overdue" not in staff.get("/").text
    clock.move_to(central("2025-01-18 03:03"))
    assert "the worker or the broker may be down" in staff.get("/").text


def test_a_program_reads_its_limits_and_acknowledges(client):
    client.force_login(make_user("customer", flowing().customer))
    order = issue(100)
    (row,) = client.get(f"/api/v1/curtailments/{order.pk}/agreements/").json()["results"]
    assert (row["limits"][0]["allowed_dk"], row["compliance"], row["penalty"]) == ("140.0", "unknown", None)
    (notice,) = client.get("/api/v1/notices/?unacknowledged=true").json()["results"]
    assert notice["data"]["order"] == order.name and notice["needs_acknowledging"]
    answer = client.post(f"/api/v1/notices/{notice['id']}/acknowledge/").json()
    assert answer["acknowledged_at"] and not answer["needs_acknowledging"]
    assert Acknowledgement.objects.get().notice == Notice.objects.get(pk=notice["id"])
