import re
import sys
from argparse import ArgumentParser, ArgumentTypeError
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import fields
from pathlib import Path
from typing import Any

from django.core.management.base import CommandError

from portal.files.kinds import all_kinds
from portal.files.loading import load_files
from portal.files.options import Options
from portal.files.reader.reading import Progress, layouts_of
from portal.files.sources import Source, sources_at
from portal.files.wording import findings_of, outcome_of
from portal.management import base
from transport.quantities import counted

LONG_BYTES = 1_000_000


def pair(text: str) -> tuple[str, str]:
    name, equals, value = text.partition("=")
    if not equals:
        raise ArgumentTypeError(f"“{text}” needs an equals sign, as in quantity=Usage.")
    return name.strip().lower(), value.strip()


class Command(base.Command):
    help = "Loads a file, or a folder's files, all or nothing."

    def add_arguments(self, parser: ArgumentParser) -> None:
        # Otherwise the offset in `--timezone -06:00` is taken for a flag.
        parser._negative_number_matcher = re.compile(r"-[0-9]")
        add = parser.add_argument
        add("path", type=Path, metavar="PATH")
        add("--kind", choices=all_kinds(), metavar="KIND", help=f"One of {', '.join(all_kinds())}.")
        add("--dry-run", action="store_true", help="Check, and store nothing.")
        add("--again", action="store_true", help="Load it even if the same rows were loaded before.")
        add("--reason", metavar="TEXT", help="Accept nominations for closed days, as a staff override.")
        add = parser.add_argument_group("what a file lacks").add_argument
        add("--meter")
        add("--series")
        add("--unit")
        add(
            "--timezone",
            help="Of times with no offset: a name like America/Denver, or an offset like -06:00.",
        )
        add(
            "--set", dest="values", type=pair, action="append", metavar="NAME=VALUE", help="Any other column."
        )
        add = parser.add_argument_group("what a file leaves in doubt").add_argument
        add(
            "--column",
            dest="columns",
            type=pair,
            action="append",
            metavar="NAME=HEADING",
            help="Read the column with this heading or number as NAME. NAME= leaves it out.",
        )
        add("--sheet")
        add("--date-order", choices=["mdy", "dmy", "ymd"])
        add("--decimal-mark", choices=["point", "comma"])
        add("--encoding", help="Such as cp1250.")
        add(
            "--accept-midnight-days",
            dest="midnight_days",
            action="store_true",
            help="Take days that start at midnight as the gas days of their dates. This is recorded.",
        )
        add(
            "--skip-blanks",
            action="store_true",
            help="Leave out reads that have no figure. They stay missing.",
        )

    def handle(self, *args: Any, **given: Any) -> None:
        given |= {name: dict(given[name] or ()) for name in ("columns", "values")}
        options = Options(**{each.name: given[each.name] for each in fields(Options) if given[each.name]})
        sources, skipped = sources_at(Path(given["path"]), all_kinds().get(given["kind"]), options)
        _check_names(sources, options)
        for name in skipped:
            self.note(f"{name}: note: Skipped, as it is not a table whose name starts with a kind.")
        with self.progress(sum(len(source.data) for source in sources) > LONG_BYTES) as progress:
            jobs = load_files(
                self.actor, self.at, sources, options, dry_run=given["dry_run"], progress=progress
            )
        for line in findings_of(jobs):
            self.note(line)
        if problems := sum(len(job.problems) for job in jobs):
            raise CommandError(f"Nothing was loaded: {counted(problems, 'problem')}.")
        for job in jobs:
            again = " To load them once more, add --again." if job.load.repeats else ""
            self.stdout.write(f"{job.load.name}: {outcome_of(job.load)}{again}")

    def note(self, text: str) -> None:
        self.stderr.write(text, style_func=str)

    @contextmanager
    def progress(self, long: bool) -> Iterator[Progress]:
        """A bar on a terminal, and a line for each stage in a log."""
        if not long or not self.stderr.isatty():
            yield lambda stage, done: self.note(f"{done:4.0%} {stage}") if long else None
            return
        from rich import console, progress  # slow to import, and most loads are short

        columns = [
            progress.SpinnerColumn(),
            progress.TextColumn("{task.description}", markup=False),
            progress.BarColumn(),
            progress.TimeElapsedColumn(),
        ]
        with progress.Progress(*columns, console=console.Console(file=sys.stderr), transient=True) as bar:
            task = bar.add_task("Opening", total=1)
            yield lambda stage, done: bar.update(task, description=stage, completed=done)


def _check_names(sources: list[Source], options: Options) -> None:
    layouts = [layout for source in sources for layout in layouts_of(source.kind)]
    known = dict.fromkeys(column.name for layout in layouts for column in layout.columns)
    for name in (*options.columns, *options.values):
        if name not in known:
            raise CommandError(f"There is no column {name}. The columns are {', '.join(known)}.")
