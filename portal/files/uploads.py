"""Files sent to the API, or from the page, where each is checked first and loaded when its sender says so."""

from datetime import datetime
from functools import partial

from django.db import OperationalError

from portal.files.kinds import all_kinds
from portal.files.kit import Kind
from portal.files.loading import Job, run
from portal.files.options import Options
from portal.files.sources import Source
from portal.stack.outages import DISK_FULL, explain_outage
from transport.actors import Actor
from transport.loads import operations
from transport.loads.models import Load, Status
from transport.loads.queries import content_of

MOST_ATTEMPTS = 3


def kinds_for(actor: Actor) -> list[Kind]:
    return [kind for kind in all_kinds().values() if actor.has(*kind.roles)]


def upload(
    actor: Actor, at: datetime, source: Source, options: Options | None = None, *, dry_run: bool = True
) -> Load:
    actor.require(*source.kind.roles)
    given = options.given() if options else {}
    load = operations.new_load(actor, at, source.kind.name, source.name, source.data, given, dry_run=dry_run)
    load.save()
    return load


def try_again(actor: Actor, at: datetime, load: Load, options: Options, *, dry_run: bool) -> Load:
    actor.require(*all_kinds()[load.kind].roles)
    return operations.send_again(actor, at, load.pk, options.given(), dry_run=dry_run)


def run_upload(pk: int) -> None:
    """Does nothing if the load is finished, or someone else is running it."""
    with operations.claimed(pk) as load:
        if load is None:
            return
        if load.user is None or not load.user.is_active:
            operations.give_up(load, "Its sender's account was closed before it could be loaded.")
        elif load.attempts > MOST_ATTEMPTS:
            operations.give_up(
                load, "The load was interrupted three times. Try a smaller file, or tell the utility."
            )
        else:
            job = Job(Source(load.name, all_kinds()[load.kind], content_of(load)), load)
            progress = partial(operations.report_progress, load)
            try:
                run(load.user.actor(load.via), load.sent_at, [job], Options(**load.options), progress)
            except OperationalError as error:
                if explain_outage(error) != DISK_FULL:
                    raise
                load.refresh_from_db()  # its row may still have room for the reason
                if load.status == Status.RUNNING:
                    operations.give_up(load, DISK_FULL)
