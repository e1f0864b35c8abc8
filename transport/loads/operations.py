import zlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from datetime import datetime
from hashlib import sha256
from typing import Any

from django.db import connection, transaction

from transport.actors import Actor
from transport.audit.operations import Event, audit
from transport.loads.models import OWED, ColumnChoice, Load, SentFile, Status
from transport.loads.queries import get_load
from transport.refusals import Forbidden, Refusal


def new_load(
    actor: Actor,
    at: datetime,
    kind: str,
    name: str,
    data: bytes | None,
    options: Mapping[str, Any],
    *,
    dry_run: bool,
) -> Load:
    """Keeps the file. The load is not saved yet, so that no worker takes one that its sender is running."""
    digest = None if data is None else sha256(data).hexdigest()
    if data is not None and not SentFile.objects.filter(pk=digest).exists():
        kept = SentFile(sha256=digest or "", size=len(data), compressed=zlib.compress(data, 1))
        SentFile.objects.bulk_create([kept], ignore_conflicts=True)
    return Load(
        kind=kind,
        name="".join(char if char.isprintable() else "?" for char in name[-200:]),
        file_id=digest,
        options=dict(options),
        dry_run=dry_run,
        sender=actor.label,
        via=actor.via,
        user_id=actor.user_id,
        organization_id=actor.organization_id,
        sent_at=at,
    )


@transaction.atomic
def send_again(actor: Actor, at: datetime, pk: int, options: Mapping[str, Any], *, dry_run: bool) -> Load:
    """An upload's own sender carries on with it. Any other load stays on record as it was, and is copied."""
    load = Load.objects.select_for_update().get(pk=get_load(actor, pk).pk)
    if load.organization_id != actor.organization_id:
        raise Forbidden("Only the organization that sent this file can load it.")
    if not load.is_open:
        raise Refusal("This file is loaded, or is being loaded.")
    own = load.user_id == actor.user_id and load.dry_run
    again = new_load(actor, at, load.kind, load.name, None, options, dry_run=dry_run)
    again.pk, again.file_id = load.pk if own else None, load.file_id
    again.save()
    return again


@contextmanager
def alone(name: str) -> Iterator[bool]:
    """Whether nobody else is doing this work. A worker that dies lets go with its connection."""
    with connection.cursor() as cursor:
        cursor.execute("SELECT pg_try_advisory_lock(hashtextextended(%s, 0))", [name])
        (held,) = cursor.fetchone()
    try:
        yield held
    finally:
        if held:
            with connection.cursor() as cursor:
                cursor.execute("SELECT pg_advisory_unlock(hashtextextended(%s, 0))", [name])


@contextmanager
def claimed(pk: int) -> Iterator[Load | None]:
    """The load, if it is owed and nobody is running it."""
    with alone(f"load {pk}") as held:
        load = Load.objects.filter(OWED, pk=pk).first() if held else None
        if load:
            load.status, load.attempts = Status.RUNNING, load.attempts + 1
            load.save(update_fields=["status", "attempts"])
        yield load


def give_up(load: Load, why: str) -> None:
    load.status, load.problem_count = Status.REFUSED, 1
    load.problems = [{"message": why, "row": None, "column": None, "option": None}]
    load.save()


def report_progress(load: Load, stage: str, done: float) -> None:
    Load.objects.filter(pk=load.pk).update(stage=stage, percent=round(100 * done))


def finish_load(actor: Actor, load: Load, header: str = "") -> None:
    """Saves what came of it. Columns chosen for a file that loads are remembered for its `header`."""
    load.save()
    if load.status != Status.LOADED:
        return
    if header and load.options.get("columns"):
        ColumnChoice.objects.update_or_create(
            organization=load.organization,
            kind=load.kind,
            header=header,
            defaults={"columns": load.options["columns"]},
        )
    summary = f"Loaded {load.name}: {load.added:,} new, {load.corrected:,} corrected"
    details = {"load": load.pk, "kind": load.kind, "options": load.options}
    audit(
        actor,
        load.sent_at,
        Event("file.loaded", summary, organization_id=actor.organization_id, details=details),
    )
