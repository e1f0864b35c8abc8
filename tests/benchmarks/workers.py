"""The same month settled through the broker by one Celery worker, and then by two."""

from time import perf_counter

import psutil
from django.conf import settings
from django.utils import timezone

from billing.statements.models import Draft, Run
from billing.statements.operations import start_run
from billing.statements.runs import plan_run
from portal.monitoring.health import broker_answers
from portal.stack import services
from portal.stack.home import Home
from portal.stack.supervisor import Child, Supervisor
from portal.tasks.settlement import queue_batches
from tests.benchmarks.months import assert_settled
from tests.benchmarks.timing import execute, wait_until
from tests.factories import SYSTEM
from transport.gas_day import CENTRAL, add_months, month_of


def finish(run):
    queue_batches()
    wait_until(lambda: Run.objects.filter(pk=run.pk, finished_at__isnull=False).exists())


def run(size):
    month = add_months(month_of(CENTRAL.last_completed(timezone.now())), -1)
    seconds = []
    with Supervisor({}) as supervisor:
        supervisor.start(services.broker(Home(settings.CITYGATE_HOME)))
        wait_until(broker_answers)
        for count in (1, 2):
            command = [part.replace("@%h", f"-{count}@%h") for part in services.worker(1).command]
            supervisor.start(Child(f"worker {count}", command))
            wait_until(lambda count=count: pool_processes() == count)
            some = list(Draft.objects.filter(month=month).values_list("agreement", flat=True)[:1])
            for _ in range(8):  # so that neither worker's first batch is timed
                warming = plan_run(SYSTEM, timezone.now(), Run.Kind.REQUESTED, {month: some})
            finish(warming)
            execute("CHECKPOINT")
            started = perf_counter()
            finish(start_run(SYSTEM, timezone.now(), month))
            seconds.append(perf_counter() - started)
            assert_settled(month, size)
    return {"one": seconds[0], "two": seconds[1]}


def pool_processes():
    """A worker that has started has one, as its child."""
    return sum(len(child.children()) for child in psutil.Process().children())
