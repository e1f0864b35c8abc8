"""Previews, exceptions, reminders and history."""

import pytest

from tests.factories import SYSTEM, central, day, make_agreement, make_appointment, make_user
from tests.transport.nominations.making import ask, nominate, schedule
from transport.metering.models import Outage
from transport.nominations.business_days import add_holiday, remove_holiday
from transport.nominations.exception_requests import ask_for_exception, decide_exception
from transport.nominations.history import day_history, visible_nominations
from transport.nominations.models import HolidayEdit
from transport.nominations.outstanding import missing_nominations, standing_nominations
from transport.nominations.preview import preview_nominations
from transport.nominations.reminders import remind_of_gaps, warn_of_standing_ends
from transport.notices.models import InboxItem, Notice
from transport.refusals import NotFound, Refusal

pytestmark = pytest.mark.django_db

TUESDAY = central("2025-01-14 10:00")


@pytest.fixture
def agreement():
    return make_agreement(agent="Prairie")


@pytest.fixture
def agent():
    return make_user("agent", "Prairie").actor()


def test_a_preview_shows_changes_slips_and_problems(agreement, agent):
    nominate(agreement, "2025-01-01", "2025-01-16", 100)
    requests = [
        ask("A1", "2025-01-15", None, 100),
        ask("A1", "2025-01-16", "2025-01-18", 1000),
        ask("A1", "2025-01-14", None, 90),
    ]
    preview = preview_nominations(agent, TUESDAY, requests)
    changes = [(it.index, it.begin.day, it.end.day, it.was_dk, it.dk) for it in preview.changes]
    assert changes == [(1, 16, 16, 100, 1000), (1, 17, 18, None, 1000), (2, 14, 14, 100, 90)]
    assert [(it.index, it.message) for it in preview.warnings] == [
        (1, "1,000 dk is about 10 times the usual 100 dk.")
    ]
    assert [(it.index, it.code) for it in preview.problems] == [(2, "late")]
    assert schedule(agreement, "2025-01-17") is None


@pytest.mark.parametrize("accept", [True, False])
def test_an_exception_nominates_only_once_staff_accept_it(agreement, agent, accept):
    staff = make_user("gas-supply").actor()
    asked = ask_for_exception(agent, TUESDAY, ask("A1", "2025-01-15", None, 6000), "Test run")
    assert ask_for_exception(agent, TUESDAY, ask("A1", "2025-01-15", None, 6000), "Again") == asked
    nominate(agreement, "2025-01-15", None, 5000, actor=agent, at=central("2025-01-14 11:00"))
    decide_exception(staff, central("2025-01-14 12:00"), asked.pk, accept=accept, reason="Capacity")
    assert schedule(agreement, "2025-01-15").nominated == (6000 if accept else 5000)
    assert "Capacity" in InboxItem.objects.get(user=agent.user_id).notice.body
    with pytest.raises(Refusal, match="already"):
        decide_exception(staff, TUESDAY, asked.pk, accept=True, reason="Twice")


@pytest.mark.parametrize(
    ("gas_day", "cause"), [("2025-01-15", "needs no exception"), ("2024-12-31", "its term")]
)
def test_an_exception_is_only_for_late_or_over_the_maximum(agreement, agent, gas_day, cause):
    with pytest.raises(Refusal, match=cause):
        ask_for_exception(agent, TUESDAY, ask("A1", gas_day, None, 10), "Please")


def test_one_digest_goes_to_each_organization_once_before_the_deadline(agreement, agent):
    nominate(agreement, "2025-01-19", None, 0)
    nominate(make_agreement("A2", agent="Prairie"), "2025-01-01", "2025-01-31", 5)
    make_agreement("A3", agent="Prairie", end="2025-01-18")
    make_agreement("ALONE")
    make_agreement("SALES", "SD-70")
    sent = [remind_of_gaps(central(f"2025-01-17 {time}")) for time in ("09:55", "10:00", "10:05", "11:31")]
    assert sent == [0, 2, 0, 0]
    notice = InboxItem.objects.get(user=agent.user_id).notice
    assert (
        notice.subject == "2 delivery points have no nomination. The deadline is 11:30 a.m. CT on Fri Jan 17"
    )
    assert notice.body.splitlines()[2:] == [
        "A1 (Customer A1): 2025-01-18, 2025-01-20 to 2025-01-21",
        "A3 (Customer A3): 2025-01-18",
    ]


def test_staff_still_see_tomorrows_gap_after_its_deadline(agreement):
    make_agreement("N1", "ND-81")
    gaps = missing_nominations(SYSTEM, central("2025-01-14 14:00"), overdue=True)
    assert [(gap.service.number, gap.days[0].day, gap.due.cycle.code, gap.closed) for gap in gaps] == [
        ("A1", 15, "daily", True),
        ("N1", 15, "evening", False),
        ("A1", 16, "daily", False),
        ("N1", 16, "timely", False),
    ]


