import os
from typing import Any

from django.conf import settings
from django.core.management.base import BaseCommand, CommandError
from django.utils import timezone

from portal.stack.home import Home
from transport.actors import Actor
from transport.refusals import Refusal


class Command(BaseCommand):
    """`handle` acts as `self.actor` at `self.at`. A refusal goes to standard error, with exit status 1."""

    requires_system_checks: list[str] = []  # they import every page, which a command does not need
    suppressed_base_arguments = {
        "--version",
        "--verbosity",
        "--settings",
        "--pythonpath",
        "--traceback",
        "--no-color",
        "--force-color",
    }
    actor = Actor.system("command")

    def execute(self, *args: Any, **options: Any) -> Any:
        self.at = timezone.now()
        if not os.environ.get("CITYGATE_PUBLIC_URL") and (served := Home(settings.CITYGATE_HOME).last_run()):
            settings.CITYGATE_PUBLIC_URL = served["address"]  # so that a link made here opens there
        try:
            return super().execute(*args, **options)
        except Refusal as refusal:
            raise CommandError("\n".join(problem.message for problem in refusal.problems)) from refusal

    def run_from_argv(self, argv: list[str]) -> None:
        """As Django's, without "CommandError:" before the message."""
        self._called_from_command_line = True
        options = vars(self.create_parser(argv[0], argv[1]).parse_args(argv[2:]))
        try:
            self.execute(*options.pop("args", ()), **options)
        except CommandError as error:
            if options["traceback"]:
                raise
            self.stderr.write(str(error))
            raise SystemExit(error.returncode) from None
