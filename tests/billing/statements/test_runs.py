from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta
from threading import Barrier, Event

import pytest
from django.db import connection, transaction
from django.utils import timezone

from billing.statements import drafting, runs
from billing.statements.models import Batch, Draft, Owed, Run
from billing.statements.operations import start_run
from billing.statements.owed import NEIGHBOUR
from billing.statements.queries import causes_since, is_behind
from portal.celery import app, beat_schedule
from portal.tasks import settlement as tasks
from tests.billing.statements.months import (
    AFTER,
    FEBRUARY,
    JANUARY,
    amounts,
    draft,
    pipeline_charge,
    price,
    priced,
    read,
    served,
    settle,
    sweep,
    work_off,
)
from tests.conftest import wait_for
from tests.factories import SYSTEM, central, day, make_agreement, make_user
from transport.balancing.models import DailyBalance
from transport.changes.models import Change
from transport.gas_day import CENTRAL
from transport.notices.models import Notice

LATER = AFTER + timedelta(hours=1)


def night(text):
    at = central(text)
    run = runs.start_nightly(at)
    work_off(at)
    return run


def in_thread(pool, work, *args):
    def with_own_connection():
        try:
            return work(*args)
        finally:
            connection.close()

    return pool.submit(with_own_connection)


def test_a_night_settles_the_days_that_have_ended_and_only_once(db):
    agreement = served()
    priced()
    assert night("2025-01-11 03:15").months == [JANUARY]
    assert (draft(agreement).last_day, draft(agreement).status) == (day("2025-01-09"), "estimate")
    assert night("2025-01-11 03:16") is None
    assert night("2025-01-12 03:14") is None


def test_a_new_day_leaves_the_earlier_ones_where_they_are(db):
    def places():
        with connection.cursor() as cursor:
            cursor.execute(f"SELECT ctid::text FROM {DailyBalance._meta.db_table} ORDER BY gas_day")
            return cursor.fetchall()

    served()
    night("2025-01-11 03:15")
    before = places()
    night("2025-01-12 03:15")
    assert places()[:-1] == before


def test_missed_nights_are_caught_up_and_older_months_left_alone(db):
    agreement = served(days=75, at=central("2025-04-01 10:00"))
    priced(), priced(FEBRUARY)
    night("2025-01-30 03:15")
    assert night("2025-03-05 03:15").months == [JANUARY, FEBRUARY, day("2025-03-01")]
    assert [one.status for one in agreement.drafts.order_by("month")] == ["ready", "ready", "estimate"]
    assert "overdue" in Notice.objects.get(kind="settlement.overdue").subject
    assert night("2025-03-06 03:15").months == [day("2025-03-01")]


def test_a_night_that_does_not_finish_raises_one_alert(db):
    served(), make_user("admin")
    night("2025-01-11 03:15")
    runs.start_nightly(central("2025-01-12 03:15"))
    assert runs.overdue_night(central("2025-01-12 05:14")) is None
    for at in ("2025-01-12 05:16", "2025-01-12 06:00"):
        runs.alert_if_overdue(central(at))
    assert Notice.objects.filter(kind="settlement.overdue").count() == 1
    work_off()
    assert runs.overdue_night(central("2025-01-12 06:01")) is None


def test_a_failed_month_is_tried_again_the_next_night(db, monkeypatch):
    agreement = served()
    priced()
    with monkeypatch.context() as patch:
        patch.setattr(drafting, "price_month", lambda inputs: 1 / 0)
        settle()
    night("2025-03-10 03:15")
    assert draft(agreement).status == "ready"


def test_a_changed_fact_is_settled_alone_and_its_cause_is_kept(db):
    changed, other = served("A1"), served("A2")
    priced()
    settle(), sweep()
    read(changed, "2025-01-07", [120], LATER)
    assert is_behind(draft(changed)) and not is_behind(draft(other))
    run = sweep(LATER)
    assert [batch.agreement_ids for batch in run.batches.all()] == [[changed.pk]]
    assert amounts(changed)["overtake"] == "80.00"
    assert len(causes_since(draft(changed), AFTER)) == 1
    assert sweep(LATER) is None


def test_a_price_is_a_cause_only_where_it_changed_the_draft(db):
    balanced, short = served("A1"), served("A2", used=104)
    priced()
    settle()
    price("ventura-monthly", "5", at=LATER)
    sweep(LATER)
    assert causes_since(draft(short), AFTER) == [(LATER, "The price ventura-monthly changed")]
    assert causes_since(draft(balanced), AFTER) == []
    assert (draft(short).changed_at, draft(balanced).changed_at) == (LATER, AFTER)


def test_history_that_nobody_asked_to_settle_is_not_drafted(db):
    at = central("2025-06-10 10:00")
    served(at=at), priced(at=at)
    sweep(at)
    assert list(Draft.objects.values_list("month", flat=True)) == [day("2025-06-01")]