def test_north_dakotas_friday_reminder_covers_the_weekend():
    nominate(make_agreement("N1", "ND-81"), "2025-01-11", None, 5)
    assert remind_of_gaps(central("2025-01-10 12:00")) == 1
    assert Notice.objects.get().body.endswith("2025-01-12 to 2025-01-13")


def test_a_standing_nomination_warns_once_unless_it_is_followed(agreement, agent):
    followed = make_agreement("A2", agent="Prairie")
    for row in (agreement, followed):
        nominate(row, "2025-01-01", "2025-01-31", 100)
    nominate(followed, "2025-02-01", "2025-02-28", 100)
    assert [warn_of_standing_ends(central(f"2025-01-{n} 10:00")) for n in (24, 25, 26)] == [0, 1, 0]
    assert InboxItem.objects.get(user=agent.user_id).notice.body.endswith(
        "\n\nA1 (Customer A1): 100 dk a day"
    )
    nominate(agreement, "2025-01-20", "2025-02-10", 90)
    standing = standing_nominations(agent, central("2025-01-26 10:00"))
    assert [(it.nomination.agreement.number, str(it.last_day), it.runs_out) for it in standing] == [
        ("A2", "2025-01-31", False),
        ("A1", "2025-02-10", False),
        ("A2", "2025-02-28", False),
    ]


def test_neither_agent_sees_the_others_days(agreement, agent):
    standing = nominate(agreement, "2025-01-15", "2025-03-31", 100, actor=agent, at=TUESDAY).nominations
    ahead = nominate(agreement, "2025-02-10", None, 150, actor=agent, at=TUESDAY).nominations
    agreement.appointments.update(superseded_at=TUESDAY)
    make_appointment(agreement, "Prairie", end="2025-01-31")
    make_appointment(agreement, "Badlands", start="2025-02-01")
    successor = make_user("agent", "Badlands").actor()
    own = nominate(agreement, "2025-02-10", None, 70, actor=successor, at=TUESDAY).nominations
    assert list(visible_nominations(agent)) == ahead + standing
    assert list(visible_nominations(successor)) == own
    assert [step.dk for step in day_history(successor, agreement, day("2025-02-10"))] == [70]
    assert [step.status for step in day_history(SYSTEM, agreement, day("2025-02-10"))] == [
        "in force",
        "lapsed",
        "lapsed",
    ]
    for actor, gas_day in ((agent, "2025-02-01"), (successor, "2025-01-31")):
        with pytest.raises(NotFound):
            day_history(actor, agreement, day(gas_day))
    friday = central("2025-01-31 10:00")
    assert (len(missing_nominations(agent, friday)), len(missing_nominations(successor, friday))) == (0, 1)


def test_a_suspended_point_is_refused_unscheduled_and_not_reminded(agreement, agent):
    nominate(agreement, "2025-01-13", "2025-01-14", 100)
    stopped = day("2025-01-14")
    Outage.objects.create(agreement=agreement, warned_at=TUESDAY, remedy_by=stopped, suspended_from=stopped)
    assert [schedule(agreement, f"2025-01-{n}").confirmed for n in (13, 14)] == [100, 0]
    assert missing_nominations(agent, TUESDAY) == []
    with pytest.raises(Refusal, match="suspended"):
        nominate(agreement, "2025-01-15", None, 1, actor=agent, at=TUESDAY)


def test_an_edited_holiday_moves_the_deadline(agreement, agent):
    add_holiday(SYSTEM, TUESDAY, day("2025-01-14"), "Storm closure")
    with pytest.raises(Refusal, match="first open day is 2025-01-16"):
        nominate(agreement, "2025-01-15", None, 1, actor=agent, at=TUESDAY)
    remove_holiday(SYSTEM, TUESDAY, day("2025-01-14"))
    nominate(agreement, "2025-01-15", None, 1, actor=agent, at=TUESDAY)
    assert not HolidayEdit.objects.exists()


@pytest.mark.parametrize("gap", [18, 19, 20, 21, None])
def test_any_one_day_of_a_long_weekend_is_found_missing(agreement, agent, gap):
    """Friday's deadline is for Saturday through the Tuesday after Martin Luther King Day."""
    nominate(agreement, "2025-01-01", f"2025-01-{(gap or 19) - 1}", 100)
    nominate(agreement, f"2025-01-{gap + 1 if gap else 19}", "2025-12-31", 100)
    found = missing_nominations(agent, central("2025-01-17 10:00"))
    assert [one.day for each in found for one in each.days] == ([gap] if gap else [])
