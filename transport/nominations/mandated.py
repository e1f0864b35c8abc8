"""The days that automatic nomination is about to fill, which are therefore not missing."""

from collections.abc import Collection
from datetime import date, datetime, timedelta
from typing import Any

from django.db.models import F, QuerySet

from transport.actors import MARKETERS
from transport.gas_day import ALL_DAYS, DAY, Span
from transport.nominations.deadlines import Timetable
from transport.nominations.models import Mandate
from transport.nominations.options import AUTOMATIC_MINUTES
from transport.nominations.queries import served_spans
from transport.options.queries import option
from transport.prepared import built_once
from transport.tables import among

# A run that is later than this may not come, so its days are missing again while a person can still act.
PATIENCE = timedelta(minutes=5)


@built_once
def _able(ids: Collection[int]) -> QuerySet[Any, Any]:
    mandates = Mandate.objects.filter(
        among("agreement", ids),
        stopped_at=None,
        user__is_active=True,
        user__read_only=False,
        user__organization=F("organization"),
    )
    return mandates.values_list("agreement", "organization", "user__role", "done_through")


class Mandated:
    def __init__(self, at: datetime, agreement_ids: Collection[int]):
        rows = _able(agreement_ids)
        served = served_spans([row[0] for row in rows])
        self._days: dict[int, list[Span]] = {}
        for pk, organization, role, done_through in rows:
            to_come = Span.of(done_through + DAY, None) if done_through else ALL_DAYS
            own = served[pk, organization] if role in MARKETERS else [ALL_DAYS]
            self._days[pk] = [days for span in own if (days := span.overlap(to_come))]
        self._closing_after = at + timedelta(minutes=option(AUTOMATIC_MINUTES)) - PATIENCE if rows else at

    def will_fill(self, agreement_id: int, table: Timetable, day: date) -> bool:
        """For a day that has no nomination."""
        if not any(day in span for span in self._days.get(agreement_id, ())):
            return False
        return next(table.deadlines(day)).closes_at > self._closing_after
