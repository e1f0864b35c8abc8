"""API tokens. A token acts as its user, and only its hash is stored."""

import hashlib
import secrets
from collections.abc import Collection
from datetime import datetime, timedelta

from django.db import transaction
from django.db.models import Q, QuerySet, TextField

from transport.actors import Actor, Role
from transport.audit.operations import Event, audit
from transport.parties.models import ApiToken, User
from transport.parties.queries import managed_users
from transport.prepared import Prepared, Slot, columns, instance
from transport.refusals import Forbidden, NotFound, Refusal

LAST_USE_PRECISION = timedelta(minutes=10)  # spares the 11:29 rush a write for each request

_WITH_DIGEST = Prepared(
    ApiToken.objects.filter(digest=Slot("digest", TextField())).values_list(
        *columns(ApiToken), *(f"user__{name}" for name in columns(User))
    )
)


def _digest(secret: str) -> str:
    # 256 random bits cannot be guessed, so a slow hash would add nothing.
    return hashlib.sha256(secret.encode()).hexdigest()


def token_holders(actor: Actor) -> QuerySet[User]:
    """Those whose tokens the actor manages: itself, and the users that it administers."""
    return User.objects.filter(Q(pk=actor.user_id or 0) | Q(pk__in=managed_users(actor)), is_active=True)


def visible_tokens(actor: Actor) -> QuerySet[ApiToken]:
    return ApiToken.objects.filter(user__in=token_holders(actor)).select_related("user").order_by("-id")


@transaction.atomic
def create_token(
    actor: Actor,
    at: datetime,
    email: str,
    name: str,
    *,
    expires_at: datetime | None = None,
    meter_ids: Collection[int] | None = None,
) -> str:
    """Returns the token, which cannot be read again."""
    user = token_holders(actor).filter(email=email.strip().lower()).first()
    if user is None:
        raise NotFound(f"There is no active user {email}.", field="email")
    if actor.read_only and user.pk != actor.user_id:
        raise Forbidden
    if expires_at and expires_at <= at:
        raise Refusal("That expiry has already passed.", field="expires_on")
    if meter_ids is not None and not user.actor().may_change(Role.GAS_SUPPLY):
        raise Refusal(
            "Only gas supply's tokens send reads, so only they are limited to meters.", field="meters"
        )
    secret = f"cg_{secrets.token_urlsafe(32)}"
    ApiToken.objects.create(
        user=user,
        name=name,
        prefix=secret[:9],
        digest=_digest(secret),
        meter_ids=None if meter_ids is None else sorted(meter_ids),
        created_at=at,
        expires_at=expires_at,
    )
    summary = f"Created the API token “{name}” for {user.email}"
    audit(actor, at, Event("token.created", summary, organization_id=user.organization_id))
    return secret


@transaction.atomic
def revoke_token(actor: Actor, at: datetime, token_id: int) -> None:
    token = visible_tokens(actor).filter(pk=token_id).first()
    if token is None:
        raise NotFound
    if actor.read_only and token.user_id != actor.user_id:
        raise Forbidden
    if ApiToken.objects.filter(pk=token.pk, revoked_at=None).update(revoked_at=at):
        summary = f"Revoked the API token “{token.name}” of {token.user.email}"
        audit(actor, at, Event("token.revoked", summary, organization_id=token.user.organization_id))


def token_with(secret: str) -> ApiToken:
    return ApiToken.objects.select_related("user").get(digest=_digest(secret))


def use_token(secret: str, at: datetime) -> ApiToken:
    """The token that `secret` names, or a refusal that says why it does not work."""
    rows, width = _WITH_DIGEST(digest=_digest(secret)), len(columns(ApiToken))
    if not rows:
        raise Refusal("That token is not known.")
    token = instance(ApiToken, rows[0][:width])
    token.user = instance(User, rows[0][width:])
    if token.revoked_at or not token.user.is_active:
        raise Refusal("That token has been revoked.")
    if token.expires_at and token.expires_at <= at:
        raise Refusal("That token has expired.")
    if token.last_used_at is None or at - token.last_used_at > LAST_USE_PRECISION:
        ApiToken.objects.filter(pk=token.pk).update(last_used_at=at)
    return token
