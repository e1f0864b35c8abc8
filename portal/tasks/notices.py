from django.utils import timezone

from portal.celery import RESUME_SECONDS, app
from transport.notices.sending import send_due


@app.task
def send() -> None:
    send_due(timezone.now)


SCHEDULE = {"send-notices": {"task": send.name, "schedule": RESUME_SECONDS}}
