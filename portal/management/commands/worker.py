import time
from argparse import ArgumentParser
from typing import Any

from django.conf import settings
from django.core.management import CommandError
from django.db import connections

from portal.management import base
from portal.monitoring.health import broker_answers
from portal.stack import services
from portal.stack.supervisor import Supervisor


class Command(base.Command):
    help = "Runs one more settlement worker, here or on another machine."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--processes", type=int, metavar="N", help="by default one a core, up to 4")

    def handle(self, *args: Any, processes: int | None, **options: Any) -> None:
        if processes is not None and processes < 1:
            raise CommandError("--processes must be 1 or more.")
        if settings.EMBEDDED_BROKER and not broker_answers():
            raise CommandError("There is no broker. Start `citygate serve` in this home, or set REDIS_URL.")
        connections.close_all()
        with Supervisor({"CITYGATE_HOME": str(settings.CITYGATE_HOME)}) as supervisor:
            supervisor.start(services.worker(processes))
            while True:
                time.sleep(1)
                supervisor.restart_dead()
