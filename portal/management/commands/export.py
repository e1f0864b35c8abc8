from argparse import ArgumentParser
from typing import IO, Any, cast

from django.core.management.base import CommandError

from portal.files.exports import all_exports
from portal.management import base
from portal.spreadsheets import write_csv
from transport.gas_day import parse_month


class Command(base.Command):
    help = "Writes a month as CSV to standard output."

    def add_arguments(self, parser: ArgumentParser) -> None:
        kinds = " ".join(f"{name}: {export.help}" for name, export in all_exports().items())
        parser.add_argument("kind", choices=all_exports(), metavar="KIND", help=kinds.replace("%", "%%"))
        parser.add_argument("--month", required=True, metavar="YYYY-MM")

    def handle(self, *args: Any, **given: Any) -> None:
        try:
            month = parse_month(given["month"])
        except ValueError as error:
            raise CommandError(str(error)) from None
        export = all_exports()[given["kind"]]
        self.stdout.ending = ""
        write_csv(cast(IO[str], self.stdout), export.columns, export.rows(self.actor, self.at, month))
