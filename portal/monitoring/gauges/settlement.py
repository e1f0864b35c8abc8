from collections.abc import Iterator
from datetime import datetime

from prometheus_client.core import GaugeMetricFamily

from billing.statements.models import Batch, Run
from billing.statements.runs import overdue_night


def gauges(at: datetime) -> Iterator[GaugeMetricFamily]:
    nightly = Run.objects.filter(night__isnull=False, finished_at__isnull=False).order_by("-night").first()
    if nightly and nightly.finished_at:
        yield GaugeMetricFamily(
            "citygate_nightly_settlement_finished_timestamp_seconds",
            "When the last nightly settlement finished.",
            nightly.finished_at.timestamp(),
        )
    yield GaugeMetricFamily(
        "citygate_nightly_settlement_overdue",
        "1 while the nightly settlement is overdue.",
        bool(overdue_night(at)),
    )
    yield GaugeMetricFamily(
        "citygate_settlement_batches_waiting",
        "Batches of settlement that no worker has finished.",
        Batch.objects.filter(done_at=None).count(),
    )
