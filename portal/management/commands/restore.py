from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.conf import settings
from django.core.management import CommandError
from django.utils.timezone import localtime

from portal.management import base
from portal.stack.backup import restore_backup
from portal.stack.home import Home


class Command(base.Command):
    help = "Fills an empty home or database from a backup."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("path", type=Path, help="a file that `citygate backup` wrote")

    def handle(self, *args: Any, path: Path, **options: Any) -> None:
        try:
            path.open("rb").close()
        except OSError as error:
            raise CommandError(f"{path} cannot be read: {error.strerror}.") from None
        if Home(settings.CITYGATE_HOME).is_serving():
            raise CommandError("Stop `citygate serve` first.")
        made_at = restore_backup(path)
        self.stdout.write(f"Restored the backup of {localtime(made_at):%Y-%m-%d %H:%M} CT.")
