"""The caller's account, its organization's users, and API tokens."""

from datetime import timedelta
from typing import Any

from django.conf import settings
from django.urls import path
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from portal.api.base import Route
from portal.pages.accounts.links import password_link
from portal.pages.people.users import reset_two_step
from transport.actors import CLIENTS
from transport.invitations.operations import add_and_invite, invite
from transport.parties.models import User
from transport.parties.operations import get_managed_user, record_users, set_user_active
from transport.parties.queries import administers_users, managed_users
from transport.parties.rules import UserRow
from transport.parties.tokens import create_token, revoke_token, token_with, visible_tokens
from transport.refusals import Forbidden


class UserChangeSerializer(serializers.Serializer[Any]):
    name = serializers.CharField(required=False, allow_blank=True)
    role = serializers.CharField(required=False, help_text="customer, agent or shipper.")
    organization_admin = serializers.BooleanField(required=False, help_text="Manages users and tokens.")
    read_only = serializers.BooleanField(required=False)  # type: ignore[assignment]


class NewUserSerializer(UserChangeSerializer):
    email = serializers.EmailField(max_length=254)


class UserSerializer(serializers.Serializer[Any]):
    id = serializers.IntegerField()
    email = serializers.CharField()
    name = serializers.CharField(allow_blank=True)
    role = serializers.CharField()
    organization = serializers.CharField(allow_null=True, help_text="Null for the utility's staff.")
    organization_admin = serializers.BooleanField()
    active = serializers.BooleanField(source="is_active", help_text="False once removed.")
    last_signed_in_at = serializers.DateTimeField(source="last_login", allow_null=True)
    read_only = serializers.BooleanField()  # type: ignore[assignment]


class InvitationSerializer(serializers.Serializer[Any]):
    user = UserSerializer()
    link = serializers.CharField(
        allow_null=True, help_text="To pass on, where there is no mail server and the user is new."
    )


def _invitation(user: User, link: str | None) -> Any:
    return InvitationSerializer({"user": user, "link": None if settings.EMAIL_CONFIGURED else link}).data


class Me(Route):
    @extend_schema(responses=UserSerializer)
    def get(self, request: Request) -> Response:
        """The user that the token acts as."""
        return Response(UserSerializer(request.user).data)


class ForAdministrators(Route):
    roles = CLIENTS  # the utility's admin reaches every account, so that stays behind two-step sign-in

    def initial(self, request: Request, *args: Any, **kwargs: Any) -> None:
        super().initial(request, *args, **kwargs)
        if not administers_users(self.actor):
            raise Forbidden("Only your organization's administrator can manage users.")


class Users(ForAdministrators):
    @extend_schema(responses=UserSerializer(many=True))
    def get(self, request: Request) -> Response:
        """Your organization's users."""
        return self.listed(managed_users(self.actor).select_related("organization"), UserSerializer)

    @extend_schema(request=NewUserSerializer, responses={201: InvitationSerializer})
    def post(self, request: Request) -> Response:
        """Invites a colleague, in your own role unless another is given."""
        own = get_managed_user(self.actor, self.actor.user_id or 0)
        values = {"role": own.role, "organization": str(own.organization)} | self.body(NewUserSerializer)
        invited = add_and_invite(self.actor, self.at, UserRow(**values), password_link)
        return Response(_invitation(*invited), 201)


class OneUser(ForAdministrators):
    @extend_schema(request=UserChangeSerializer, responses=UserSerializer)
    def patch(self, request: Request, pk: int) -> Response:
        """Changes the fields that are given."""
        user = get_managed_user(self.actor, pk)
        values = {"role": user.role, "organization": str(user.organization)} | self.body(UserChangeSerializer)
        record_users(self.actor, self.at, [UserRow(user.email, **values)])
        user.refresh_from_db()
        return Response(UserSerializer(user).data)


class RemoveUser(ForAdministrators):
    @extend_schema(request=None, responses=UserSerializer)
    def post(self, request: Request, pk: int) -> Response:
        """Ends the user's password, sign-ins and tokens."""
        return Response(UserSerializer(set_user_active(self.actor, self.at, pk, False)).data)


