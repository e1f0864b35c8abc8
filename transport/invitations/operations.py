"""Mail with a one-time link that sets a password. The portal makes the link; no notice shows it."""

from collections.abc import Callable
from datetime import datetime

from django.db import transaction

from transport.actors import Actor, Role
from transport.audit.operations import Event, audit
from transport.notices.operations import Message, notify
from transport.options.options import UTILITY_NAME
from transport.options.queries import option
from transport.parties.models import User
from transport.parties.operations import get_managed_user, record_users, require_user_admin
from transport.parties.queries import managed_users
from transport.parties.rules import UserRow
from transport.refusals import Refusal

LinkMaker = Callable[[User], str]
ONCE = "The link below works once, for three days."


@transaction.atomic
def add_and_invite(actor: Actor, at: datetime, row: UserRow, make_link: LinkMaker) -> tuple[User, str | None]:
    require_user_admin(actor)
    if managed_users(actor).filter(email=row.email.lower()).exists():
        raise Refusal(f"{row.email} already has an account.", field="email")
    record_users(actor, at, [row])
    return invite(actor, at, User.objects.get(email=row.email.lower()).pk, make_link)


@transaction.atomic
def invite(actor: Actor, at: datetime, user_id: int, make_link: LinkMaker) -> tuple[User, str | None]:
    """Also returns the link, where the actor may hand it over: it would let them act as that user."""
    user = get_managed_user(actor, user_id)
    if not user.is_active:
        raise Refusal(f"{user.email} has been removed. Restore the account first.")
    link, portal = make_link(user), _portal_name()
    body = f"You are invited to {portal}. Choose a password to sign in. {ONCE}"
    notify(
        at,
        Message(
            "account.invitation", f"Your invitation to {portal}", body, emails=[user.email], secret_link=link
        ),
    )
    audit(actor, at, Event("user.invited", f"Invited {user.email}", organization_id=user.organization_id))
    return user, link if actor.role == Role.ADMIN or user.last_login is None else None


@transaction.atomic
def send_password_reset(at: datetime, user: User, link: str) -> None:
    portal = _portal_name()
    body = f"Someone asked to reset your password for {portal}. If it was not you, ignore this mail. {ONCE}"
    notify(
        at,
        Message(
            "account.reset", f"Reset your password for {portal}", body, emails=[user.email], secret_link=link
        ),
    )


def _portal_name() -> str:
    utility = option(UTILITY_NAME)
    return f"the transportation portal of {utility}" if utility else "Citygate"