@pytest.mark.parametrize("batch_size", [1, 500])
def test_a_read_moves_the_neighbours_share_of_a_pipeline_charge(db, monkeypatch, batch_size):
    monkeypatch.setattr(runs, "BATCH_SIZE", batch_size)
    first, second, elsewhere = (
        served("A1", used=110),
        served("A2", used=110),
        served("A3", used=110, point="Huron"),
    )
    priced(), pipeline_charge(100)
    settle(), sweep()
    read(first, "2025-01-05", [130], LATER)
    sweep(LATER)
    assert [amounts(one).get("pipeline-charge") for one in (first, second, elsewhere)] == [
        "75.00",
        "25.00",
        None,
    ]
    assert causes_since(draft(second), AFTER) == [(LATER, NEIGHBOUR)]
    assert draft(elsewhere).settled_at == AFTER


def test_a_batch_that_the_broker_lost_is_queued_again(db):
    served()
    batch = start_run(SYSTEM, AFTER, JANUARY).batches.get()
    waits = (0, 0.5, 1)
    assert [runs.batches_to_queue(AFTER + runs.REQUEUE_AFTER * wait) for wait in waits] == [
        [batch.pk],
        [],
        [batch.pk],
    ]
    work_off()
    assert runs.batches_to_queue(LATER) == []


def test_a_slow_worker_does_not_take_a_draft_back_in_time(db):
    agreement = served()
    priced()
    settle()
    drafting.settle_agreements(central("2025-01-20 10:00"), JANUARY, [agreement.pk])
    assert (draft(agreement).last_day, draft(agreement).status) == (day("2025-01-31"), "ready")


def test_two_workers_share_a_night(transactional_db, monkeypatch):
    monkeypatch.setattr(runs, "BATCH_SIZE", 2)
    agreements = [served(f"A{n}") for n in range(6)]
    priced()
    together, at = Barrier(2), central("2025-02-02 03:15")

    def worker():
        together.wait()
        runs.start_nightly(at)
        work_off(at)

    with ThreadPoolExecutor(2) as pool:
        for done in [in_thread(pool, worker), in_thread(pool, worker)]:
            done.result()
    assert Run.objects.get().finished_at == at
    assert [amounts(one) for one in agreements] == [
        {"basic": "150.00", "transport": "1171.80", "fuel": "31.00"}
    ] * 6
    assert DailyBalance.objects.count() == 6 * 31


def test_a_worker_that_read_old_facts_cannot_overwrite_a_newer_draft(transactional_db, monkeypatch):
    agreement = served()
    priced()
    settle(), sweep()
    gathered, go_on, gather = Event(), Event(), drafting.gather_inputs

    def slow_the_first_time(*args):
        found = gather(*args)
        if not gathered.is_set():
            gathered.set()
            assert go_on.wait(30)
        return found

    def someone_waits():
        with connection.cursor() as cursor:
            cursor.execute("SELECT count(*) FROM pg_locks WHERE NOT granted")
            return cursor.fetchone()[0]

    monkeypatch.setattr(drafting, "gather_inputs", slow_the_first_time)
    with ThreadPoolExecutor(2) as pool:
        slow = in_thread(pool, drafting.settle_agreements, AFTER, JANUARY, [agreement.pk])
        assert gathered.wait(30)
        read(agreement, "2025-01-07", [120])
        quick = in_thread(pool, sweep)
        wait_for(lambda: quick.done() or someone_waits())
        go_on.set()
        slow.result(), quick.result()
    assert amounts(agreement)["overtake"] == "80.00"
    assert not Change.objects.exists() and not Owed.objects.exists()


def test_a_mark_that_commits_after_a_later_one_is_not_lost(transactional_db):
    first, second = served("A1"), served("A2")
    priced()
    settle(), sweep()
    with ThreadPoolExecutor(1) as pool, transaction.atomic():
        read(first, "2025-01-07", [120])
        in_thread(pool, lambda: (price("sd-fuel", "0.02"), sweep())).result()
    assert amounts(second)["fuel"] == "62.00" and "overtake" not in amounts(first)
    sweep()
    assert amounts(first)["overtake"] == "80.00"


def test_beat_starts_the_night_in_central_time():
    schedule = beat_schedule()["nightly-settlement"]["schedule"]
    assert (app.conf.timezone, schedule.hour, schedule.minute) == ("America/Chicago", {3}, {15})


def test_the_nightly_task_goes_through_a_real_broker_to_a_real_worker(worker):
    now = timezone.now()
    ended = CENTRAL.last_completed(now)
    agreement = make_agreement(start=ended)
    read(agreement, ended, [120], now)
    tasks.nightly.delay()
    wait_for(Run.objects.filter(kind=Run.Kind.NIGHTLY, finished_at__isnull=False).exists)
    assert DailyBalance.objects.values_list("gas_day", "used", "supplied").get() == (ended, 120, 120)
    assert not Batch.objects.filter(queued_at=None).exists()
