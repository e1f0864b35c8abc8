"""Adding, changing and removing users."""

from collections.abc import Iterator, Sequence
from datetime import datetime
from typing import Any

from django.core.exceptions import ValidationError
from django.core.validators import validate_email
from django.db import transaction

from transport.actors import CLIENTS, Actor, Role
from transport.audit.operations import Event, audit
from transport.batches import Outcome, said
from transport.parties.models import ApiToken, Organization, User
from transport.parties.organizations import ensure_organizations
from transport.parties.queries import administers_users, managed_users
from transport.parties.rules import UserRow, name_problems
from transport.refusals import Forbidden, NotFound, Problem, Refusal, refuse_if_any
from transport.tables import lock


def require_user_admin(actor: Actor) -> None:
    if not administers_users(actor) or actor.read_only:
        raise Forbidden("Only an administrator can manage users.")


def get_managed_user(actor: Actor, user_id: int) -> User:
    require_user_admin(actor)
    user = managed_users(actor).filter(pk=user_id).first()
    if user is None:
        raise NotFound
    return user


@transaction.atomic
def record_users(actor: Actor, at: datetime, rows: Sequence[UserRow]) -> Outcome:
    """New users have no password until they follow an invitation."""
    require_user_admin(actor)
    lock("users")
    stored = {user.email: user for user in User.objects.filter(email__in={row.email.lower() for row in rows})}
    refuse_if_any(list(_problems(actor, rows, stored)))
    organizations = ensure_organizations(
        (row.organization, row.role) for row in rows if row.role in CLIENTS and row.organization
    )
    outcome, events, new = Outcome(), [], []
    for row in rows:
        email = row.email.lower()
        values = {"role": row.role, **said(row, ["name", "organization_admin", "read_only"])}
        values["organization_id"] = (
            organizations[(row.organization or "").lower()].pk if row.role in CLIENTS else None
        )
        user = stored.get(email)
        if user is None:
            user = stored[email] = User(email=email, **values)
            user.set_unusable_password()
            new.append(user)
            outcome.added += 1
            events.append(
                _event("user.added", f"Added {email} as {Role(row.role).label.lower()}", user, now=values)
            )
        elif was := {name: getattr(user, name) for name in values if getattr(user, name) != values[name]}:
            _change(user, at, values)
            outcome.corrected += 1
            events.append(
                _event("user.changed", f"Changed the account of {email}", user, was=was, now=values)
            )
        else:
            outcome.unchanged += 1
    User.objects.bulk_create(new, batch_size=2000)
    audit(actor, at, events)
    return outcome


@transaction.atomic
def set_user_active(actor: Actor, at: datetime, user_id: int, active: bool) -> User:
    """A removed user stays on record, because the history names them."""
    user = get_managed_user(actor, user_id)
    if user.pk == actor.user_id:
        raise Refusal("You cannot remove yourself. Ask another administrator.")
    if user.is_active != active:
        user.is_active = active
        _end_access(user, at)
        user.save()
        verb = "restored" if active else "removed"
        audit(actor, at, _event(f"user.{verb}", f"{verb.capitalize()} the user {user.email}", user))
    return user


def _change(user: User, at: datetime, values: dict[str, Any]) -> None:
    # The old organization's administrator may hold this account's link or tokens.
    if values["organization_id"] != user.organization_id:
        _end_access(user, at)
        user.organization_admin = False
    for name, value in values.items():
        setattr(user, name, value)
    user.save()


def _end_access(user: User, at: datetime) -> None:
    user.set_unusable_password()  # also ends their browser sign-ins and voids their links
    ApiToken.objects.filter(user=user, revoked_at=None).update(revoked_at=at)


def _event(action: str, summary: str, user: User, **details: Any) -> Event:
    return Event(action, summary, organization_id=user.organization_id, details=details)


def _problems(actor: Actor, rows: Sequence[UserRow], stored: dict[str, User]) -> Iterator[Problem]:
    own = Organization.objects.get(pk=actor.organization_id) if actor.organization_id else None
    first_rows: dict[str, UserRow] = {}
    for index, row in enumerate(rows):
        email = row.email.lower()
        user = stored.get(email)
        yield from name_problems(row.organization, "organization", index)
        yield from name_problems(row.name, "name", index)
        if not _is_email(email):
            yield Problem(f"“{row.email}” is not an email address.", "email", index=index)
        elif first_rows.setdefault(email, row) != row:
            yield Problem(f"{email} is listed twice, with different values.", "email", "conflict", index)
        elif row.role not in Role.values:
            yield Problem(f"The role must be one of: {', '.join(Role.values)}.", "role", index=index)
        elif row.role in CLIENTS and not row.organization:
            yield Problem(
                f"A user with the role {row.role} needs an organization.", "organization", index=index
            )
        elif own and (row.organization or "").lower() != own.name.lower():
            yield Problem("You can add users to your own organization only.", "organization", index=index)
        elif own and row.role not in own.roles:
            yield Problem(f"{own.name} has no {row.role} users.", "role", index=index)
        elif own and user and user.organization_id != own.pk:
            yield Problem(
                "That address already has an account elsewhere. Ask the utility.", "email", index=index
            )
        elif user and user.pk == actor.user_id and _gives_up_powers(user, row):
            yield Problem(
                "You cannot reduce your own access. Ask another administrator.", "role", index=index
            )


def _gives_up_powers(user: User, row: UserRow) -> bool:
    return (
        row.role != user.role
        or row.read_only is True
        or (user.organization_admin and not row.organization_admin)
    )


def _is_email(text: str) -> bool:
    try:
        validate_email(text)
    except ValidationError:
        return False
    return len(text) <= 254
