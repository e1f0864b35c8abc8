import subprocess
import sys
from contextlib import contextmanager

from django.conf import settings


@contextmanager
def notices_worker(environment):
    """It ends by SIGKILL."""
    command = [sys.executable, "-m", "celery", "--quiet", "--app=portal.celery", "worker", "--pool=solo"]
    command += ["--queues=notices", "--without-mingle", "--without-gossip"]
    with subprocess.Popen(command, cwd=settings.BASE_DIR, env=environment) as process:
        try:
            yield
        finally:
            process.kill()
