import shutil
from collections.abc import Iterator
from datetime import datetime
from typing import cast

from django.conf import settings
from django.db import connection
from prometheus_client.core import GaugeMetricFamily as Gauge
from redis import RedisError

from portal.celery import NOTICES_QUEUE, WORK_QUEUE
from portal.monitoring.health import broker_client


def gauges(at: datetime) -> Iterator[Gauge]:
    with connection.cursor() as cursor:
        cursor.execute("SELECT pg_database_size(current_database())")
        yield Gauge("citygate_database_bytes", "Size of the database.", cursor.fetchone()[0])
    free = shutil.disk_usage(settings.CITYGATE_HOME).free
    yield Gauge("citygate_home_free_bytes", "Free space on the home's disk.", free)

    waiting = Gauge("citygate_queued_tasks", "Tasks that no worker has taken yet.", labels=["queue"])
    try:
        with broker_client() as broker:
            for queue in (WORK_QUEUE, NOTICES_QUEUE):
                waiting.add_metric([queue], cast(int, broker.llen(queue)))
    except (RedisError, OSError):
        broker_up = False
    else:
        broker_up = True
        yield waiting
    yield Gauge("citygate_broker_up", "Whether the broker answers.", broker_up)
