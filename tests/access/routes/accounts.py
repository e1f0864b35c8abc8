from tests.access.harness import Visit, route
from tests.factories import LONG_AGO, make_user
from transport.parties.models import ApiToken
from transport.parties.tokens import create_token


@route(
    "account_login",
    "account_logout",
    "account_inactive",
    "account_reset_password",
    "account_reset_password_done",
    "account_reset_password_from_key_done",
    "socialaccount_login_cancelled",
)
def _(world):
    return Visit("agent", public=True)


@route("account_reset_password_from_key")
def _(world):
    return Visit("agent", kwargs={"uidb36": "0", "key": "not-a-key"}, public=True)


@route("openid_connect_login", "openid_connect_callback")
def _(world):
    return Visit("agent", kwargs={"provider_id": "unset"}, public=True, status=404)


@route(
    "accounts:profile",
    "api:me",
    "accounts:new-token",
    "account_change_password",
    "account_set_password",
    "mfa_index",
)
def _(world):
    return Visit("agent", shared=True)


@route("account_reauthenticate", "mfa_reauthenticate", "mfa_activate_totp", "mfa_generate_recovery_codes")
def _(world):
    return Visit("agent", shared=True, status=403)  # these want a password, and the visitors have none


@route("mfa_deactivate_totp", "mfa_view_recovery_codes")
def _(world):
    return Visit("agent", shared=True, status=404)  # each visitor's own, and none has two steps on


@route("mfa_authenticate")
def _(world):
    return Visit("agent", public=True)


def own_token(world):
    owner = world.owner("agent")
    create_token(owner.actor(), LONG_AGO, owner.email, "Scheduling system")
    return ApiToken.objects.get()


@route("accounts:tokens", "api:tokens")
def _(world):
    return Visit("agent", secret=own_token(world).name, teammate_refused=True)


@route("accounts:revoke-token", "api:token-revoke")
def _(world):
    return Visit("agent", kwargs={"pk": own_token(world).pk}, method="post", teammate_refused=True)


@route("people:users", "api:users")
def _(world):
    return Visit("agent", secret=world.teammate("agent").email, teammate_refused=True)


@route("people:invite")
def _(world):
    return Visit("agent", secret="Own Agent", teammate_refused=True)


@route("people:user")
def _(world):
    return Visit("agent", kwargs={"pk": world.teammate("agent").pk}, teammate_refused=True)


@route("api:user-send-link", "api:user-remove", "api:user-restore", "api:user-reset-two-step")
@route("people:send-link", "people:remove", "people:restore", "people:reset-two-step")
def _(world):
    return Visit(
        "agent", kwargs={"pk": make_user("agent", "Own Agent").pk}, method="post", teammate_refused=True
    )


@route("api:user")
def _(world):
    colleague = {"pk": world.teammate("agent").pk}
    return Visit("agent", colleague, method="patch", data={"read_only": True}, teammate_refused=True)


@route("api:audit-trail")
def _(world):
    return Visit("agent", secret=own_token(world).name)


@route("people:organizations", "people:new-organization")
def _(world):
    return Visit("billing")


@route("people:organization")
def _(world):
    return Visit("billing", kwargs={"pk": world.agreement.customer_id})


@route("setup:settings")
def _(world):
    return Visit("admin", outsider="billing")
