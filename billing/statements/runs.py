"""Runs of settlement. A run is planned as batches in PostgreSQL, and any worker may take any batch."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from datetime import date, datetime, time, timedelta

from django.db import transaction
from django.db.models import Q

from billing.statements.contents import dump_blockers
from billing.statements.drafting import settle_agreements
from billing.statements.models import Batch, Draft, Owed, Run
from billing.statements.owed import in_service, open_months, spread_changes
from transport.actors import Actor, Role
from transport.agreements.models import Terms
from transport.batches import collector_paused
from transport.chunks import batched
from transport.gas_day import CENTRAL, DAY, Span, months_in
from transport.notices.operations import Message, notify
from transport.tables import IN_FORCE, among, lock
from transport.tariffs.queries import tariff_book

BATCH_SIZE = 2500  # agreements; fewer would split a large receipt point more, and each part reads all of it
NIGHTLY_AT = time(3, 15)  # Central Clock Time, clear of the hours that a clock change skips or repeats
OVERDUE_AFTER = timedelta(hours=2)
REQUEUE_AFTER = timedelta(seconds=3)  # the sweep queues behind the batches, so any still waiting was lost
CHANGE_RUNS_KEPT = timedelta(days=30)

Work = Mapping[date, Iterable[int]]  # agreements by month


def latest_night(at: datetime) -> date:
    """The date of the last nightly run that has fallen due."""
    local = at.astimezone(CENTRAL.zone)
    return local.date() if local.time() >= NIGHTLY_AT else local.date() - DAY


@transaction.atomic
def start_nightly(at: datetime) -> Run | None:
    """Covers every gas day that has ended since the last one. None if tonight's has been started."""
    lock("runs")
    night = latest_night(at)
    last = Run.objects.filter(night__isnull=False).order_by("-night").first()
    if last and last.night and last.night >= night:
        return None
    spread_changes(at)
    clocks = {version.gas_clock for version in tariff_book()} or {CENTRAL}
    ended = [clock.last_completed(at) for clock in clocks]
    begun = [clock.day_of(last.started_at) for clock in clocks] if last else []
    months = list(months_in(Span(min(ended + begun), max(ended))))
    open_months(months)
    work = _unplanned()
    for month in months:
        work[month].update(in_service(month))
    for month, pk in Draft.objects.filter(status=Draft.Status.FAILED).values_list("month", "agreement"):
        work[month].add(pk)
    Run.objects.filter(kind=Run.Kind.CHANGES, finished_at__lt=at - CHANGE_RUNS_KEPT).delete()
    run = plan_run(Actor.system(), at, Run.Kind.NIGHTLY, work, night=night)
    if last and last.night and at > _overdue_at(last.night + DAY):
        _alert(at, night, f"It started late, and is catching up from the night of {last.night}.")
    return run


@transaction.atomic
def start_changes(at: datetime) -> Run | None:
    """Covers the facts that changed. None where none did."""
    lock("runs")
    spread_changes(at)
    work = _unplanned()
    return plan_run(Actor.system(), at, Run.Kind.CHANGES, work) if work else None


def in_batches(work: Work) -> list[tuple[date, list[int]]]:
    # The newest month first, since people are waiting for it. Neighbours go together: they share pipeline
    # charges, so a batch needs the days of all of them.
    terms = Terms.objects.filter(
        IN_FORCE, among("agreement", set().union(*work.values())), receipt_point__isnull=False
    )
    points = dict(terms.order_by("start").values_list("agreement", "receipt_point"))
    return [(month, ids) for month in sorted(work, reverse=True) for ids in _packed(work[month], points)]


def _packed(agreement_ids: Iterable[int], points: Mapping[int, int]) -> list[list[int]]:
    """A receipt point is split only if it is too large for one batch."""
    at_point = defaultdict(list)
    for pk in sorted(agreement_ids):
        at_point[points.get(pk, 0)].append(pk)
    batches: list[list[int]] = []
    for point in sorted(at_point):
        for ids in batched(at_point[point], BATCH_SIZE):
            if batches and len(batches[-1]) + len(ids) <= BATCH_SIZE:
                batches[-1] += ids
            else:
                batches.append(ids)
    return batches


