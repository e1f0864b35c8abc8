from django.utils import timezone

from portal.celery import app
from portal.demo.playing import play


@app.task
def keep_playing() -> int:
    """In a demo, reads, nominations and prices keep arriving. Elsewhere it does nothing."""
    return len(list(play(timezone.now())))


SCHEDULE = {"demo": {"task": keep_playing.name, "schedule": 60}}
