from argparse import ArgumentParser
from typing import Any

from django.conf import settings

from portal.management import base
from portal.stack.home import Home, is_root
from portal.stack.serving import server
from transport.parties.models import User


class Command(base.Command):
    help = "Runs the portal and its background work until Ctrl-C."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--demo", action="store_true", help="fill an empty home with made-up businesses")
        parser.add_argument(
            "--port", type=int, default=8000, metavar="N", help="8000 by default; 0 takes any free port"
        )

    def handle(self, *args: Any, demo: bool, port: int, **options: Any) -> None:
        with server(Home(settings.CITYGATE_HOME), port) as serving:
            settings.CITYGATE_PUBLIC_URL = serving.address
            notes = []
            if demo:
                from portal.demo.start import start_demo

                notes = start_demo(self.at)
            elif not User.objects.exists():
                notes = ["Nobody can sign in yet. Run: citygate invite YOUR-EMAIL --role admin"]
            if is_root() and not demo:
                self.stderr.write("Running as root. For real use, give Citygate an account of its own.")
            serving.start()
            self.stdout.write("\n".join([f"Citygate is at {serving.address}/", *notes, "Ctrl-C stops it."]))
            self.stdout.flush()
            serving.keep_running()
