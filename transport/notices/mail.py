"""A delivery as mail, and handing it to the mail server."""

from collections.abc import Sequence
from contextlib import suppress
from smtplib import SMTPDataError, SMTPNotSupportedError, SMTPRecipientsRefused
from urllib.parse import urlsplit

from django.conf import settings
from django.core.exceptions import ValidationError
from django.core.mail import EmailMessage, get_connection
from django.core.mail.backends.base import BaseEmailBackend
from django.core.validators import validate_email

from transport.notices.links import absolute, acknowledgement_link
from transport.notices.models import Delivery
from transport.notices.rules import Result
from transport.options.demo import is_demo

HIDDEN = "(signed link hidden)"


def mail_is_sent() -> bool:
    """A demo sends none, whatever its environment says."""
    return settings.EMAIL_CONFIGURED and not is_demo()


def mail_text(delivery: Delivery, utility: str, *, hide_links: bool = False) -> str:
    notice = delivery.notice
    parts = ["A later notice has replaced this one."] if notice.replaced_by_id else []
    parts.append(notice.body.strip())
    if notice.answerer_id:
        link = HIDDEN if hide_links else acknowledgement_link(delivery)
        parts.append(f"Acknowledge this notice now. You need not sign in:\n{link}")
    if delivery.secret_link:
        parts.append(HIDDEN if hide_links else absolute(delivery.secret_link))
    if notice.link:
        parts.append(f"See it in the portal:\n{absolute(notice.link)}")
    if utility:
        parts.append(utility)
    return "\n\n".join(parts) + "\n"


class ServerDown(Exception):
    """The mail server cannot be reached, whatever the message."""


def send_mail(deliveries: Sequence[Delivery], utility: str) -> list[Result]:
    """Over one connection. If that breaks, the list stops short, at the delivery that it broke on."""
    connection = get_connection()
    results = []
    try:
        try:
            connection.open()
        except OSError as error:  # smtplib's errors are among these
            raise ServerDown(f"The mail server could not be reached: {error}") from error
        for delivery in deliveries:
            try:
                results.append(_hand_over(connection, delivery, utility))
            except OSError as error:
                results.append(Result(False, f"The mail server did not take it: {error}"))
                break
    finally:
        with suppress(OSError):
            connection.close()
    return results


def _hand_over(connection: BaseEmailBackend, delivery: Delivery, utility: str) -> Result:
    host = urlsplit(settings.CITYGATE_PUBLIC_URL).hostname
    headers = {
        # The same on every try, so that a mailbox can drop the copy sent again after a crash.
        "Message-ID": f"<notice.{delivery.pk}.{delivery.queued_at.timestamp():.0f}@{host}>",
        "Auto-Submitted": "auto-generated",
        **({"Importance": "high"} if delivery.notice.urgent else {}),
    }
    text = mail_text(delivery, utility)
    try:
        validate_email(delivery.address)
        connection.send_messages(
            [EmailMessage(delivery.notice.subject, text, to=[delivery.address], headers=headers)]
        )
    except (ValidationError, ValueError, SMTPNotSupportedError):
        return Result(False, "Mail cannot be sent to this address.", final=True)
    except SMTPRecipientsRefused as error:
        return _answered(*next(iter(error.recipients.values())))
    except SMTPDataError as error:
        return _answered(error.smtp_code, error.smtp_error)
    return Result(True, "The mail server accepted it.")


def _answered(code: int, words: bytes | str) -> Result:
    text = words.decode(errors="replace") if isinstance(words, bytes) else words
    return Result(False, f"The mail server answered {code}: {text}", final=code >= 500)
