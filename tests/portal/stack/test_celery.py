from datetime import timedelta
from types import SimpleNamespace

from django.contrib.sessions.models import Session

from portal import celery
from portal.celery import app, beat_schedule, nudge
from portal.tasks.housekeeping import forget_ended_sessions
from tests.conftest import wait_for
from tests.factories import LONG_AGO


def test_a_worker_outlives_the_loss_of_its_broker_and_all_it_held(broker, worker):
    for _ in ("before", "after"):
        Session.objects.create(session_key="ended", expire_date=LONG_AGO)
        assert nudge(forget_ended_sessions)
        wait_for(lambda: not Session.objects.exists())
        broker.stop()
        assert not nudge(forget_ended_sessions)
        broker.start()


def test_every_beat_entry_names_a_real_task():
    assert {entry["task"] for entry in beat_schedule().values()} <= set(app.tasks)


def test_a_sweep_expires_when_the_next_is_due(monkeypatch):
    area = SimpleNamespace(SCHEDULE={"sweep": {"task": "sweep", "schedule": timedelta(minutes=1)}})
    monkeypatch.setattr(celery, "modules_of", lambda package: [area])
    assert beat_schedule()["sweep"]["options"] == {"expires": 60}


def test_notices_have_a_queue_of_their_own():
    assert app.amqp.router.route({}, "portal.tasks.notices.anything")["queue"].name == "notices"
    assert app.amqp.router.route({}, forget_ended_sessions.name)["queue"].name == "work"
