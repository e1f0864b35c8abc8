import time
from collections import defaultdict
from datetime import timedelta
from itertools import pairwise
from types import SimpleNamespace

import pytest
import time_machine
from celery.beat import Scheduler
from celery.schedules import crontab
from django.contrib.sessions.models import Session
from django.db import connection, transaction
from django.utils import timezone

from portal import celery
from portal.celery import app, beat_schedule, nudge
from portal.tasks.housekeeping import forget_ended_sessions
from tests.conftest import wait_for
from tests.factories import LONG_AGO, central


def test_a_worker_outlives_the_loss_of_its_broker_and_all_it_held(broker, worker):
    """The broker dies during a task, and is still down when that task is acknowledged."""
    waiting = "SELECT FROM pg_locks WHERE NOT granted AND pg_backend_pid() = ANY(pg_blocking_pids(pid))"
    Session.objects.create(session_key="ended", expire_date=LONG_AGO)
    with transaction.atomic(), connection.cursor() as cursor:
        cursor.execute("LOCK TABLE django_session")
        assert nudge(forget_ended_sessions)
        wait_for(lambda: cursor.execute(waiting).fetchall())
        broker.stop()
    wait_for(lambda: not Session.objects.exists())
    assert not nudge(forget_ended_sessions)
    time.sleep(0.3)  # too short a pause would only make the test easier to pass
    broker.start()

    Session.objects.create(session_key="ended", expire_date=LONG_AGO)
    assert nudge(forget_ended_sessions)
    wait_for(lambda: not Session.objects.exists())


def test_every_beat_entry_names_a_real_task():
    assert {entry["task"] for entry in beat_schedule().values()} <= set(app.tasks)


def test_a_sweep_expires_when_the_next_is_due(monkeypatch):
    area = SimpleNamespace(SCHEDULE={"sweep": {"task": "sweep", "schedule": timedelta(minutes=1)}})
    monkeypatch.setattr(celery, "modules_of", lambda package: [area])
    assert beat_schedule()["sweep"]["options"] == {"expires": 60}


def test_notices_have_a_queue_of_their_own():
    assert app.amqp.router.route({}, "portal.tasks.notices.anything")["queue"].name == "notices"
    assert app.amqp.router.route({}, forget_ended_sessions.name)["queue"].name == "work"


@pytest.mark.parametrize("night", ["2027-03-14", "2026-11-01"])
def test_beat_keeps_its_pace_through_a_clock_change(night):
    sent = defaultdict(list)

    class Recording(Scheduler):
        producer = None

        def setup_schedule(self):
            self.merge_inplace({name: one for name, one in beat_schedule().items() if name in timed})

        def apply_entry(self, entry, producer=None):
            sent[entry.name].append(timezone.now())

    timed = {
        name: one["schedule"] for name, one in beat_schedule().items() if type(one["schedule"]) is crontab
    }
    with time_machine.travel(central(f"{night} 00:00:01"), tick=False) as clock:
        beat = Recording(app)
        while timezone.now() < central(f"{night} 23:59"):
            clock.shift(max(beat.tick(), 0.02))
    for name, schedule in timed.items():
        if len(schedule.hour) == 24:
            longest = max(later - earlier for earlier, later in pairwise(sent[name]))
            assert longest.total_seconds() == pytest.approx(3600 / len(schedule.minute), abs=5), name
        elif len(schedule.day_of_week) == 7 and len(schedule.day_of_month) == 31:
            due = [
                central(f"{night} {h:02}:{m:02}")
                for h in sorted(schedule.hour)
                for m in sorted(schedule.minute)
            ]
            assert [at.replace(second=0, microsecond=0) for at in sent[name]] == due, name
    assert len(sent["nightly-settlement"]) == 1
