"""Clocks and gauges for the jobs."""

import gc
import resource
import sys
from time import perf_counter, process_time, sleep

import psutil
from django.db import connection


def timed(work):
    """Seconds on the wall, and seconds of CPU in this process and its database session together."""
    with connection.cursor() as cursor:
        cursor.execute("CHECKPOINT")  # so that no job pays for the writes of the one before it
    session = psutil.Process(connection.connection.info.backend_pid)
    gc.collect()
    wall, cpu = perf_counter(), process_time() + sum(session.cpu_times()[:2])
    work()
    return {"seconds": perf_counter() - wall, "cpu": process_time() + sum(session.cpu_times()[:2]) - cpu}


def best(timings):
    return min(timings, key=lambda timing: timing["seconds"])


def percentile(values, percent):
    """By nearest rank."""
    return sorted(values)[-(-len(values) * percent // 100) - 1]


def megabytes(usage):
    return usage.ru_maxrss / 1e6 * (1 if sys.platform == "darwin" else 1024)


def peak_megabytes():
    """The most that this process has held since it began."""
    return megabytes(resource.getrusage(resource.RUSAGE_SELF))


def execute(sql, params=None):
    with connection.cursor() as cursor:
        cursor.execute(sql, params)
        return cursor.fetchall() if cursor.description else None


def unchecked():
    execute("SET LOCAL session_replication_role = replica")  # no triggers, and no check of each key


def wait_until(condition, seconds=600):
    deadline = perf_counter() + seconds
    while not condition():
        assert perf_counter() < deadline, f"Still waiting after {seconds} seconds."
        sleep(0.05)
