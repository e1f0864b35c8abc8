from argparse import ArgumentParser
from typing import Any

from django.db import transaction

from portal.management import base
from portal.pages.accounts.links import password_link
from portal.pages.people.users import reset_two_step
from transport.actors import CLIENTS, Role
from transport.invitations.operations import invite
from transport.parties.models import User
from transport.parties.operations import record_users
from transport.parties.rules import UserRow
from transport.refusals import Refusal


class Command(base.Command):
    help = "Prints a one-time link that sets a user's password."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("email")
        parser.add_argument("--role", choices=Role.values, help="create the user, with this role")
        parser.add_argument("--organization", help="of a new customer, agent or shipper")
        parser.add_argument(
            "--reset-two-step", action="store_true", help="also forget the user's authenticator app"
        )

    @transaction.atomic
    def handle(self, *, email: str, role: str | None, organization: str | None, **options: Any) -> None:
        users = User.objects.filter(email=email.lower())
        user = users.first()
        if user is None and role is None:
            raise Refusal(f"There is no user {email}. Add --role ROLE to create one.")
        if user and role not in (None, user.role):
            raise Refusal(f"{email} already has the role {user.role}. Leave --role out to get a link.")
        if user is None and role:
            if role in CLIENTS and not organization:
                raise Refusal(
                    f"A user with the role {role} belongs to an organization. Add --organization NAME."
                )
            record_users(self.actor, self.at, [UserRow(email, role, organization)])
        user, link = invite(self.actor, self.at, users.get().pk, password_link)
        if options["reset_two_step"]:
            reset_two_step(self.actor, self.at, user.pk)
        self.stdout.write(link or "")
