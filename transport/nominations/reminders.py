"""Notices that come before a deadline. Each has a key, so a sweep can run as often as it likes."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date, datetime, timedelta

from transport.actors import Actor
from transport.agreements.queries import appointments_by_agreement
from transport.nominations.deadlines import when
from transport.nominations.options import REMINDER_MINUTES
from transport.nominations.outstanding import Gap, missing_nominations, standing_nominations
from transport.nominations.rules import in_days, in_dk, runs_of
from transport.notices.operations import Message, notify
from transport.options.queries import option

MOST_LINES = 200


def remind_of_gaps(at: datetime) -> int:
    """One digest for each organization and deadline. Returns how many are new."""
    minutes = option(REMINDER_MINUTES)
    gaps = missing_nominations(Actor.system(), at, within=timedelta(minutes=minutes)) if minutes else []
    return len(notify(at, _digests(gaps)))


def _digests(gaps: list[Gap]) -> Iterator[Message]:
    owed: dict[tuple[int, datetime], dict[str, list[date]]] = defaultdict(lambda: defaultdict(list))
    clocks = {gap.due.closes_at: gap.clock for gap in gaps}
    for gap in gaps:
        name = f"{gap.service.number} ({gap.service.customer.name})"
        for day in gap.days:
            for party in set(gap.service.nominators_on(day)):
                owed[party.id, gap.due.closes_at][name].append(day)
    for (organization, closes_at), points in owed.items():
        due = when(clocks[closes_at], closes_at)
        lines = [f"{name}: {', '.join(map(in_days, runs_of(days)))}" for name, days in points.items()]
        count = "1 delivery point has" if len(lines) == 1 else f"{len(lines):,} delivery points have"
        yield Message(
            "nomination.reminder",
            f"{count} no nomination. The deadline is {due}",
            f"No gas is scheduled for these days. Nominate by {due}; enter 0 where none is "
            f"needed.\n\n{_listed(lines)}",
            link="/nominations/grid/?gaps=true",
            key=f"nomination.reminder:{organization}:{closes_at.isoformat()}",
            organization_ids=[organization],
        )


def warn_of_standing_ends(at: datetime) -> int:
    """One notice for each organization and last day. Returns how many are new."""
    ending = [row for row in standing_nominations(Actor.system(), at, ending_soon=True) if row.runs_out]
    appointments = appointments_by_agreement({row.nomination.agreement_id for row in ending})
    owed = defaultdict(list)
    for standing in ending:
        row, last = standing.nomination, standing.last_day
        serving = [
            it for it in appointments.get(row.agreement_id, ()) if last in it.span and it.span.last > last
        ]
        for organization in {it.organization_id for it in serving} or {row.agreement.customer_id}:
            owed[organization, last].append(
                f"{row.agreement} ({row.agreement.customer}): {in_dk(row.dk)} a day"
            )
    messages = [
        Message(
            "nomination.running-out",
            f"{_ending(len(lines))} on {last}",
            f"Nothing is nominated for the day after.\n\n{_listed(lines)}",
            link="/nominations/standing/",
            key=f"nomination.running-out:{organization}:{last}",
            organization_ids=[organization],
        )
        for (organization, last), lines in owed.items()
    ]
    return len(notify(at, messages))


def _ending(count: int) -> str:
    return "A standing nomination ends" if count == 1 else f"{count:,} standing nominations end"


def _listed(lines: list[str]) -> str:
    more = [f"and {len(lines) - MOST_LINES:,} more"] if len(lines) > MOST_LINES else []
    return "\n".join(lines[:MOST_LINES] + more)
