from decimal import Decimal

import pytest

from portal.desk.grid import Choice, grid
from tests.factories import SYSTEM, central, day, make_agreement, make_user
from tests.transport.suggestions.making import MORNING, days, nominate, steady
from transport.agreements.models import Appointment
from transport.curtailments.loading import OrderRow, record_orders
from transport.nominations.outstanding import missing_nominations
from transport.nominations.queries import nominated_by_day
from transport.notices.models import Delivery
from transport.parties.models import User
from transport.refusals import Forbidden, Refusal
from transport.suggestions import automatic
from transport.suggestions.automatic import nominate_due
from transport.suggestions.mandates import start_automatic, stop_automatic, visible_mandates

pytestmark = pytest.mark.django_db

DUE = central("2025-03-11 10:30")


@pytest.fixture
def agreement():
    return steady(agent="Agent")


@pytest.fixture
def user(agreement):
    return make_user("agent", "Agent")


def switch_on(user, least=0, most=5000, number="A1"):
    start_automatic(user.actor(), MORNING, number, Decimal(least), Decimal(most))


def in_force(agreement):
    found = nominated_by_day([agreement.pk], days("2025-03-12", "2025-03-31"))[agreement.pk]
    return {one.day: (it.nominated, it.imbalance_dk, it.automatic) for one, it in found.items()}


def mails():
    return [(it.address, it.notice) for it in Delivery.objects.filter(notice__kind__contains="automatic")]


def test_nothing_is_nominated_until_it_is_switched_on_and_the_deadline_is_near(agreement, user):
    assert nominate_due(DUE) == 0
    switch_on(user)
    assert nominate_due(central("2025-03-11 10:29")) == 0
    assert [nominate_due(DUE), nominate_due(DUE)] == [1, 0]
    assert in_force(agreement) == {12: (1055, 55, True)}
    ((address, notice),) = mails()
    assert address == user.email
    assert "A1, 2025-03-12: 1,055 dk. Forecast 1,000 dk" in notice.body


def test_friday_covers_the_weekend_and_leaves_a_persons_day_alone(agreement, user):
    nominate("A1", "2025-03-16", "2025-03-16", 0)
    switch_on(user)
    nominate_due(central("2025-03-14 11:00"))
    assert {one: it[2] for one, it in in_force(agreement).items()} == {15: True, 16: False, 17: True}


def test_a_person_who_gets_there_first_holds_up_no_other_agreement(agreement, user, monkeypatch):
    other = steady("A2", agent="Agent")
    switch_on(user)
    switch_on(user, number="A2")
    nominate("A1", "2025-03-12", "2025-03-12", 7)
    monkeypatch.setattr(automatic, "nominated_by_day", lambda ids, span: {pk: {} for pk in ids})
    assert nominate_due(DUE) == 1
    assert (in_force(agreement), in_force(other)) == ({12: (7, 0, False)}, {12: (1055, 55, True)})


@pytest.mark.parametrize(("least", "most", "expected"), [(0, 1020, (1020, 20)), (1200, 1300, (1200, 55))])
def test_it_keeps_to_the_users_limits(agreement, user, least, most, expected):
    switch_on(user, least, most)
    nominate_due(DUE)
    assert in_force(agreement)[12][:2] == expected
    assert "Held to your limits" in mails()[0][1].body


def test_a_curtailment_outranks_the_users_least(agreement, user):
    record_orders(SYSTEM, MORNING, [OrderRow("Cold", "A1", *[day("2025-03-12")] * 2, Decimal(200))])
    switch_on(user, least=800)
    nominate_due(DUE)
    assert in_force(agreement)[12][0] == 200


def test_a_day_that_it_cannot_forecast_is_reported_and_not_nominated():
    agreement = make_agreement(agent="Agent")
    switch_on(make_user("agent", "Agent"))
    assert (nominate_due(DUE), in_force(agreement)) == (0, {})
    assert "1 NOT made" in mails()[0][1].subject


@pytest.mark.parametrize(
    "lose",
    [
        lambda: User.objects.filter(role="agent").update(is_active=False),
        lambda: User.objects.filter(role="agent").update(read_only=True),
        lambda: Appointment.objects.update(end="2025-03-11"),
    ],
)
def test_it_stops_when_its_user_loses_access_and_the_customer_is_told(agreement, user, lose):
    customer = make_user("customer", agreement.customer)
    switch_on(user)
    lose()
    assert nominate_due(DUE) == 0
    assert not visible_mandates(SYSTEM, DUE).exists()
    assert customer.email in [address for address, _ in mails()]


def test_the_customer_can_switch_it_off_and_its_user_is_told(agreement, user):
    switch_on(user)
    stop_automatic(make_user("customer", agreement.customer).actor(), MORNING, "A1")
    assert nominate_due(DUE) == 0
    assert [address for address, _ in mails()] == [user.email]


def test_limits_must_be_in_order_and_staff_cannot_set_them(user):
    with pytest.raises(Refusal, match="not below the least"):
        switch_on(user, 10, 5)
    with pytest.raises(Forbidden):
        switch_on(make_user("gas-supply"))


def missing(at):
    """As the reminder and the grid each see it."""
    listed = [one.day for gap in missing_nominations(SYSTEM, at) for one in gap.days]
    shown = grid(SYSTEM, at, Choice())
    cells = zip(shown["days"], shown["results"][0]["days"], strict=True)
    empty = [(one, cell) for one, cell in cells if cell["due"] and cell["dk"] is None]
    assert [day(one["gas_day"]).day for one, cell in empty if not cell["left_to_automatic"]] == listed
    return listed


def test_a_day_left_to_it_is_not_missing_unless_the_run_is_late_or_its_user_cannot_nominate(user):
    reminder = central("2025-03-11 10:00")
    assert missing(reminder) == [12]
    switch_on(user)
    assert (missing(reminder), missing(DUE), missing(central("2025-03-11 10:35"))) == ([], [], [12])
    User.objects.filter(pk=user.pk).update(read_only=True)
    assert missing(reminder) == [12]


def test_a_day_that_it_could_not_nominate_is_missing_at_once():
    make_agreement(agent="Agent")
    switch_on(make_user("agent", "Agent"))
    nominate_due(DUE)
    assert missing(DUE) == [12]


def test_a_successors_days_are_not_left_to_its_predecessor(agreement, user):
    switch_on(user)
    Appointment.objects.update(end=day("2025-03-15"))
    assert missing(central("2025-03-14 10:00")) == [16, 17]
