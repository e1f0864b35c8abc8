"""A delivery as a signed request to a webhook."""

import hmac
import json
import socket
import ssl
from contextlib import closing, suppress
from datetime import datetime
from http.client import HTTPConnection, HTTPException, HTTPSConnection
from ipaddress import ip_address
from threading import Timer
from urllib.parse import urlsplit

from transport.notices.links import absolute, acknowledgement_link
from transport.notices.models import Delivery
from transport.notices.rules import Result

SECONDS = 5


def payload(delivery: Delivery) -> bytes:
    notice, contact = delivery.notice, delivery.contact
    return json.dumps(
        {
            "delivery": delivery.pk,
            "notice": notice.pk,
            "kind": notice.kind,
            "urgent": notice.urgent,
            "created_at": notice.created_at.isoformat(),
            "subject": notice.subject,
            "body": notice.body,
            "link": absolute(notice.link) or None,
            "data": notice.data,
            "replaced_by": notice.replaced_by_id,
            "acknowledge_link": acknowledgement_link(delivery) if notice.answerer_id else None,
            "contact": {"name": contact.name, "phone": contact.phone} if contact else None,
        }
    ).encode()


def signature(secret: str, at: datetime, body: bytes) -> str:
    stamp = str(int(at.timestamp()))
    return f"t={stamp},v1={hmac.digest(secret.encode(), stamp.encode() + b'.' + body, 'sha256').hex()}"


def post(url: str, secret: str, body: bytes, at: datetime, *, private: bool) -> Result:
    """Touches no database, so it can run in a thread. http.client never follows a redirect."""
    parts = urlsplit(url)
    host, secure = parts.hostname or "", parts.scheme == "https"
    port = parts.port or (443 if secure else 80)
    headers = {
        "Content-Type": "application/json",
        "User-Agent": "Citygate",
        "Citygate-Signature": signature(secret, at, body),
    }
    try:
        addresses = [str(found[4][0]) for found in socket.getaddrinfo(host, port, type=socket.SOCK_STREAM)]
        if not private and not (secure and all(ip_address(address).is_global for address in addresses)):
            return Result(False, "Only HTTPS to a public address is allowed.", final=True)
        with closing((HTTPSConnection if secure else HTTPConnection)(host, port)) as connection:
            # To the address that was checked: a second look-up could give another.
            connection.sock = socket.create_connection((min(addresses, key=_is_ipv6), port), SECONDS)
            if secure:
                connection.sock = ssl.create_default_context().wrap_socket(
                    connection.sock, server_hostname=host
                )
            status = _exchange(
                connection, (parts.path or "/") + (parts.query and f"?{parts.query}"), body, headers
            )
    except (OSError, HTTPException, ValueError) as error:
        return Result(False, f"The webhook could not be reached: {error}")
    if 300 <= status < 400:
        return Result(False, f"The webhook answered {status}. Redirects are not followed.", final=True)
    return Result(200 <= status < 300, f"The webhook answered {status}.")


def _is_ipv6(address: str) -> bool:
    return ":" in address


def _exchange(connection: HTTPConnection, path: str, body: bytes, headers: dict[str, str]) -> int:
    """The socket's timeout is for each read, so a timer limits the whole exchange."""
    deadline = Timer(SECONDS, _hang_up, [connection.sock])
    deadline.start()
    try:
        connection.request("POST", path, body, headers)
        with connection.getresponse() as answer:
            return answer.status
    finally:
        deadline.cancel()


def _hang_up(line: socket.socket) -> None:
    with suppress(OSError):
        line.shutdown(socket.SHUT_RDWR)
