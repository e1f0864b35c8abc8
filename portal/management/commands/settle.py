from argparse import ArgumentParser
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import date
from typing import Any

from django.core.management.base import CommandError
from django.db.models import Sum
from rich.console import Console
from rich.progress import Progress

from billing.closing.operations import issue_month
from billing.closing.queries import tally
from billing.statements.operations import settle_month
from billing.statements.queries import blocked_in_run
from portal.management import base
from transport.gas_day import parse_month


class Command(base.Command):
    help = "Recomputes a month's draft statements, and with --issue issues them."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("month", metavar="YYYY-MM")
        parser.add_argument(
            "--issue", action="store_true", help="issue them, or the difference where one was issued before"
        )

    def handle(self, *args: Any, **options: Any) -> None:
        try:
            month = parse_month(options["month"])
        except ValueError as error:
            raise CommandError(str(error)) from error
        if options["issue"]:
            self.issue(month)
        else:
            self.settle(month)

    def issue(self, month: date) -> None:
        with _progress(f"Issuing {month:%B %Y}") as progress:
            done = tally(issue_month(self.actor, self.at, month, progress=progress))
        self.stdout.write(
            f"{month:%Y-%m}: {done.statements:,} issued, {done.corrections:,} corrected, "
            f"{done.unchanged:,} unchanged, {len(done.blocked):,} blocked."
        )
        if done.blocked:
            raise CommandError("\n".join(f"{number}: {why}" for number, whys in done.blocked for why in whys))

    def settle(self, month: date) -> None:
        with _progress(f"Settling {month:%B %Y}") as progress:
            run = settle_month(self.actor, self.at, month, progress)
        settled, blocked = run.batches.aggregate(
            ok=Sum("settled", default=0), stuck=Sum("blocked", default=0)
        ).values()
        if not settled and not blocked:
            self.stdout.write(f"{month:%Y-%m}: no agreement has a completed gas day of service.")
            return
        self.stdout.write(f"{month:%Y-%m}: {settled:,} settled, {blocked:,} blocked.")
        if blocked:
            raise CommandError(
                "\n".join(f"{row.agreement}: {row.blocker.message}" for row in blocked_in_run(run))
            )


@contextmanager
def _progress(label: str) -> Iterator[Callable[[int, int], None]]:
    console = Console(stderr=True)
    with Progress(console=console, transient=True, disable=not console.is_terminal) as progress:
        bar = progress.add_task(label, total=None)
        yield lambda done, total: progress.update(bar, completed=done, total=total)
