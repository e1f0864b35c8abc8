"""Twice a day, every agreement's forecast is made anew and its projection checked."""

from datetime import datetime, time, timedelta

from django.db import transaction

from billing.outlook.ahead import expectations
from billing.outlook.alerts import alert_of_crossings
from billing.statements.models import Run
from billing.statements.runs import latest_night
from transport.actors import Actor
from transport.agreements.access import visible_agreements
from transport.batches import collector_paused
from transport.gas_day import CENTRAL
from transport.nominations.queries import timetables
from transport.suggestions.gathering import BATCH
from transport.suggestions.models import Round
from transport.suggestions.prospects import prospects, reach

MORNING_AT = time(9, 45)  # Central Clock Time: the 9:00 reads are in, and the deadline is still to come
ROUNDS_KEPT = timedelta(days=30)


def round_due(at: datetime) -> str | None:
    """The latest round that has fallen due. The night's waits for the nightly settlement."""
    night = latest_night(at)
    if at >= CENTRAL.instant(night, MORNING_AT):
        return f"{night} morning"
    return f"{night} night" if Run.objects.filter(night=night, finished_at__isnull=False).exists() else None


@transaction.atomic
@collector_paused()
def advance_round(at: datetime) -> bool:
    """Does one batch of the round that is due. False when there is none left, or another worker has it."""
    key = round_due(at)
    if key is None:
        return False
    Round.objects.get_or_create(key=key, defaults={"started_at": at})
    due = Round.objects.select_for_update(skip_locked=True).filter(key=key, finished_at=None).first()
    if due is None:
        return False
    actor = Actor.system()
    agreements = visible_agreements(actor, reach(CENTRAL.day_of(at))).order_by("pk")
    waiting = agreements.filter(pk__gt=due.done_through, tariff__in=timetables(at).nominating_codes)
    if ids := list(waiting.values_list("pk", flat=True)[:BATCH]):
        alert_of_crossings(at, expectations(at, prospects(actor, at, ids, keep=True)))
        due.done_through = ids[-1]
    else:
        due.finished_at = at
        Round.objects.filter(started_at__lt=at - ROUNDS_KEPT).delete()
    due.save()
    return bool(ids)
