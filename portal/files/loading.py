"""Loads files all or nothing, and keeps each on record."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, field
from datetime import datetime
from typing import Any

from django.db import transaction

from portal.files.kit import Kind
from portal.files.options import Options
from portal.files.preview import preview_of
from portal.files.reader import limits
from portal.files.reader.findings import Finding
from portal.files.reader.reading import Progress, Reading, read
from portal.files.sources import Source
from transport.actors import Actor
from transport.batches import Outcome, collector_paused
from transport.loads.models import Load, Status
from transport.loads.operations import finish_load, new_load
from transport.loads.queries import chosen_columns, earlier_load
from transport.nominations.rules import OVERRIDES
from transport.refusals import Problem, Refusal
from transport.tables import lock

MOST_KEPT = 1000  # problems and notes on a load's record; the command prints them all
SIFTING_ROUNDS = 4


@dataclass
class Job:
    source: Source
    load: Load
    reading: Reading = field(default_factory=Reading)
    outcome: Outcome = field(default_factory=Outcome)
    refusals: list[Problem] = field(default_factory=list)  # the domain's, before they are placed in the file

    @property
    def kind(self) -> Kind:
        return self.source.kind

    @property
    def problems(self) -> list[Finding]:
        return self.reading.problems

    @property
    def notes(self) -> list[Finding]:
        return self.reading.notes


def load_files(
    actor: Actor,
    at: datetime,
    sources: Sequence[Source],
    options: Options,
    *,
    dry_run: bool = False,
    progress: Progress = lambda stage, done: None,
) -> list[Job]:
    jobs = []
    for source in sorted(sources, key=lambda source: source.kind.order):
        data = source.data if len(source.data) <= limits.FILE_BYTES else None
        load = new_load(actor, at, source.kind.name, source.name, data, options.given(), dry_run=dry_run)
        jobs.append(Job(source, load))
    run(actor, at, jobs, options, progress)
    return jobs


def run(actor: Actor, at: datetime, jobs: Sequence[Job], options: Options, progress: Progress) -> None:
    """A file alone is read before the transaction opens, so that a page can watch its progress."""

    def read_job(number: int, job: Job) -> None:
        def step(stage: str, done: float) -> None:
            progress(f"{job.load.name}: {stage}" if len(jobs) > 1 else stage, (number + done) / len(jobs))

        job.reading = read(job.kind, job.source.data, options, chosen_columns(actor, job.kind.name), step)
        step(f"{'Checking' if job.load.dry_run else 'Storing'} {len(job.reading.rows):,} rows", 0.45)

    with collector_paused():
        read_job(0, jobs[0])
        with transaction.atomic():
            with transaction.atomic():
                doubts = Doubts()
                for number, job in enumerate(jobs):
                    if number:
                        read_job(number, job)
                    _store(actor, at, job, options, doubts)
                    _summarize(job)
                refused = any(job.problems for job in jobs)
                transaction.set_rollback(refused or jobs[0].load.dry_run)
            for job in jobs:
                job.load.status = _status(job, refused)
                finish_load(actor, job.load, job.reading.header.fingerprint if job.reading.header else "")


@dataclass
class Doubts:
    """What earlier files failed to store, so that later files are not blamed for its absence."""

    kinds: set[str] = field(default_factory=set)
    names: dict[str, set[str]] = field(default_factory=dict)

    def explains(self, kind: Kind, row: Any, problem: Problem) -> bool:
        value = getattr(row, problem.field or "", None)
        values = (
            [value] if problem.code == "not_found" or isinstance(value, str) else _names(row, keys_only=True)
        )
        return any(str(each).casefold() in self.names.get(need, ()) for need in kind.needs for each in values)


def _names(row: Any, *, keys_only: bool = False) -> set[str]:
    fields = ("agreement", "meter") if keys_only else getattr(row, "__dataclass_fields__", ())
    values = (getattr(row, name, None) for name in fields)
    return {value.casefold() for value in values if isinstance(value, str) and value}


def _store(actor: Actor, at: datetime, job: Job, options: Options, doubts: Doubts) -> None:
    kind, reading = job.kind, job.reading
    waits_for = doubts.kinds.intersection(kind.needs)
    if reading.unreadable or waits_for:
        doubts.kinds.add(kind.name)
        if not reading.unreadable:
            job.notes.append(
                Finding(f"Its rows will be checked further once the {min(waits_for)} can be read.")
            )
        return
    if reading.rows and not job.problems and not options.again:
        lock(f"load {reading.digest}")
        job.load.repeats = earlier_load(actor, kind.name, reading.digest)
        if job.load.repeats:
            job.outcome.unchanged = len(reading.rows)
            return
    names = doubts.names.setdefault(kind.name, set())
    names |= reading.names_refused
    if not _sift(actor, at, job, options, doubts):
        doubts.kinds.add(kind.name)


def _sift(actor: Actor, at: datetime, job: Job, options: Options, doubts: Doubts) -> bool:
    """Stores the rows that it can, so that later checks and later files find their own problems too."""
    reading, rows = job.reading, job.reading.rows
    indexes: Sequence[int] = range(len(rows))

    def placed(problem: Problem) -> Finding:
        index = None if problem.index is None or job.kind.suffix else indexes[problem.index]
        row, column = reading.place(index, problem.field) if reading.batches else (None, None)
        overridable = problem.code in OVERRIDES and actor.is_staff and not options.reason
        return Finding(problem.message, row, column, "reason" if overridable else None)

    for _ in range(SIFTING_ROUNDS):
        try:
            if rows:
                with transaction.atomic():
                    job.outcome = job.kind.store(actor, at, rows, options)
                job.notes.extend(map(placed, job.outcome.warnings))
            return True
        except Refusal as refusal:
            job.refusals += refusal.problems
            bad = set()
            for problem in refusal.problems:
                if problem.index is not None and not job.kind.suffix:
                    bad.add(problem.index)
                    if doubts.explains(job.kind, rows[problem.index], problem):
                        continue
                job.problems.append(placed(problem))
            if not bad or any(problem.index is None for problem in refusal.problems):
                return False
            doubts.names[job.kind.name].update(*(_names(rows[index]) for index in bad))
            indexes = [index for position, index in enumerate(indexes) if position not in bad]
            rows = [reading.rows[index] for index in indexes]
    return False


def _summarize(job: Job) -> None:
    """Fills in the record, and lets go of the rows before the next file is read."""
    load, reading = job.load, job.reading
    job.problems.sort(key=lambda problem: problem.row or 0)
    reading.notes = list(dict.fromkeys(reading.notes))
    load.digest, load.rows, load.preview = reading.digest, len(reading.rows), preview_of(reading)
    load.added, load.corrected, load.unchanged = (
        job.outcome.added,
        job.outcome.corrected,
        job.outcome.unchanged,
    )
    load.notes = [_kept(note) for note in job.notes[:MOST_KEPT]]
    load.problems = [_kept(problem) for problem in job.problems[:MOST_KEPT]]
    load.problem_count = len(job.problems)
    reading.rows, reading.batches = [], []


def _kept(finding: Finding) -> dict[str, Any]:
    """PostgreSQL's JSON takes neither a NUL nor half of a surrogate pair."""
    return {
        name: value.replace("\0", " ").encode(errors="replace").decode() if isinstance(value, str) else value
        for name, value in asdict(finding).items()
    }


def _status(job: Job, refused: bool) -> Status:
    load = job.load
    if refused:
        load.added = load.corrected = load.unchanged = 0
        if not job.problems:
            load.notes.append(_kept(Finding("Not loaded, because another file sent with it was refused.")))
        return Status.REFUSED
    return Status.REPEATED if load.repeats else Status.CHECKED if load.dry_run else Status.LOADED
