"""The round that forecasts every agreement and checks its month, and then everyone's suggestions."""

from django.db import connection
from django.db.models import F
from django.utils import timezone

from billing.outlook.rounds import MORNING_AT, advance_round
from tests.benchmarks.timing import peak_megabytes, timed
from tests.factories import SYSTEM
from transport.agreements.models import Agreement
from transport.gas_day import CENTRAL, DAY, Span
from transport.notices.models import Delivery, DeliveryState
from transport.suggestions.gathering import BATCH
from transport.suggestions.models import KeptForecast
from transport.suggestions.queries import suggestions


def counted(work):
    queries = []

    def count(execute, sql, params, many, context):
        queries.append(None)
        return execute(sql, params, many, context)

    with connection.execute_wrapper(count):
        return timed(work) | {"queries": len(queries)}


def run(size):
    today = CENTRAL.day_of(timezone.now())
    at, ids = CENTRAL.instant(today, MORNING_AT), list(Agreement.objects.values_list("pk", flat=True))

    def suggest():
        week = suggestions(SYSTEM, at, ids, Span(today, today + 7 * DAY))
        assert len({advice.agreement_id for advice in week if advice.suggestion.dk}) == size

    def whole_round():
        while advance_round(at):
            pass

    fresh = counted(suggest)
    forecasting = counted(whole_round)
    assert KeptForecast.objects.count() == size
    Delivery.objects.update(state=DeliveryState.SENT, sent_at=F("queued_at"))  # as a worker would
    return {
        "fresh": fresh,
        "round": forecasting,
        "kept": counted(suggest),
        "batches": -(-size // BATCH),
        "megabytes": peak_megabytes(),
    }
