import json
import re
from datetime import timedelta
from decimal import Decimal

import pytest
import time_machine
from django.test import Client
from django.urls import reverse

from tests.factories import SYSTEM, make_user
from tests.transport.curtailments.making import NIGHT, flowing, issue
from transport.curtailments.operations import deepen_order, restore_service
from transport.curtailments.orders import call_list
from transport.curtailments.timeline import timeline
from transport.notices.acknowledging import acknowledge, log_call
from transport.notices.contacts import add_contact, move_contact_up, remove_contact
from transport.notices.models import Acknowledgement, Contact, Delivery, Notice
from transport.notices.operations import Message, notify
from transport.notices.sending import send_due
from transport.notices.webhooks import request_webhook
from transport.refusals import Refusal

pytestmark = pytest.mark.django_db


def after(minutes):
    return NIGHT + timedelta(minutes=minutes)


def sweep(minutes):
    send_due(lambda: after(minutes))


def link_in(mail):
    return re.search(r"/acknowledge/\S+", mail.get_content())[0]


@pytest.fixture
def mill():
    customer = flowing(customer="Mill").customer
    add_contact(SYSTEM, NIGHT, customer.pk, "Manager", "manager@example.com", "")
    night = add_contact(SYSTEM, NIGHT, customer.pk, "Night desk", "night@example.com", "605-555-0101")
    move_contact_up(SYSTEM, NIGHT, night.pk)
    return customer


def test_silence_escalates_through_the_contacts_to_the_call_list(mill, mail_server):
    make_user("customer", mill, email="night@example.com")
    order = issue(120)
    for minutes, mailed, listed in ((0, 1, 0), (9, 1, 0), (10, 2, 0), (20, 2, 1)):
        sweep(minutes)
        assert (len(mail_server.messages), call_list(SYSTEM, after(minutes)).count()) == (mailed, listed)
    assert mail_server.envelopes == [["night@example.com"], ["manager@example.com"]]

    notice = call_list(SYSTEM, after(20)).get().notice
    log_call(SYSTEM, after(21), notice.pk, "Night desk", "no-answer")
    assert call_list(SYSTEM, after(21)).exists()
    log_call(SYSTEM, after(25), notice.pk, "Manager", "acknowledged")
    assert not call_list(SYSTEM, after(25)).exists()
    assert [entry.what for entry in timeline(SYSTEM, order)] == [
        "Version 1: issued",
        "Notice posted in the portal",
        "Delivered",
        "Escalated",
        "Delivered",
        "Put on the call list",
        "Phone call",
        "Phone call",
        "Acknowledged",
    ]


def test_an_acknowledgement_stops_escalation_and_whoever_was_woken_hears_the_end(mill, mail_server):
    user = make_user("customer", mill, read_only=True, email="user@example.com")
    order = issue(120)
    acknowledge(user.actor(), after(1), Notice.objects.get(answerer=mill).pk)
    sweep(60)
    deepen_order(SYSTEM, after(70), order.pk, Decimal(200))
    sweep(70)
    restore_service(SYSTEM, after(75), order.pk)
    sweep(200)
    assert mail_server.to("manager@example.com") == []
    _, _, last = mail_server.to("night@example.com")
    assert last["Subject"].startswith("Service restored")


def test_a_customer_whom_nothing_can_reach_is_on_the_call_list_at_once():
    flowing()
    issue(120)
    assert call_list(SYSTEM, NIGHT).count() == 1


def test_a_gateway_gets_the_number_to_reach(mill, receiver):
    request_webhook(SYSTEM, NIGHT, receiver.url)
    issue(120)
    sweep(0)
    ((_, _, body),) = receiver.requests
    assert json.loads(body)["contact"] == {"name": "Night desk", "phone": "605-555-0101"}
    with time_machine.travel(after(1)):
        Client().post(json.loads(body)["acknowledge_link"])
    assert Acknowledgement.objects.get().by == "Night desk (605-555-0101)"


def test_opening_the_link_does_not_acknowledge_and_one_tap_does(mill, mail_server):
    issue(120)
    sweep(0)
    link, phone = link_in(mail_server.messages[0]), Client(enforce_csrf_checks=True)
    with time_machine.travel(after(2)):
        assert phone.head(link).status_code == phone.get(link).status_code == 200
        assert not Acknowledgement.objects.exists()
        assert "Acknowledged" in phone.post(link, follow=True).text
        assert phone.post(link).status_code == 303
    assert Acknowledgement.objects.get().by == "Night desk (night@example.com)"


def test_an_old_link_shows_the_latest_notice_and_answers_only_what_was_shown(mill, mail_server, client):
    order = issue(120)
    sweep(0)
    deepen_order(SYSTEM, after(5), order.pk, Decimal(200))
    first, second = Notice.objects.filter(answerer=mill).order_by("pk")
    link = link_in(mail_server.messages[0])
    with time_machine.travel(after(6)):
        page = client.post(link, {"notice": first.pk}, follow=True).text
        assert "may burn 40.0 dk a day" in page and "Acknowledge this notice" in page
        client.post(link, {"notice": second.pk})
    assert Acknowledgement.objects.filter(notice=second).exists()


def test_a_changed_old_or_orphaned_link_is_refused(mill, mail_server, client):
    issue(120)
    sweep(0)
    link = link_in(mail_server.messages[0])
    with time_machine.travel(after(8 * 24 * 60)):
        assert client.post(link).status_code == 404
    with time_machine.travel(after(1)):
        assert client.post(link.replace("~", "1~")).status_code == 404
        remove_contact(SYSTEM, NIGHT, Contact.objects.get(name="Night desk").pk)
        assert client.post(link).status_code == 404
    assert not Acknowledgement.objects.exists()


@pytest.mark.parametrize("demo", [False, True])
def test_the_outbox_hides_signed_links_outside_the_demo(mill, client, monkeypatch, demo):
    monkeypatch.setattr("portal.pages.notices.outbox.is_demo", lambda: demo)
    issue(120)
    notify(
        NIGHT, Message("invitation", "Join", "Welcome", emails=["a@example.com"], secret_link="/join/s3cret/")
    )
    sweep(0)
    client.force_login(make_user("billing"))
    kept = Delivery.objects.filter(state="outbox")
    text = "".join(client.get(reverse("notices:delivery", args=[row.pk])).text for row in kept)
    assert "Welcome" in text and "burn no more than 120.0 dk" in text
    assert ("s3cret" in text, "/acknowledge/" in text) == (demo, demo)


@pytest.mark.parametrize(
    ("email", "phone", "message"),
    [("", "", "or both"), ("a@example.com\nBcc: b", "", "not a mail address"), ("", "555", "whole phone")],
)
def test_a_contact_must_be_reachable(email, phone, message):
    user = make_user("customer")
    with pytest.raises(Refusal, match=message):
        add_contact(user.actor(), NIGHT, user.organization_id, "Desk", email, phone)
