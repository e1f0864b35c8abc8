import pytest

from tests.factories import SYSTEM, central, day, make_agreement, make_appointment, make_user
from tests.transport.nominations.making import ask, nominate, schedule
from transport.audit.models import AuditEntry
from transport.changes.models import Change
from transport.gas_day import month_span
from transport.nominations.models import Nomination
from transport.nominations.operations import submit_nominations
from transport.nominations.queries import newest_nomination_ids, scheduled_by_day
from transport.refusals import Forbidden, Refusal

pytestmark = pytest.mark.django_db

TUESDAY = central("2025-01-14 10:00")


@pytest.fixture
def agreement():
    return make_agreement(end="2025-12-31", agent="Prairie Energy")


@pytest.fixture
def agent():
    return make_user("agent", "Prairie Energy").actor()


def refused(actor, at, *requests, **options):
    with pytest.raises(Refusal) as caught:
        submit_nominations(actor, at, requests, **options)
    return caught.value.problems


def test_a_later_nomination_replaces_only_the_days_that_it_names(agreement, agent):
    nominate(agreement, "2025-01-15", "2025-01-17", 100, actor=agent, at=TUESDAY)
    nominate(agreement, "2025-01-16", None, 0, actor=agent, at=TUESDAY)
    assert [schedule(agreement, f"2025-01-{n}").nominated for n in (15, 16, 17)] == [100, 0, 100]
    assert schedule(agreement, "2025-01-18") is None


def test_the_later_arrival_is_in_force_though_it_was_stored_first(agreement, agent):
    nominate(agreement, "2025-01-15", None, 200, actor=agent, at=central("2025-01-14 10:00:02"))
    nominate(agreement, "2025-01-15", None, 100, actor=agent, at=central("2025-01-14 10:00:01"))
    assert schedule(agreement, "2025-01-15").nominated == 200


def test_a_batch_is_refused_whole_with_every_problem(agreement, agent):
    make_agreement("OTHERS")
    make_agreement("SALES", "SD-70", agent="Prairie Energy")
    problems = refused(
        agent,
        TUESDAY,
        ask("a1", "2025-01-15", None, 5000),
        ask("A1", "2025-01-14", "2025-01-20", 10),
        ask("A1", "2025-01-15", None, "5000.1"),
        ask("A1", "2025-12-31", "2026-01-01", 10),
        ask("OTHERS", "2025-01-15", None, 10),
        ask("SALES", "2025-01-15", None, 10),
        ask("A1", "2025-01-16", "2025-01-15", 10),
        ask("A1", "2025-01-15", None, -1),
        ask("A1", "2025-01-15", None, "1.25"),
        ask("A1", "2025-01-15", None, 10, imbalance_dk=11),
    )
    assert [(problem.index, problem.field, problem.code) for problem in problems] == [
        (1, "begin", "late"),
        (2, "dk", "over_maximum"),
        (3, "end", "term"),
        (4, "agreement", "not_found"),
        (5, "agreement", "sales"),
        (6, "end", "invalid"),
        (7, "dk", "invalid"),
        (8, "dk", "invalid"),
        (9, "imbalance_dk", "invalid"),
    ]
    assert problems[0].message == (
        "Gas day 2025-01-14 closed at 11:30 a.m. CT on Mon Jan 13. The first open day is 2025-01-15."
    )
    assert not Nomination.objects.exists()


def test_only_staff_with_a_reason_override_and_never_the_term(agreement, agent):
    staff, late = make_user("gas-supply").actor(), ask("A1", "2025-01-10", None, 6000)
    assert len(refused(agent, TUESDAY, late, reason="Please")) == 2
    assert len(refused(staff, TUESDAY, late, reason=" ")) == 2
    assert refused(staff, TUESDAY, ask("A1", "2024-12-31", None, 1), reason="Phoned")[0].code == "term"
    submission = submit_nominations(staff, TUESDAY, [late], reason="Phoned").submission
    assert (submission.on_behalf, submission.reason) == (True, "Phoned")
    assert "on the customer's behalf" in AuditEntry.objects.get(agreement=agreement).summary
    assert Change.objects.get(agreement=agreement).first == day("2025-01-10")


@pytest.mark.parametrize("who", [{"role": "billing"}, {"role": "agent", "read_only": True}])
def test_billing_and_read_only_users_cannot_nominate(agreement, who):
    with pytest.raises(Forbidden):
        nominate(agreement, "2025-01-15", None, 1, actor=make_user(**who).actor(), at=TUESDAY)


