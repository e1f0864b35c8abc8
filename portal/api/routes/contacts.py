"""Where an organization's notices go: its round-the-clock contacts, and its webhooks."""

from typing import Any

from django.urls import path
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from portal.api.base import Route
from transport.actors import CLIENTS, Role
from transport.notices.contacts import add_contact, move_contact_up, remove_contact
from transport.notices.queries import visible_contacts, visible_webhooks
from transport.notices.webhooks import remove_webhook, request_webhook, require_keeper

TAGS = ["notices"]


class ContactSerializer(serializers.Serializer[Any]):
    id = serializers.IntegerField(read_only=True)
    name = serializers.CharField(max_length=100, help_text="A person, or a desk that is always staffed.")
    email = serializers.CharField(max_length=254, default="", allow_blank=True)
    phone = serializers.CharField(max_length=40, default="", allow_blank=True)


class ForCustomers(Route):
    roles = (Role.CUSTOMER,)


class Contacts(ForCustomers):
    @extend_schema(tags=TAGS, responses=ContactSerializer(many=True))
    def get(self, request: Request) -> Response:
        """Your contacts, in the order in which a curtailment notice tries them."""
        return self.listed(visible_contacts(self.actor), ContactSerializer)

    @extend_schema(tags=TAGS, request=ContactSerializer, responses={201: ContactSerializer})
    def post(self, request: Request) -> Response:
        """Adds a contact, last in the order."""
        own = self.actor.organization_id or 0
        contact = add_contact(self.actor, self.at, own, **self.body(ContactSerializer))
        return Response(ContactSerializer(contact).data, 201)


class MoveContactUp(ForCustomers):
    @extend_schema(tags=TAGS, request=None, responses={204: None})
    def post(self, request: Request, pk: int) -> Response:
        """Swaps the contact with the one before it."""
        move_contact_up(self.actor, self.at, pk)
        return Response(status=204)


class RemoveContact(ForCustomers):
    @extend_schema(tags=TAGS, request=None, responses={204: None})
    def post(self, request: Request, pk: int) -> Response:
        """No further notice goes to the contact."""
        remove_contact(self.actor, self.at, pk)
        return Response(status=204)


class WebhookSerializer(serializers.Serializer[Any]):
    id = serializers.IntegerField(read_only=True)
    url = serializers.CharField(max_length=500)
    secret = serializers.CharField(read_only=True, help_text="It signs what is posted.")
    requested_by = serializers.CharField(read_only=True)
    approved_at = serializers.DateTimeField(read_only=True, allow_null=True)


class Webhooks(Route):
    roles = CLIENTS

    @extend_schema(tags=TAGS, responses=WebhookSerializer(many=True))
    def get(self, request: Request) -> Response:
        """Your organization's webhooks, for its administrator."""
        require_keeper(self.actor)
        return self.listed(visible_webhooks(self.actor), WebhookSerializer)

    @extend_schema(tags=TAGS, request=WebhookSerializer, responses={201: WebhookSerializer})
    def post(self, request: Request) -> Response:
        """Asks for notices to be posted to an address. None is until gas supply approves it."""
        webhook = request_webhook(self.actor, self.at, self.body(WebhookSerializer)["url"])
        return Response(WebhookSerializer(webhook).data, 201)


class RemoveWebhook(Route):
    roles = CLIENTS

    @extend_schema(tags=TAGS, request=None, responses={204: None})
    def post(self, request: Request, pk: int) -> Response:
        """No further notice is posted to the address."""
        remove_webhook(self.actor, self.at, pk)
        return Response(status=204)


urlpatterns = [
    path("contacts/", Contacts.as_view(), name="contacts"),
    path("contacts/<int:pk>/move-up/", MoveContactUp.as_view(), name="contact-up"),
    path("contacts/<int:pk>/remove/", RemoveContact.as_view(), name="contact-remove"),
    path("webhooks/", Webhooks.as_view(), name="webhooks"),
    path("webhooks/<int:pk>/remove/", RemoveWebhook.as_view(), name="webhook-remove"),
]
