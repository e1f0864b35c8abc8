from django.utils import timezone

from portal.celery import app
from transport.metering.outages import alert_silent_meters


@app.task
def watch_telemetry() -> None:
    alert_silent_meters(timezone.now())


SCHEDULE = {"watch-telemetry": {"task": watch_telemetry.name, "schedule": 600}}