def test_a_colleagues_change_is_reported_instead_of_overwritten(agreement, agent):
    seen = newest_nomination_ids([agreement.pk])[agreement.pk]
    colleague = make_user("agent", "Prairie Energy", email="desk@example.com").actor()
    nominate(agreement, "2025-01-16", None, 120, actor=colleague, at=TUESDAY)
    (problem,) = refused(agent, TUESDAY, ask("A1", "2025-01-15", "2025-01-16", 100, last_seen=seen))
    assert problem.message == "desk@example.com set A1 to 120 dk for 2025-01-16 after you last looked."
    submit_nominations(agent, TUESDAY, [ask("A1", "2025-01-15", None, 100, last_seen=seen)])
    seen = newest_nomination_ids([agreement.pk])[agreement.pk]
    submit_nominations(agent, TUESDAY, [ask("A1", "2025-01-16", None, 100, last_seen=seen)])
    assert schedule(agreement, "2025-01-16").nominated == 100


def test_an_automatic_nomination_never_replaces_a_persons(agreement, agent):
    nominate(agreement, "2025-01-15", None, 50, at=TUESDAY, automatic=True, reason="")
    assert schedule(agreement, "2025-01-15").automatic
    nominate(agreement, "2025-01-15", None, 70, actor=agent, at=central("2025-01-14 09:59:59"))
    assert schedule(agreement, "2025-01-15").nominated == 70
    assert refused(SYSTEM, TUESDAY, ask("A1", "2025-01-15", None, 50), automatic=True)[0].code == "nominated"


def change_agent(agreement, at):
    agreement.appointments.update(superseded_at=at)
    make_appointment(agreement, "Prairie Energy", end="2025-01-31")
    make_appointment(agreement, "Badlands Gas", start="2025-02-01")
    return make_user("agent", "Badlands Gas").actor()


def test_a_former_agents_standing_nomination_lapses_when_it_stops_serving(agreement, agent):
    nominate(agreement, "2025-01-15", "2025-03-31", 80)
    nominate(agreement, "2025-01-15", "2025-03-31", 100, actor=agent, at=TUESDAY)
    successor = change_agent(agreement, central("2025-01-20 10:00"))
    assert schedule(agreement, "2025-01-31").nominated == 100
    assert schedule(agreement, "2025-02-01") is None
    for actor in (agent, successor):
        assert refused(actor, TUESDAY, ask("A1", "2025-01-31", "2025-02-01", 1))[0].code == "not_served"


def test_a_back_dated_change_of_agent_leaves_gas_that_has_flowed(agreement, agent):
    nominate(agreement, "2025-01-15", "2025-03-31", 100, actor=agent, at=TUESDAY)
    change_agent(agreement, central("2025-02-10 10:00"))
    assert schedule(agreement, "2025-02-10").nominated == 100
    assert schedule(agreement, "2025-02-11") is None


def test_an_intraday_change_covers_one_day_and_stays_above_what_has_flowed(agent):
    agreement = make_agreement("N1", "ND-81", agent="Prairie Energy")
    nominate(agreement, "2025-01-14", None, 2400)
    (problem,) = refused(agent, TUESDAY, ask("N1", "2025-01-14", "2025-01-15", 2400))
    assert (problem.code, problem.message[-11:]) == ("intraday_range", "2025-01-15.")
    assert refused(agent, TUESDAY, ask("N1", "2025-01-14", None, "499.9"))[0].code == "already_flowed"
    nominate(agreement, "2025-01-14", None, 500, actor=agent, at=TUESDAY)
    # 500 dk flow by 2 p.m., then 950 dk over 19 hours: 200 more by 6 p.m.
    accepted = nominate(agreement, "2025-01-14", None, 1450, actor=agent, at=TUESDAY)
    assert accepted.nominations[0].cycle == "intraday-1"
    (problem,) = refused(agent, central("2025-01-14 14:00"), ask("N1", "2025-01-14", None, 699))
    assert problem.message.startswith("700 dk will have flowed by 6:00 p.m. CT")


def test_many_agreements_take_a_few_queries(django_assert_max_num_queries, agent):
    agreements = [make_agreement(f"A{n}", agent="Prairie Energy") for n in range(12)]
    with django_assert_max_num_queries(9):
        submit_nominations(agent, TUESDAY, [ask(row, "2025-01-15", "2025-01-31", 10) for row in agreements])
    with django_assert_max_num_queries(5):
        found = scheduled_by_day([row.pk for row in agreements], month_span(day("2025-01-01")))
    assert sum(map(len, found.values())) == 12 * 17
