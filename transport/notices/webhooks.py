"""Asking for, approving and removing webhooks. Nothing is sent to one until staff approve its address."""

from datetime import datetime
from secrets import token_urlsafe
from urllib.parse import urlsplit

from django.core.exceptions import ValidationError
from django.core.validators import URLValidator
from django.db import transaction

from transport.actors import CLIENTS, Actor, Role
from transport.audit.operations import Event, audit
from transport.notices.models import Webhook
from transport.notices.operations import Message, notify
from transport.notices.options import PRIVATE_WEBHOOKS
from transport.notices.queries import visible_webhooks
from transport.options.queries import option
from transport.refusals import Forbidden, NotFound, Refusal

MOST_WEBHOOKS = 5
PAGE = "/notices/webhooks/"


def may_keep_webhooks(actor: Actor) -> bool:
    return actor.may_change(Role.GAS_SUPPLY) or (actor.may_change(*CLIENTS) and actor.organization_admin)


@transaction.atomic
def request_webhook(actor: Actor, at: datetime, url: str) -> Webhook:
    """One that staff add is the utility's own gateway, and needs no further approval."""
    require_keeper(actor)
    url = _checked(url.strip(), trusted=actor.is_staff or option(PRIVATE_WEBHOOKS))
    own = Webhook.objects.filter(organization=actor.organization_id, removed_at=None)
    if own.filter(url=url).exists():
        raise Refusal("This address is already listed.", field="url")
    if own.count() >= MOST_WEBHOOKS:
        raise Refusal(f"There are {MOST_WEBHOOKS} webhooks already. Remove one first.", field="url")
    webhook = Webhook.objects.create(
        organization_id=actor.organization_id,
        url=url,
        secret=token_urlsafe(32),
        requested_at=at,
        requested_by=actor.label,
    )
    _audit(actor, at, "requested", webhook)
    if actor.is_staff:
        return approve_webhook(actor, at, webhook.pk)
    subject = f"{webhook.organization} asks you to approve a webhook"
    body = f"{actor.label} wants notices posted to {urlsplit(url).hostname}. Check that it is theirs."
    notify(at, Message("webhook.requested", subject, body, PAGE, roles=[Role.GAS_SUPPLY]))
    return webhook


@transaction.atomic
def approve_webhook(actor: Actor, at: datetime, pk: int) -> Webhook:
    actor.require(Role.GAS_SUPPLY)
    webhook = _own(actor, pk)
    if not webhook.approved_at:
        webhook.approved_at, webhook.approved_by = at, actor.label
        webhook.save(update_fields=["approved_at", "approved_by"])
        _audit(actor, at, "approved", webhook)
        _tell_owner(at, webhook, "approved", "Your organization's notices are posted there from now on.")
    return webhook


@transaction.atomic
def remove_webhook(actor: Actor, at: datetime, pk: int) -> None:
    require_keeper(actor)
    webhook = _own(actor, pk)
    webhook.removed_at = at
    webhook.save(update_fields=["removed_at"])
    _audit(actor, at, "removed", webhook)
    if actor.is_staff:
        _tell_owner(at, webhook, "removed", "The utility does not post notices to this address.")


def require_keeper(actor: Actor) -> None:
    if not may_keep_webhooks(actor):
        raise Forbidden("Only your organization's administrator can manage webhooks.")


def _own(actor: Actor, pk: int) -> Webhook:
    webhook = visible_webhooks(actor).select_for_update(of=["self"], no_key=True).filter(pk=pk).first()
    if webhook is None:
        raise NotFound
    return webhook


def _checked(url: str, trusted: bool) -> str:
    try:
        URLValidator(["https", "http"] if trusted else ["https"])(url)
        parts = urlsplit(url)
        if parts.username or parts.password or parts.port == 0 or not url.isascii():
            raise ValueError
    except (ValidationError, ValueError):
        message = "Give a whole address that starts with https:// and has no user name or password in it."
        raise Refusal(message, field="url") from None
    return url


def _audit(actor: Actor, at: datetime, verb: str, webhook: Webhook) -> None:
    summary = f"{verb.capitalize()} the webhook at {urlsplit(webhook.url).hostname}"
    audit(actor, at, Event(f"webhook.{verb}", summary, organization_id=webhook.organization_id))


def _tell_owner(at: datetime, webhook: Webhook, verb: str, body: str) -> None:
    if webhook.organization_id:
        subject = f"Your webhook at {urlsplit(webhook.url).hostname} was {verb}"
        notify(
            at, Message(f"webhook.{verb}", subject, body, PAGE, organization_ids=[webhook.organization_id])
        )
