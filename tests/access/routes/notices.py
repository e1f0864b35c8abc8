from urllib.parse import urlsplit

from django.urls import resolve
from django.utils import timezone

from tests.access.harness import Visit, route
from tests.factories import SYSTEM
from transport.notices.contacts import add_contact
from transport.notices.links import acknowledgement_link
from transport.notices.operations import Message, notify
from transport.notices.webhooks import request_webhook


def notice_for(world):
    own = world.owner("customer").organization_id
    message = Message("test", "Own secret", "Words", organization_ids=[own], answerer_id=own)
    return notify(timezone.now(), message)[0]


def contact_for(world):
    return add_contact(
        SYSTEM, timezone.now(), world.agreement.customer_id, "Own boiler room", "", "605 555 0100"
    )


def webhook_for(world):
    return request_webhook(world.owner("shipper").actor(), timezone.now(), "https://own.example/hook")


@route("notices:inbox")
def _(world):
    notice_for(world)
    return Visit("customer", secret="Own secret", teammate_refused=True)


@route("api:notices")
def _(world):
    notice_for(world)
    return Visit("customer", secret="Own secret")


@route("notices:read-all", "api:notices-read")
def _(world):
    return Visit("customer", method="post", shared=True)


@route("notices:notice", "api:notice")
def _(world):
    return Visit("customer", kwargs={"pk": notice_for(world).pk})


@route("notices:acknowledge", "api:notice-acknowledge")
def _(world):
    return Visit("customer", kwargs={"pk": notice_for(world).pk}, method="post")


@route("notices:link")
def _(world):
    link = acknowledgement_link(notice_for(world).deliveries.get())
    return Visit("customer", kwargs=resolve(urlsplit(link).path).kwargs, public=True)


@route("notices:outbox", "notices:coverage")
def _(world):
    notice_for(world)
    return Visit("billing")


@route("notices:delivery")
def _(world):
    return Visit("billing", kwargs={"pk": notice_for(world).deliveries.get().pk})


@route("notices:retry")
def _(world):
    return Visit("gas-supply", method="post")


@route("notices:webhooks", "api:webhooks")
def _(world):
    return Visit("shipper", secret=webhook_for(world).secret, teammate_refused=True)


@route("notices:webhook-approve")
def _(world):
    return Visit("gas-supply", kwargs={"pk": webhook_for(world).pk}, method="post", outsider="shipper")


@route("notices:webhook-remove", "api:webhook-remove")
def _(world):
    return Visit("shipper", kwargs={"pk": webhook_for(world).pk}, method="post", teammate_refused=True)


@route("notices:own-contacts", "api:contacts")
def _(world):
    return Visit("customer", secret=contact_for(world).name)


@route("notices:contacts")
def _(world):
    return Visit("customer", kwargs={"pk": contact_for(world).organization_id})


@route("notices:contact-up", "notices:contact-remove", "api:contact-up", "api:contact-remove")
def _(world):
    return Visit("customer", kwargs={"pk": contact_for(world).pk}, method="post")
