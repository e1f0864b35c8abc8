"""Submitting nominations. A batch is accepted or refused whole, as of the instant that it arrived."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from typing import Any

from django.db import transaction

from transport.actors import CLIENTS, MARKETERS, Actor, Role
from transport.agreements.access import visible_spans
from transport.agreements.models import Agreement
from transport.audit.operations import Event, audit
from transport.batches import Outcome
from transport.changes.operations import mark_changed
from transport.nominations.checks import Checked, Item, agreements_for, check
from transport.nominations.cuts import confirmations_during, share_again
from transport.nominations.models import Nomination, Submission
from transport.nominations.queries import nominated_by_day
from transport.nominations.rules import OVERRIDES, Request, covering, enclosing, form_problems, in_days, in_dk
from transport.notices.operations import Message, notify
from transport.prepared import insert
from transport.refusals import Refusal, refuse_if_any
from transport.tables import copy_rows

NOMINATORS = (*CLIENTS, Role.GAS_SUPPLY)


@dataclass(frozen=True, slots=True)
class Accepted:
    submission: Submission
    nominations: list[Nomination]  # one for each request, in order


@transaction.atomic
def submit_nominations(
    actor: Actor,
    at: datetime,
    requests: Sequence[Request],
    *,
    reason: str = "",
    automatic: bool = False,
    for_marketer: int | None = None,
) -> Accepted:
    """Staff's `reason` lets closed days and quantities above the maximum through.

    An `automatic` batch is refused, with the code "nominated", where a person has nominated one of its days.
    What staff enter `for_marketer` lapses with that organization's appointment, as its own would.
    """
    actor.require(*NOMINATORS)
    if not requests:
        raise Refusal("There is nothing to nominate.")
    agreements = agreements_for(actor, requests, lock=True)
    checked = check(actor, at, dict(enumerate(requests)), agreements, automatic=automatic)
    submission = _accept(actor, at, checked, reason, automatic)
    marketer = for_marketer if actor.is_staff else _marketer(actor)
    rows = [Nomination(**_row(submission, marketer, item, automatic)) for item in checked.items]
    insert(Nomination, rows)
    for row, item in zip(rows, checked.items, strict=True):
        row.submission, row.agreement = submission, item.agreement
    _follow_up(actor, submission, checked, automatic)
    return Accepted(submission, rows)


@transaction.atomic
def record_nominations(actor: Actor, at: datetime, rows: Sequence[Request], reason: str = "") -> Outcome:
    """A file's rows as one submission, less those that would leave every day as it is."""
    actor.require(*NOMINATORS)
    agreements = agreements_for(actor, rows, lock=True)
    changing, corrections = _changing(actor, rows, agreements)
    outcome = Outcome(len(changing) - corrections, corrections, len(rows) - len(changing))
    if changing:
        checked = check(actor, at, changing, agreements)
        submission = _accept(actor, at, checked, reason, automatic=False)
        columns = list(_row(submission, _marketer(actor), checked.items[0], False))
        values = (tuple(_row(submission, _marketer(actor), item, False).values()) for item in checked.items)
        copy_rows(Nomination, columns, values)
        _follow_up(actor, submission, checked, automatic=False)
        outcome.warnings = [problem for problem in checked.problems if problem.code == "over_maximum"]
    return outcome


def _changing(
    actor: Actor, rows: Sequence[Request], agreements: dict[str, Agreement]
) -> tuple[dict[int, Request], int]:
    """The rows to submit, by index, and how many of them replace a nomination. Faulty rows are kept."""
    seen = visible_spans(actor, [agreement.pk for agreement in agreements.values()])
    sound: dict[int, int] = {}
    for index, row in enumerate(rows):
        agreement = agreements.get(row.agreement.strip().lower())
        if agreement and not form_problems(row) and any(span.covers(row.span) for span in seen[agreement.pk]):
            sound[index] = agreement.pk
    if not sound:
        return dict(enumerate(rows)), 0
    in_force = nominated_by_day(set(sound.values()), enclosing(rows[index].span for index in sound))
    wanted: dict[int, dict[date, tuple[Decimal, Decimal]]] = defaultdict(dict)
    for index, pk in sound.items():
        wanted[pk].update(dict.fromkeys(rows[index].span, (rows[index].dk, rows[index].imbalance_dk)))
    # A day is open to change if the file ends on another figure, or once an earlier row has written over it.
    unsettled = {
        pk: {
            day
            for day, figures in days.items()
            if not (was := in_force[pk].get(day))
            or was.automatic
            or (was.nominated, was.imbalance_dk) != figures
        }
        for pk, days in wanted.items()
    }
    changing, corrections = {}, 0
    for index, row in enumerate(rows):
        if index not in sound:
            changing[index] = row
        elif not unsettled[sound[index]].isdisjoint(row.span):
            changing[index] = row
            unsettled[sound[index]].update(row.span)
            corrections += not in_force[sound[index]].keys().isdisjoint(row.span)
    return changing, corrections


