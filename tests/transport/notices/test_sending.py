import hashlib
import hmac
import json
from datetime import timedelta

import pytest

from tests.factories import SYSTEM, central, make_user
from transport.notices.models import Attempt, Delivery, InboxItem, Notice
from transport.notices.operations import Message, notify
from transport.notices.options import PRIVATE_WEBHOOKS
from transport.notices.queries import backlog
from transport.notices.sending import send_again, send_due
from transport.notices.webhooks import approve_webhook, request_webhook
from transport.options.operations import set_options
from transport.refusals import Forbidden, Refusal

pytestmark = pytest.mark.django_db

AT = central("2025-01-18 04:00")


def sweep(seconds=0):
    send_due(lambda: AT + timedelta(seconds=seconds))


def message(subject="Subject", **fields):
    return Message("test", subject, "Body", **fields)


def reached(**fields):
    (notice,) = notify(AT, message(**fields))
    return {item.user for item in notice.inbox_items.all()}


def test_a_message_reaches_the_people_that_it_names():
    admin, billing = make_user("admin"), make_user("billing")
    customer, agent = make_user("customer", "Both"), make_user("agent", "Both")
    other = make_user("customer")
    make_user("customer", "Both", is_active=False)
    both = [customer.organization_id]
    assert reached(organization_ids=both) == {customer, agent}
    assert reached(organization_ids=both, roles=["customer", "billing"]) == {customer, billing}
    assert reached(roles=["customer"]) == {customer, other}
    assert reached(roles=["gas-supply"]) == {admin}


def test_a_key_is_stored_once():
    user = make_user("customer")
    twice = [message(key="reminder", user_ids=[user.pk])] * 2
    assert (len(notify(AT, twice)), notify(AT, twice)) == (1, [])
    assert Notice.objects.count() == InboxItem.objects.count() == Delivery.objects.count() == 1


def test_urgent_mail_goes_first_and_a_secret_link_is_erased_once_sent(mail_server, settings):
    notify(AT, message("Invitation", emails=["New@Example.com"], secret_link="/join/s3cret/"))
    notify(AT, message("Stop", emails=["plant@example.com"], urgent=True))
    sweep()
    sweep(60)
    assert [mail["Subject"] for mail in mail_server.messages] == ["Stop", "Invitation"]
    assert (
        f"{settings.CITYGATE_PUBLIC_URL}/join/s3cret/" in mail_server.to("new@example.com")[0].get_content()
    )
    assert set(Delivery.objects.values_list("state", "secret_link")) == {("sent", "")}


def test_text_cannot_add_a_header_or_a_recipient(mail_server):
    addresses = ["a@example.com", "b@example.com\nBcc: spy@example.com", "c@example.com, spy@example.com"]
    notify(AT, message("Müller & Co\r\nBcc: spy@example.com", emails=addresses))
    sweep()
    assert mail_server.envelopes == [["a@example.com"]]
    (mail,) = mail_server.messages
    assert (mail["Subject"], mail["Bcc"]) == ("Müller & Co Bcc: spy@example.com", None)
    assert Delivery.objects.filter(state="refused").count() == 2


def test_a_dead_mail_server_delays_a_notice_visibly_and_does_not_lose_it(mail_server, monkeypatch):
    def refuse(*_):
        raise ConnectionRefusedError("Connection refused")

    notify(AT, message(emails=["plant@example.com"], urgent=True))
    with monkeypatch.context() as patch:
        patch.setattr("smtplib.SMTP.connect", refuse)
        for seconds in (0, 1, 5, 130):  # the second is too soon for another try
            sweep(seconds)
    late = backlog(AT + timedelta(seconds=130))
    assert (late.urgent, late.never_tried, late.since) == (1, 0, AT)
    sweep(190)
    assert len(mail_server.messages) == 1
    assert list(Attempt.objects.order_by("pk").values_list("succeeded", flat=True)) == [False] * 3 + [True]
    assert not backlog(AT + timedelta(days=1)).overdue


def test_one_bad_mailbox_does_not_hold_up_the_rest(mail_server):
    mail_server.answers = {"gone@example.com": "550 No such user", "busy@example.com": "450 Try later"}
    notify(AT, message(emails=["gone@example.com", "busy@example.com", "fine@example.com"]))
    sweep()
    assert list(Delivery.objects.order_by("pk").values_list("state", flat=True)) == [
        "refused",
        "waiting",
        "sent",
    ]
    mail_server.answers = {}
    assert send_again(SYSTEM, AT, list(Delivery.objects.values_list("pk", flat=True))) == 2
    sweep()
    assert len(mail_server.messages) == 3


def test_mail_for_a_removed_user_is_withdrawn(mail_server):
    user = make_user("customer")
    notify(AT, message(user_ids=[user.pk]))
    user.is_active = False
    user.save()
    sweep()
    assert (Delivery.objects.get().state, mail_server.messages) == ("withdrawn", [])


@pytest.fixture
def shipper():
    set_options(SYSTEM, AT, {PRIVATE_WEBHOOKS: "yes"})
    return make_user("shipper", organization_admin=True)


def approved(shipper, url):
    hook = approve_webhook(SYSTEM, AT, request_webhook(shipper.actor(), AT, url).pk)
    Delivery.objects.all().delete()
    notify(AT, message("Cut", organization_ids=[shipper.organization_id], data={"dk": "80.0"}))
    return hook


def test_a_webhook_gets_nothing_until_staff_approve_it(shipper, receiver):
    hook = request_webhook(shipper.actor(), AT, receiver.url)
    notify(AT, message(organization_ids=[shipper.organization_id]))
    sweep()
    assert receiver.requests == []
    with pytest.raises(Forbidden):
        approve_webhook(shipper.actor(), AT, hook.pk)


def test_a_webhook_is_signed_and_tried_again(shipper, receiver):
    hook = approved(shipper, f"{receiver.url}/in?from=gas")
    receiver.status = 503
    sweep()
    receiver.status = 200
    sweep(5)
    sweep(600)
    _, (path, headers, body) = receiver.requests
    stamp = int(AT.timestamp()) + 5
    digest = hmac.new(hook.secret.encode(), f"{stamp}.".encode() + body, hashlib.sha256).hexdigest()
    assert (path, headers["Citygate-Signature"]) == ("/in?from=gas", f"t={stamp},v1={digest}")
    assert json.loads(body)["data"] == {"dk": "80.0"}


def test_a_redirect_is_not_followed(shipper, receiver):
    approved(shipper, f"{receiver.url}/in")
    receiver.status = 307
    sweep()
    assert [path for path, _, _ in receiver.requests] == ["/in"]
    assert "Redirects are not followed" in Delivery.objects.get(channel="webhook", state="refused").last_error


def test_a_private_address_is_closed_to_clients_unless_the_operator_opens_it(shipper, receiver):
    approved(shipper, receiver.url.replace("http:", "https:"))
    set_options(SYSTEM, AT, {PRIVATE_WEBHOOKS: "no"})
    sweep()
    assert "public address" in Delivery.objects.get(channel="webhook", state="refused").last_error
    with pytest.raises(Refusal, match="https://"):
        request_webhook(shipper.actor(), AT, receiver.url)
