"""Changing an agent or shipper, whose nominations for the days after lapse with its appointment."""

from collections.abc import Collection, Iterable, Iterator
from datetime import date, datetime

from django.db import transaction

from transport.actors import Actor, Role
from transport.agreements.appointments import appoint
from transport.agreements.models import Terms
from transport.gas_day import CENTRAL, DAY, Span
from transport.nominations.checks import DAYS_THAT_MAY_HAVE_CLOSED
from transport.nominations.cuts import confirmations_during, lock_points, share_again
from transport.nominations.deadlines import Timetables
from transport.nominations.points import Service, services
from transport.nominations.queries import Schedules, nominated_by_day, timetables
from transport.refusals import Problem, refuse_if_any
from transport.tables import among


def first_day_to_hand_over(at: datetime, tariffs: Iterable[str]) -> date:
    """The first that a successor can still nominate whole, on each of these tariffs."""
    tables = timetables(at)
    firsts = (
        tables.of(code).first_open(for_range=True) for code in set(tariffs) & {*tables.nominating_codes}
    )
    return max([CENTRAL.day_of(at) + DAY, *firsts])


@transaction.atomic
def hand_over(
    actor: Actor,
    at: datetime,
    agreement_ids: Collection[int],
    role: Role,
    organization_id: int | None,
    start: date,
    *,
    shares_history: bool = False,
) -> None:
    """As `appoint`. A customer may not unschedule a day that has closed, since it could not fill it again."""
    tables, tomorrow = timetables(at), CENTRAL.day_of(at) + DAY
    soon = Span(tomorrow, tomorrow + DAYS_THAT_MAY_HAVE_CLOSED * DAY)
    before = nominated_by_day(agreement_ids, soon)
    appoint(actor, at, agreement_ids, role, organization_id, start, shares_history=shares_history)
    serving = services(tables.book, Terms.objects.filter(among("agreement", agreement_ids)), soon)
    if not actor.is_staff:
        refuse_if_any(list(_stranded(tables, serving, before, nominated_by_day(agreement_ids, soon))))
    # A confirmation is shared among one shipper's customers, and these have changed.
    points, onward = {service.point.id for service in serving}, Span.of(max(start, tomorrow), None)
    if confirmed := {(row.receipt_point_id, row.gas_day) for row in confirmations_during(points, onward)}:
        lock_points(points, onward)
        share_again(at, confirmed)


def _stranded(
    tables: Timetables, serving: Iterable[Service], before: Schedules, after: Schedules
) -> Iterator[Problem]:
    for service in serving:
        pk, table = service.agreement_id, tables.of(service.tariff, service.other_arrangements)
        lapsed = [day for day, was in before[pk].items() if was.nominated and day not in after[pk]]
        if closed := [day for day in lapsed if day in service.span and not table.open_cycle(day)]:
            message = (
                f"{service.number} would have no gas on {min(closed)}: its nomination lapses with the "
                f"change, and that day has closed. Choose {max(closed) + DAY} or later, or ask gas supply."
            )
            yield Problem(message, "start", "late")