def plan_run(actor: Actor, at: datetime, kind: Run.Kind, work: Work, *, night: date | None = None) -> Run:
    groups = in_batches(work)
    run = Run.objects.create(
        kind=kind,
        night=night,
        months=sorted(work),
        started_by=actor.label,
        started_at=at,
        finished_at=None if groups else at,
    )
    Batch.objects.bulk_create(Batch(run=run, month=month, agreement_ids=ids) for month, ids in groups)
    return run


@transaction.atomic
def batches_to_queue(at: datetime) -> list[int]:
    """Those never sent to the broker, and those that it may have lost."""
    waiting = Batch.objects.filter(Q(queued_at=None) | Q(queued_at__lte=at - REQUEUE_AFTER), done_at=None)
    ids = list(waiting.select_for_update(skip_locked=True).order_by("pk").values_list("pk", flat=True))
    Batch.objects.filter(pk__in=ids).update(queued_at=at)
    return ids


@transaction.atomic
@collector_paused()  # until the bills have been let go, so that it never walks them
def settle_batch(batch_id: int, at: datetime, *, wait: bool = False) -> None:
    """Does nothing if the batch is done, or if another worker has it. With `wait`, waits for that worker."""
    batch = Batch.objects.filter(pk=batch_id, done_at=None).select_for_update(skip_locked=not wait).first()
    if batch is None:
        return
    run = Run.objects.filter(pk=batch.run_id)
    rebuild = run.filter(kind=Run.Kind.REQUESTED).exists()
    settled = settle_agreements(at, batch.month, batch.agreement_ids, rebuild=rebuild)
    batch.blockers = [
        {"agreement": pk, "blockers": dump_blockers(one.blockers)}
        for pk, one in settled.items()
        if one.blockers
    ]
    batch.blocked, batch.settled, batch.done_at = len(batch.blockers), len(settled) - len(batch.blockers), at
    batch.save(update_fields=["blockers", "blocked", "settled", "done_at"])
    # Locked first, so that of two workers who finish together the second sees the first's batch done.
    locked = run.select_for_update(no_key=True).get()
    if not locked.batches.filter(done_at=None).exists():
        run.update(finished_at=max(at, locked.started_at))


def overdue_night(at: datetime) -> date | None:
    """The night whose run should have finished by now, and has not."""
    night = latest_night(at - OVERDUE_AFTER)
    last_done = Run.objects.filter(night__isnull=False).order_by("-night")
    runs = list(last_done.values_list("night", "finished_at")[:2])
    if not runs or any(day and day >= night and finished for day, finished in runs):
        return None
    # A first run that began in the daytime gets as long as any other.
    return None if last_done.filter(started_at__gt=at - OVERDUE_AFTER).exists() else night


@transaction.atomic
def alert_if_overdue(at: datetime) -> None:
    if night := overdue_night(at):
        _alert(at, night, "It has not finished, so balances and draft statements may be out of date.")


def _overdue_at(night: date) -> datetime:
    return CENTRAL.instant(night, NIGHTLY_AT) + OVERDUE_AFTER


def _alert(at: datetime, night: date, what: str) -> None:
    notify(
        at,
        Message(
            kind="settlement.overdue",
            subject=f"The nightly settlement of {night} is overdue",
            body=f"{what} Check that the worker and the scheduler are running.",
            link="/runs/",
            key=f"settlement.overdue:{night}",
            roles=[Role.ADMIN, Role.BILLING],
        ),
    )


def _unplanned() -> dict[date, set[int]]:
    """What is owed and in no waiting batch. Whatever such a batch leaves is found by the next look."""
    work: dict[date, set[int]] = defaultdict(set)
    for month, pk in Owed.objects.values_list("month", "agreement").distinct():
        work[month].add(pk)
    for month, ids in Batch.objects.filter(done_at=None, month__in=work).values_list(
        "month", "agreement_ids"
    ):
        work[month].difference_update(ids)
    return defaultdict(set, {month: ids for month, ids in work.items() if ids})
