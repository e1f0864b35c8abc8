"""The Celery app. Each module in portal/tasks adds its tasks, and its beat entries as SCHEDULE.

Work that is owed is a row in PostgreSQL, and a message only says "look now". So a task must be safe to run
twice, and a lost message costs no more than the wait for the next sweep.
"""

import logging
import os
import warnings
from datetime import UTC, timedelta
from typing import Any

import django
from celery import Celery, Task
from celery.schedules import crontab
from celery.signals import import_modules, setup_logging, worker_ready
from django.conf import settings
from kombu.exceptions import OperationalError

from transport.discovery import modules_of

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "portal.settings")
log = logging.getLogger(__name__)

WORK_QUEUE = "work"
NOTICES_QUEUE = "notices"  # has its own worker, so settlement never holds up a notice or reminder
# How often to look for work that somebody is waiting for, and so how soon it resumes after a crash.
RESUME_SECONDS = 3
# A worker judges expiry by its own clock, and a quick sweep must also survive a short queue.
SHORTEST_EXPIRY_SECONDS = 15

app = Celery("citygate")
app.conf.update(
    broker_url=settings.BROKER_URL,
    broker_connection_retry_on_startup=True,
    broker_connection_max_retries=None,
    broker_connection_timeout=2,
    broker_channel_error_retry=True,
    # Sweeps replace lost messages, so Redis need not track them. If it did, a worker whose acknowledgements
    # failed in an outage would count those tasks as running for ever, and take no more.
    broker_transport_options={"ack_emulation": False, "socket_connect_timeout": 2, "socket_timeout": 10},
    timezone="America/Chicago",
    task_default_queue=WORK_QUEUE,
    task_routes={f"portal.tasks.{area}.*": {"queue": NOTICES_QUEUE} for area in ("notices", "nominations")},
    task_acks_late=True,  # so that a busy worker holds no task that an idle one could take
    task_ignore_result=True,
    worker_prefetch_multiplier=1,
    worker_cancel_long_running_tasks_on_connection_loss=False,
    worker_enable_remote_control=False,
)


def beat_schedule() -> dict[str, dict[str, Any]]:
    """A sweep that nobody has taken by the time of the next one expires, so few pile up."""
    schedule = {}
    for module in modules_of("portal.tasks"):
        for name, entry in getattr(module, "SCHEDULE", {}).items():
            every = entry["schedule"]
            if isinstance(every, crontab) and len(every.hour) == 24:
                every.tz = UTC  # in Central time, Celery would skip the hour that November repeats
            seconds = every.total_seconds() if isinstance(every, timedelta) else every
            expiry = {} if isinstance(every, crontab) else {"expires": max(seconds, SHORTEST_EXPIRY_SECONDS)}
            schedule[name] = {**entry, "options": {**expiry, **entry.get("options", {})}}
    return schedule


@import_modules.connect
def find_tasks(**_: Any) -> None:
    """Runs as a worker or beat starts."""
    django.setup()
    app.conf.beat_schedule = beat_schedule()


@setup_logging.connect
def keep_djangos_logging(**_: Any) -> None:
    """Celery sets up logging of its own unless this signal has a receiver."""


@worker_ready.connect
def keep_quiet_about_a_choice_made(**_: Any) -> None:
    """A task outlives the broker on purpose. Celery would advise against it at each lost connection."""
    warnings.filterwarnings("ignore", r"(?s).*worker_cancel_long_running_tasks_on_connection_loss")


def nudge(task: Task, *args: Any) -> bool:
    """Asks for a task now. With the broker down it returns False at once, and the sweep does the work."""
    try:
        with app.connection_for_write(transport_options={"max_retries": 0}) as connection:
            task.apply_async(args, connection=connection, retry=False)
    except (OperationalError, OSError) as error:
        log.warning("The broker did not take %s: %s", task.name, error)
        return False
    return True
