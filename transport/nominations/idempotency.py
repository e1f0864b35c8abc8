"""Answers a repeated request as it was answered the first time."""

from collections.abc import Callable
from datetime import datetime, timedelta

from django.db import transaction

from transport.nominations.models import KeptAnswer
from transport.refusals import Refusal
from transport.tables import lock

KEPT_FOR = timedelta(days=30)


@transaction.atomic
def answer_once(
    user_id: int, at: datetime, key: str, request_digest: str, answer: Callable[[], tuple[int, str]]
) -> tuple[int, str]:
    """The status and body. The work and its answer commit together, and a repeat waits for both."""
    lock(f"answer-{user_id}-{key}")
    kept = KeptAnswer.objects.filter(user=user_id, key=key).first()
    if kept is None:
        status, body = answer()
        KeptAnswer.objects.create(
            user_id=user_id, key=key, request_digest=request_digest, status=status, body=body, answered_at=at
        )
        return status, body
    if kept.request_digest != request_digest:
        message = "This key was used for another request. Give each request a key of its own."
        raise Refusal(message, field="Idempotency-Key", code="key_reused")
    return kept.status, kept.body


def forget_old_answers(at: datetime) -> None:
    KeptAnswer.objects.filter(answered_at__lt=at - KEPT_FOR).delete()
