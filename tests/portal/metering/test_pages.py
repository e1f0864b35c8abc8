import pytest

from portal.files.exports.reads import EXPORT
from portal.tasks.metering import watch_telemetry
from tests.factories import SYSTEM, day, make_agreement, make_appointment, make_user
from tests.portal.files.loading import load
from tests.transport.metering.reads import NOW, daily, dials, dk, intervals, send
from transport.metering.models import Outage
from transport.notices.models import Notice

pytestmark = pytest.mark.django_db


@pytest.fixture
def agreement(client, time_machine):
    time_machine.move_to(NOW)
    client.force_login(make_user("gas-supply"))
    return make_agreement(meter={"altitude_factor": 1})


def text(answer):
    assert answer.status_code == 200
    return answer.getvalue().decode()


def submit(client, path, **data):
    answer = client.post(path, data)
    assert answer.status_code == 302, answer.context["form"].errors
    return text(client.get(answer["Location"]))


def test_staff_clear_the_queue(client, agreement):
    use, queue = f"/agreements/{agreement.pk}/use", "/metering/review/?first=2026-01-01&last=2026-01-12"
    send(daily("2026-01-01", [100] * 9 + [900]))
    assert "A spike" in text(client.get(queue))
    client.post(f"{use}/2026-01-10/accept/", {"dk": "900.0"})
    page = submit(
        client,
        f"{use}/2026-01-11/estimate/",
        method="operating-records",
        dk="1,200",
        note="Boiler log",
        last="2026-01-11",
    )
    assert "This day is estimated" in page and "Boiler log" in page
    submit(client, f"{use}/2026-01-12/read/", quantity="100", unit="Mcf")
    assert "Pierre has no heating value" in text(client.get(queue))
    point = agreement.terms.get().receipt_point_id
    submit(
        client, "/metering/heating-values/new/", receipt_point=point, date="2026-01-01", btu_per_cf="1,050"
    )
    assert dk(agreement, "2026-01-10", "2026-01-12") == ["900.0", "1200.0", "105.0"]
    assert "A spike" not in text(client.get(queue)) and "Does not count" not in text(client.get(queue))


def test_staff_record_an_exchange_and_a_test(client, agreement):
    meter = f"/agreements/{agreement.pk}/meter"
    send(dials("2026-01-10", [5000, 60]))
    submit(
        client, f"{meter}/exchange/", exchanged_at="2026-01-10T13:00", old_register="5,050", new_register="0"
    )
    page = submit(
        client,
        f"{meter}/test/",
        tested_on="2026-01-20",
        kind="flow",
        tester="Shop",
        error_percent="10",
        onset="2026-01-10",
    )
    assert "Feb 19, 2026" in page
    assert dk(agreement, "2026-01-10") == ["100.0"]


def test_a_warned_customer_sees_it_on_every_page(client, agreement):
    meter = f"/agreements/{agreement.pk}/meter"
    watch_telemetry()
    assert Notice.objects.filter(kind="meter.silent").count() == 2
    submit(client, f"{meter}/warn/", remedy_by="2026-02-03", reason="No power.")
    submit(client, f"{meter}/suspend/", first="2026-02-04")
    client.force_login(make_user("customer", agreement.customer))
    assert "Service to A1 is suspended" in text(client.get("/metering/"))
    client.force_login(make_user("gas-supply"))
    submit(client, f"{meter}/resume/", first="2026-02-06")
    assert Outage.objects.get().suspended_through == day("2026-02-05")


def test_a_customer_downloads_days_and_hours(client, agreement):
    send(intervals("2026-01-10 09:00", ["1.25"] * 24))
    client.force_login(make_user("customer", agreement.customer))
    use, query = f"/agreements/{agreement.pk}/use", "?first=2026-01-10&last=2026-01-10&format=csv"
    assert text(client.get(f"{use}/{query}")).splitlines()[1].startswith("2026-01-10,30.0,Read,M-A1")
    assert len(text(client.get(f"{use}/hourly/{query}")).splitlines()) == 25
    assert "within a year" in text(client.get(f"{use}/?first=2020-01-01&last=2026-01-01"))


def test_a_day_before_an_agents_time_does_not_exist(client, agreement):
    make_appointment(agreement, "Agent", start="2026-01-11")
    client.force_login(make_user("agent", "Agent"))
    days = ["2026-01-11", "2026-01-10", "2026-02-02", "0001-01-01", "soon"]
    answers = [client.get(f"/agreements/{agreement.pk}/use/{each}/").status_code for each in days]
    assert answers == [200, 404, 404, 404, 404]


def test_the_export_holds_complete_days_that_the_actor_may_see(agreement):
    make_appointment(agreement, "Agent", start="2025-01-02")
    load("heating-values", "receipt_point,date,btu_per_cf\nPierre,2024-12-01,1100\n", NOW)
    send(daily("2024-12-31", [10, 20, 30], "Mcf") + intervals("2025-01-03 09:00", [1]))

    def exported(actor, month):
        return [(str(row[1]), row[2]) for row in EXPORT.rows(actor, NOW, day(month))]

    assert exported(SYSTEM, "2025-01-01") == [("2025-01-01", 22), ("2025-01-02", 33)]
    assert exported(SYSTEM, "2024-12-01") == [("2024-12-31", 11)]
    assert exported(make_user("customer", agreement.customer).actor(), "2024-12-01") == []
    assert exported(make_user("agent", "Agent").actor(), "2025-01-01") == [("2025-01-02", 33)]
