from argparse import ArgumentParser
from typing import Any

from django.core.management.base import CommandError
from django.db.models import Sum
from rich.console import Console
from rich.progress import Progress

from billing.statements.operations import settle_month
from billing.statements.queries import blocked_in_run
from portal.management import base
from transport.gas_day import parse_month


class Command(base.Command):
    help = "Recomputes a month's draft statements."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("month", metavar="YYYY-MM")

    def handle(self, *args: Any, **options: Any) -> None:
        try:
            month = parse_month(options["month"])
        except ValueError as error:
            raise CommandError(str(error)) from error
        console = Console(stderr=True)
        with Progress(console=console, transient=True, disable=not console.is_terminal) as progress:
            bar = progress.add_task(f"Settling {month:%B %Y}", total=None)
            run = settle_month(
                self.actor,
                self.at,
                month,
                lambda done, total: progress.update(bar, completed=done, total=total),
            )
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