def _accept(actor: Actor, at: datetime, checked: Checked, reason: str, automatic: bool) -> Submission:
    reason = reason.strip() if actor.is_staff else ""
    refuse_if_any([problem for problem in checked.problems if not (reason and problem.code in OVERRIDES)])
    submission = Submission(
        arrived_at=at,
        actor=actor.label,
        via=actor.via,
        user_id=actor.user_id,
        organization_id=actor.organization_id,
        on_behalf=actor.is_staff and not automatic,
        reason=reason,
    )
    insert(Submission, [submission])
    return submission


def _marketer(actor: Actor) -> int | None:
    return actor.organization_id if actor.role in MARKETERS else None


def _row(submission: Submission, marketer: int | None, item: Item, automatic: bool) -> dict[str, Any]:
    return {
        "submission_id": submission.pk,
        "arrived_at": submission.arrived_at,
        "marketer_id": marketer,
        "agreement_id": item.agreement.pk,
        "begin": item.request.begin,
        "end": item.request.end,
        "dk": item.request.dk,
        "imbalance_dk": item.request.imbalance_dk,
        "automatic": automatic,
        "cycle": item.cycle,
    }


def _follow_up(actor: Actor, submission: Submission, checked: Checked, automatic: bool) -> None:
    at, items = submission.arrived_at, checked.items
    by_agreement = defaultdict(list)
    for item in items:
        by_agreement[item.agreement.pk].append(item)
    audit(actor, at, [_event(submission, own, automatic) for own in by_agreement.values()])
    mark_changed(
        at, "A nomination changed", covering((item.agreement.pk, item.request.span) for item in items)
    )
    if checked.confirmed:
        _share_confirmed_days(submission, items)


def _event(submission: Submission, items: Sequence[Item], automatic: bool) -> Event:
    agreement, days = items[0].agreement, in_days(enclosing(item.request.span for item in items))
    what = f"{in_dk(items[0].request.dk)} a day" if len(items) == 1 else f"{len(items):,} quantities"
    how = " automatically" if automatic else " on the customer's behalf" if submission.on_behalf else ""
    details = {"receipt": submission.pk} | ({"reason": submission.reason} if submission.reason else {})
    summary = f"Nominated {what} for {agreement.number}, {days}{how}"
    return Event("nomination.submitted", summary, agreement.pk, details=details)


def _share_confirmed_days(submission: Submission, items: Sequence[Item]) -> None:
    """A confirmation stands until staff replace it, so a renomination shares the same gas anew."""
    touched = defaultdict(set)
    for item in items:
        for terms in item.terms:
            if terms.receipt_point_id:
                touched[terms.receipt_point_id].add(item.request.span)
    confirmed = confirmations_during(list(touched), enclosing(item.request.span for item in items))
    point_days = {
        (row.receipt_point_id, row.gas_day)
        for row in confirmed
        if any(row.gas_day in span for span in touched[row.receipt_point_id])
    }
    if cuts := share_again(submission.arrived_at, point_days):
        day = min(cut.gas_day for cut in cuts)
        subject = f"A renomination is above what the pipeline confirmed for {day}"
        body = (
            f"Receipt {submission.pk}, from {submission.actor}, came after the confirmation. "
            "The difference stays cut until you enter a new confirmation."
        )
        link = f"/nominations/confirmations/?day={day}"
        message = Message("nomination.unconfirmed", subject, body, link, roles=[Role.GAS_SUPPLY])
        notify(submission.arrived_at, message)
