"""Nominates the suggestions shortly before each deadline, for users who have asked for that."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import datetime, timedelta
from decimal import Decimal
from typing import NamedTuple

from django.db import transaction

from transport.actors import CLIENTS, Actor
from transport.agreements.access import visible_spans
from transport.agreements.queries import nearest_terms
from transport.chunks import batched
from transport.gas_day import CENTRAL, DAY, Span
from transport.nominations.models import Mandate
from transport.nominations.operations import submit_nominations
from transport.nominations.options import AUTOMATIC_MINUTES
from transport.nominations.queries import nominated_by_day, timetables
from transport.nominations.rules import Request, enclosing, in_dk
from transport.notices.operations import Message, notify
from transport.options.queries import option
from transport.quantities import ZERO
from transport.refusals import Refusal
from transport.suggestions.gathering import BATCH, correction_bounds
from transport.suggestions.mandates import LOCK, end_mandates
from transport.suggestions.prospects import prospects
from transport.suggestions.queries import Advice, advise
from transport.tables import lock

MOST_LINES = 300  # in one report


class _Entry(NamedTuple):
    advice: Advice
    dk: Decimal | None  # None: not nominated
    note: str


def nominate_due(at: datetime) -> int:
    """Safe to run twice. Gives the number of gas days nominated."""
    tables, lead = timetables(at), timedelta(minutes=option(AUTOMATIC_MINUTES))
    mandates = list(Mandate.objects.filter(stopped_at=None).select_related("agreement").order_by("pk"))
    terms = nearest_terms([mandate.agreement_id for mandate in mandates], CENTRAL.day_of(at) + DAY)
    by_user: dict[int, dict[int, Span]] = defaultdict(dict)
    for mandate in mandates:
        table = tables.of(mandate.agreement.tariff_id, terms[mandate.agreement_id].other_arrangements)
        due = table.next_main_deadline()
        if due.closes_at - lead <= at and (not mandate.done_through or mandate.done_through < due.days.last):
            by_user[mandate.user_id][mandate.pk] = due.days
    return sum(_for_user(at, days) for days in by_user.values())


@transaction.atomic
def _for_user(at: datetime, due: dict[int, Span]) -> int:
    lock(LOCK)
    rows = Mandate.objects.filter(pk__in=due, stopped_at=None).select_related("agreement", "user")
    mandates = [it for it in rows.order_by("agreement__number") if it.done_through != due[it.pk].last]
    if not mandates:
        return 0
    actor = mandates[0].user.actor("task")
    mandates = _still_allowed(actor, at, mandates, due)
    entries = [entry for batch in batched(mandates, BATCH) for entry in _entries(actor, at, batch, due)]
    entries = _submit(actor, at, entries)
    for mandate in mandates:
        mandate.done_through = due[mandate.pk].last
    Mandate.objects.bulk_update(mandates, ["done_through"], batch_size=BATCH)
    if entries:
        notify(at, _report(actor, entries))
    return sum(entry.dk is not None for entry in entries)


def _still_allowed(
    actor: Actor, at: datetime, mandates: Sequence[Mandate], due: dict[int, Span]
) -> list[Mandate]:
    served = visible_spans(actor, [mandate.agreement_id for mandate in mandates])
    able = mandates[0].user.is_active and actor.may_change(*CLIENTS)
    allowed, lost, ended = [], [], []
    for mandate in mandates:
        first, spans = due[mandate.pk].first, served.get(mandate.agreement_id, [])
        if mandate.agreement.span.last < first:
            ended.append(mandate)
        elif able and actor.organization_id == mandate.organization_id and spans and spans[-1].last >= first:
            allowed.append(mandate)
        else:
            lost.append(mandate)
    end_mandates(Actor.system(), at, lost, f"{actor.label}, who set it, may no longer nominate", alarm=True)
    end_mandates(Actor.system(), at, ended, "the agreement has ended")
    return allowed


def _entries(actor: Actor, at: datetime, mandates: Sequence[Mandate], due: dict[int, Span]) -> list[_Entry]:
    ids, bounds, entries = [mandate.agreement_id for mandate in mandates], correction_bounds(), []
    found = prospects(actor, at, ids)
    standing = nominated_by_day(ids, enclosing(due[mandate.pk] for mandate in mandates))
    for mandate in mandates:
        pk = mandate.agreement_id
        theirs = {day for day, it in standing[pk].items() if not it.automatic}
        ceilings = {it.day: it.ceiling for it in found[pk].days}
        for advice in advise(found[pk], set(due[mandate.pk]) - theirs, bounds):
            entries.append(_within_limits(advice, mandate, ceilings[advice.suggestion.gas_day]))
    return entries


def _within_limits(advice: Advice, mandate: Mandate, ceiling: Decimal | None) -> _Entry:
    suggested = advice.suggestion.dk
    if suggested is None:
        return _Entry(advice, None, advice.reason)
    least = mandate.least_dk if ceiling is None else min(mandate.least_dk, ceiling)
    dk = min(max(suggested, least), mandate.most_dk)
    held = f"Held to your limits; the suggestion was {in_dk(suggested)}. " if dk != suggested else ""
    return _Entry(advice, dk, held + advice.reason)


def _submit(actor: Actor, at: datetime, entries: list[_Entry]) -> list[_Entry]:
    """A day that is refused, as when a person got there first, is reported and holds up no other."""
    while places := [place for place, entry in enumerate(entries) if entry.dk is not None]:
        try:
            submit_nominations(actor, at, [_request(entries[place]) for place in places], automatic=True)
            break
        except Refusal as refusal:
            for problem in refusal.problems:
                for place in places if problem.index is None else [places[problem.index]]:
                    entries[place] = entries[place]._replace(dk=None, note=problem.message)
    return entries


def _request(entry: _Entry) -> Request:
    suggestion, dk = entry.advice.suggestion, entry.dk or ZERO
    # A limit takes the gas that clears an imbalance first.
    clearing = max(ZERO, suggestion.imbalance_dk - max(ZERO, (suggestion.dk or ZERO) - dk))
    return Request(entry.advice.agreement, suggestion.gas_day, suggestion.gas_day, dk, clearing)


def _report(actor: Actor, entries: Sequence[_Entry]) -> Message:
    missed = sum(entry.dk is None for entry in entries)
    lines = [
        f"{advice.agreement}, {advice.suggestion.gas_day}: "
        f"{'NOT nominated' if dk is None else in_dk(dk)}. {note}"
        for advice, dk, note in sorted(entries, key=lambda entry: entry.dk is not None)
    ]
    if len(lines) > MOST_LINES:
        lines[MOST_LINES:] = [f"The portal lists the other {len(lines) - MOST_LINES:,}."]
    subject = f"Automatic nominations: {len(entries) - missed:,} made" + (
        f", {missed:,} NOT made" if missed else ""
    )
    body = "Until the deadline you can replace any of these with a nomination of your own.\n\n" + "\n".join(
        lines
    )
    return Message(
        "nomination.automatic",
        subject,
        body,
        "/nominations/",
        user_ids=[actor.user_id or 0],
        urgent=bool(missed),
    )