class RestoreUser(ForAdministrators):
    @extend_schema(request=None, responses=UserSerializer)
    def post(self, request: Request, pk: int) -> Response:
        """Brings a removed user back. They then need a password link."""
        return Response(UserSerializer(set_user_active(self.actor, self.at, pk, True)).data)


class SendLink(ForAdministrators):
    @extend_schema(request=None, responses=InvitationSerializer)
    def post(self, request: Request, pk: int) -> Response:
        """Mails the user a link that sets a password."""
        return Response(_invitation(*invite(self.actor, self.at, pk, password_link)))


class ResetTwoStep(ForAdministrators):
    @extend_schema(request=None, responses={204: None})
    def post(self, request: Request, pk: int) -> Response:
        """For a lost phone: the user sets up two-step sign-in again."""
        reset_two_step(self.actor, self.at, pk)
        return Response(status=204)


class NewTokenSerializer(serializers.Serializer[Any]):
    name = serializers.CharField(max_length=100, help_text="The program that will use it.")
    email = serializers.CharField(required=False, help_text="The user that it acts as. You, by default.")
    days = serializers.IntegerField(
        min_value=1, max_value=3650, default=365, allow_null=True, help_text="Until it expires. Null: never."
    )


class TokenSerializer(serializers.Serializer[Any]):
    id = serializers.IntegerField()
    name = serializers.CharField(allow_blank=True)
    email = serializers.CharField(source="user.email")
    prefix = serializers.CharField(help_text="Its first characters.")
    created_at = serializers.DateTimeField()
    last_used_at = serializers.DateTimeField(allow_null=True)
    expires_at = serializers.DateTimeField(allow_null=True)
    revoked_at = serializers.DateTimeField(allow_null=True)


class MadeTokenSerializer(TokenSerializer):
    token = serializers.SerializerMethodField(help_text="It cannot be read again.")

    def get_token(self, _: Any) -> str:
        return self.context["secret"]


class Tokens(Route):
    @extend_schema(responses=TokenSerializer(many=True))
    def get(self, request: Request) -> Response:
        """Your tokens, and those of the users that you administer."""
        return self.listed(visible_tokens(self.actor), TokenSerializer)

    @extend_schema(request=NewTokenSerializer, responses={201: MadeTokenSerializer})
    def post(self, request: Request) -> Response:
        """Makes a token, which expires no later than the one that asks for it."""
        body = self.body(NewTokenSerializer)
        ends = (
            body["days"] and self.at + timedelta(days=body["days"]),
            getattr(request.auth, "expires_at", None),
        )
        email, expires_at = body.get("email", self.actor.label), min(filter(None, ends), default=None)
        secret = create_token(self.actor, self.at, email, body["name"], expires_at=expires_at)
        return Response(MadeTokenSerializer(token_with(secret), context={"secret": secret}).data, 201)


class RevokeToken(Route):
    @extend_schema(request=None, responses={204: None})
    def post(self, request: Request, pk: int) -> Response:
        """Programs that use the token stop at once."""
        revoke_token(self.actor, self.at, pk)
        return Response(status=204)


urlpatterns = [
    path("me/", Me.as_view(), name="me"),
    path("users/", Users.as_view(), name="users"),
    path("users/<int:pk>/", OneUser.as_view(), name="user"),
    path("users/<int:pk>/remove/", RemoveUser.as_view(), name="user-remove"),
    path("users/<int:pk>/restore/", RestoreUser.as_view(), name="user-restore"),
    path("users/<int:pk>/send-link/", SendLink.as_view(), name="user-send-link"),
    path("users/<int:pk>/reset-two-step/", ResetTwoStep.as_view(), name="user-reset-two-step"),
    path("tokens/", Tokens.as_view(), name="tokens"),
    path("tokens/<int:pk>/revoke/", RevokeToken.as_view(), name="token-revoke"),
]
