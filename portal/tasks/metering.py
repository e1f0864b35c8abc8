from django.utils import timezone

from portal.celery import app, nudge
from transport.metering.doubts import screen_batch
from transport.metering.outages import alert_silent_meters


@app.task
def watch_telemetry() -> None:
    alert_silent_meters(timezone.now())


@app.task
def screen_reads() -> None:
    if screen_batch(timezone.now()):
        nudge(screen_reads)  # a batch at a time, so that settlement can take its turn


SCHEDULE = {
    "watch-telemetry": {"task": watch_telemetry.name, "schedule": 600},
    "screen-reads": {"task": screen_reads.name, "schedule": 30},
}
