"""Working through the deliveries that are due.

A batch stays locked while it is sent and is marked in the same transaction. If the worker dies, the locks
go with it and the batch is sent again: a notice can arrive twice, and cannot be lost.
"""

from collections.abc import Callable, Collection, Iterable
from concurrent.futures import ThreadPoolExecutor
from datetime import datetime

from django.db import transaction
from django.db.models import QuerySet

from transport.actors import STAFF, Actor
from transport.audit.operations import Event, audit
from transport.notices.escalation import escalate_due
from transport.notices.mail import ServerDown, mail_is_sent, send_mail
from transport.notices.models import Attempt, Channel, Delivery, DeliveryState
from transport.notices.options import PRIVATE_WEBHOOKS
from transport.notices.posting import payload, post
from transport.notices.rules import WEBHOOK_PATIENCE, Result, retry_wait
from transport.options.demo import is_demo
from transport.options.options import UTILITY_NAME
from transport.options.queries import option

MAIL_BATCH = 25
MAIL_BATCHES_A_TURN = 10  # then webhooks get a turn, which a slow one can stretch to some seconds
WEBHOOK_BATCH = 16
UNSENT = (DeliveryState.WAITING, DeliveryState.OUTBOX, DeliveryState.REFUSED)

Clock = Callable[[], datetime]


def send_due(now: Clock) -> None:
    """Returns once nothing is due. Any number of workers can run it at once."""
    busy = True
    while busy:
        escalate_due(now())
        busy = all(_mail_batch(now) for _ in range(MAIL_BATCHES_A_TURN))
        busy |= _webhook_batch(now)


@transaction.atomic
def send_again(actor: Actor, at: datetime, delivery_ids: Collection[int]) -> int:
    """Makes unsent deliveries due now, as after a mail server is repaired or first configured."""
    actor.require(*STAFF)
    unsent = Delivery.objects.filter(pk__in=delivery_ids, state__in=UNSENT)
    count = unsent.update(state=DeliveryState.WAITING, due_at=at)
    if count:
        audit(actor, at, Event("notice.retried", f"Queued {count} unsent notice(s) again"))
    return count


def _due(channel: Channel, at: datetime) -> QuerySet[Delivery]:
    due = Delivery.objects.filter(state=DeliveryState.WAITING, channel=channel, due_at__lte=at)
    due = due.select_related("notice", "user", "contact", "webhook")
    return due.select_for_update(skip_locked=True, of=["self"]).order_by("-notice__urgent", "failures", "pk")


def _without_withdrawn(deliveries: Collection[Delivery]) -> list[Delivery]:
    if gone := [delivery.pk for delivery in deliveries if not delivery.still_wanted]:
        Delivery.objects.filter(pk__in=gone).update(state=DeliveryState.WITHDRAWN, secret_link="")
    return [delivery for delivery in deliveries if delivery.still_wanted]


@transaction.atomic
def _mail_batch(now: Clock) -> bool:
    """False when no more mail can be sent for now."""
    due, sends = _due(Channel.MAIL, now()), mail_is_sent()
    taken = list(due[: MAIL_BATCH if sends else 2000])
    if not (batch := _without_withdrawn(taken)):
        return bool(taken)
    if not sends:
        _keep_in_outbox(batch)
        return True
    try:
        _record(now(), zip(batch, send_mail(batch, option(UTILITY_NAME)), strict=False))
    except ServerDown as error:
        # Everything due shares this failure, or each batch would wait out a timeout of its own.
        _record(now(), ((delivery, Result(False, str(error))) for delivery in due))
        return False
    return True


@transaction.atomic
def _webhook_batch(now: Clock) -> bool:
    at = now()
    taken = list(_due(Channel.WEBHOOK, at)[:WEBHOOK_BATCH])
    if not (batch := _without_withdrawn(taken)):
        return bool(taken)
    if is_demo():
        _keep_in_outbox(batch)
        return True
    private = option(PRIVATE_WEBHOOKS)

    def attempt(delivery: Delivery) -> Result:
        hook = delivery.webhook
        assert hook
        result = post(
            hook.url, hook.secret, payload(delivery), at, private=private or not hook.organization_id
        )
        if not result.succeeded and at - delivery.queued_at > WEBHOOK_PATIENCE:
            return Result(False, f"{result.detail} Given up after {WEBHOOK_PATIENCE.days} days.", final=True)
        return result

    with ThreadPoolExecutor(WEBHOOK_BATCH) as pool:
        results = list(pool.map(attempt, batch))
    _record(now(), zip(batch, results, strict=True))
    return True


def _keep_in_outbox(batch: Iterable[Delivery]) -> None:
    Delivery.objects.filter(pk__in=[delivery.pk for delivery in batch]).update(state=DeliveryState.OUTBOX)


def _record(at: datetime, results: Iterable[tuple[Delivery, Result]]) -> None:
    attempts, sent, failed = [], [], []
    for delivery, result in results:
        detail = " ".join(result.detail.replace("\0", " ").split())[:500]  # these are another server's words
        attempts.append(Attempt(delivery=delivery, at=at, succeeded=result.succeeded, detail=detail))
        if result.succeeded:
            sent.append(delivery.pk)
            continue
        delivery.failures += 1
        delivery.last_error = detail
        delivery.due_at = at + retry_wait(delivery.failures, delivery.notice.urgent)
        delivery.state = DeliveryState.REFUSED if result.final else DeliveryState.WAITING
        failed.append(delivery)
    Attempt.objects.bulk_create(attempts, batch_size=2000)
    Delivery.objects.filter(pk__in=sent).update(state=DeliveryState.SENT, sent_at=at, secret_link="")
    Delivery.objects.bulk_update(failed, ["failures", "last_error", "due_at", "state"], batch_size=200)
