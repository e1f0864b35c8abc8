from argparse import ArgumentParser
from datetime import timedelta
from typing import Any

from portal.management import base
from transport.agreements.meters import meter_ids_named
from transport.parties.tokens import create_token
from transport.refusals import Refusal


class Command(base.Command):
    help = "Prints a new API token for a user."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("email")
        parser.add_argument("--name", default="Command line", help="what the token is for")
        parser.add_argument("--days", type=int, help="expire after this many days")
        parser.add_argument(
            "--meter", action="append", help="only send reads, for this meter; may be repeated"
        )

    def handle(self, *, email: str, name: str, days: int | None, meter: list[str] | None, **_: Any) -> None:
        if days is not None and not 1 <= days <= 3660:
            raise Refusal("--days takes 1 to 3660.")
        expires_at = self.at + timedelta(days=days) if days else None
        meter_ids = meter_ids_named(meter) if meter else None
        self.stdout.write(
            create_token(self.actor, self.at, email, name, expires_at=expires_at, meter_ids=meter_ids)
        )
