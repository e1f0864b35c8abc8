from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.conf import settings
from django.core.management import CommandError

from portal.management import base
from portal.stack.backup import write_backup
from portal.stack.home import Home


class Command(base.Command):
    help = "Saves everything to one file, and prints its path. The portal can keep running."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument(
            "path", nargs="?", type=Path, help="a new file, or a folder; by default the home's backups folder"
        )

    def handle(self, *args: Any, path: Path | None, **options: Any) -> None:
        path = path or Home(settings.CITYGATE_HOME).folder("backups")
        try:
            if path.is_dir():
                path /= f"citygate-{self.at:%Y%m%d-%H%M%S}.zip"
            if path.exists():
                raise CommandError(f"{path} already exists. Choose another name.")
            rows = write_backup(path, self.at)
        except (FileNotFoundError, NotADirectoryError, PermissionError) as error:
            raise CommandError(f"{path} cannot be written: {error.strerror}.") from None
        self.stderr.write(f"Saved {rows:,} rows.", style_func=str)
        self.stdout.write(str(path))
