from collections.abc import Iterator
from datetime import datetime

from prometheus_client.core import GaugeMetricFamily

from transport.notices.queries import backlog


def gauges(at: datetime) -> Iterator[GaugeMetricFamily]:
    late = backlog(at)
    yield GaugeMetricFamily("citygate_notices_overdue", "Mail and webhooks that are overdue.", late.overdue)
    yield GaugeMetricFamily("citygate_urgent_notices_overdue", "The urgent ones among them.", late.urgent)
    waited = (at - late.since).total_seconds() if late.since else 0
    yield GaugeMetricFamily("citygate_oldest_overdue_notice_seconds", "How long it has waited.", waited)
