"""Gas supply's forms, and the scheduled tasks. The browser journeys cover the shipper's form."""

import pytest

from portal.celery import app
from portal.tasks import nominations as tasks
from tests.factories import central, day, make_agreement, make_user
from tests.transport.nominations.making import nominate, schedule
from transport.nominations.queries import calendar

pytestmark = pytest.mark.django_db


@pytest.fixture
def staff(client):
    client.force_login(make_user("gas-supply"))
    return client


def test_a_typed_allocation_decides_a_typed_confirmation(staff):
    first, second = (make_agreement(number, agent="Prairie") for number in ("A1", "A2"))
    for agreement in (first, second):
        nominate(agreement, "2025-01-15", None, 100)
    whose = {"point": first.terms.get().receipt_point_id, "shipper": first.appointments.get().organization_id}
    shares = staff.post("/nominations/allocations/new/", whose | {"start": "2025-01-15"})["Location"]
    typed = {"method": "percentage", f"share-{first.pk}": "75"}
    assert "add up to 75, not 100" in staff.post(shares, typed).text
    staff.post(shares, typed | {f"share-{second.pk}": "25"})
    assert 'value="75"' in staff.get(shares).text
    confirmation = {"receipt_point": "Pierre", "gas_day": "2025-01-15", "shipper": "prairie", "dk": "120"}
    staff.post("/nominations/confirmations/new/", confirmation)
    assert [schedule(agreement, "2025-01-15").confirmed for agreement in (first, second)] == [90, 30]
    totals = staff.get("/nominations/totals/?day=2025-01-15&format=csv").getvalue().decode()
    assert totals.splitlines()[1].startswith("2025-01-15,Pierre,Prairie,Daily,200")


def test_staff_edit_the_holiday_calendar(staff):
    staff.post("/nominations/holidays/new/", {"day": "2025-11-28", "name": "Day after Thanksgiving"})
    staff.post("/nominations/holidays/2025-10-13/remove/")
    assert [calendar().is_business_day(day(text)) for text in ("2025-11-28", "2025-10-13")] == [False, True]
    assert "Restore" in staff.get("/nominations/holidays/?year=2025").text


def test_beat_sends_reminders_and_warnings(time_machine):
    nominate(make_agreement(), "2025-01-01", "2025-01-14", 100)
    time_machine.move_to(central("2025-01-14 10:30"))
    assert (tasks.remind(), tasks.warn_of_ends()) == (1, 1)
    assert all(entry["task"] in app.tasks for entry in tasks.SCHEDULE.values())
