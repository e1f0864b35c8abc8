from argparse import ArgumentParser
from typing import Any

from django.core.management.base import CommandError

from billing.issued.verifying import verify_statements
from portal.management import base
from transport.gas_day import parse_month


class Command(base.Command):
    help = "Recomputes issued statements from their snapshots, and reports any difference."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("month", metavar="YYYY-MM", nargs="?", help="only this month")

    def handle(self, *args: Any, **options: Any) -> None:
        try:
            month = parse_month(options["month"]) if options["month"] else None
        except ValueError as error:
            raise CommandError(str(error)) from error
        count, differing = 0, 0
        for checked in verify_statements(month):
            count, differing, one = count + 1, differing + bool(checked.problems), checked.statement
            for problem in checked.problems:
                self.stderr.write(f"{one.reference} ({one.agreement}, {one.month:%Y-%m}): {problem}")
        self.stdout.write(f"Documents recomputed: {count:,}. With a difference: {differing:,}.")
        if differing:
            raise CommandError("What was issued stands. Settle the month to see whether it needs correcting.")
