from django.conf import settings
from django.utils import timezone

from portal.celery import RESUME_SECONDS, app, nudge
from portal.files.drop import sweep_folder
from portal.files.uploads import run_upload
from transport.loads.models import Load
from transport.loads.queries import owed_loads

# A smaller file is done while its sender waits, so that a nomination never queues behind a settlement.
LONG_BYTES = 200_000

SCHEDULE = {
    "uploads": {"task": "portal.tasks.files.sweep_uploads", "schedule": RESUME_SECONDS},
    "drop-folder": {"task": "portal.tasks.files.sweep_drop_folder", "schedule": 10},
}


@app.task
def run_load(pk: int) -> None:
    run_upload(pk)


@app.task
def sweep_uploads() -> None:
    for pk in owed_loads():
        nudge(run_load, pk)


@app.task
def sweep_drop_folder() -> None:
    sweep_folder(settings.CITYGATE_DROP_FOLDER, timezone.now())


def start(load: Load) -> Load:
    if load.file and load.file.size > LONG_BYTES:
        nudge(run_load, load.pk)
    else:
        run_upload(load.pk)
    return load
