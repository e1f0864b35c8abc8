"""`citygate export` of last month: how soon it starts to write, and how much it holds."""

import os
import subprocess
import sys
from time import perf_counter

from django.utils import timezone

from tests.benchmarks.timing import megabytes
from transport.gas_day import CENTRAL, add_months, month_of

KINDS = ("lines", "reads", "nominations")


def export(kind, month):
    command = [sys.executable, "manage.py", "export", kind, "--month", f"{month:%Y-%m}"]
    started = perf_counter()
    with subprocess.Popen(command, stdout=subprocess.PIPE) as process:
        process.stdout.readline()
        process.stdout.readline()
        first = perf_counter() - started
        rows = 1 + sum(1 for _ in process.stdout)
        _, status, usage = os.wait4(process.pid, 0)
    assert status == 0
    return {"rows": rows, "first": first, "seconds": perf_counter() - started, "megabytes": megabytes(usage)}


def run(size):
    month = add_months(month_of(CENTRAL.last_completed(timezone.now())), -1)
    return {kind: export(kind, month) for kind in KINDS}
