"""The authorization code flow against a small OpenID provider on loopback."""

import base64
import hashlib
import json
import threading
import time
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, urlsplit

import jwt
import pytest
from allauth.mfa.totp.internal.auth import TOTP, generate_totp_secret

from tests.factories import make_user
from transport.options.models import OptionValue

pytestmark = pytest.mark.django_db


class Provider(BaseHTTPRequestHandler):
    def do_GET(self):
        if self.server.down:
            return self.answer({}, 503)
        url = self.server.url
        endpoints = {f"{name}_endpoint": f"{url}/{name}" for name in ("authorization", "token", "userinfo")}
        return self.answer(
            self.server.claims
            if self.path == "/userinfo"
            else {"issuer": url, "jwks_uri": f"{url}/keys", **endpoints}
        )

    def do_POST(self):
        sent = dict(parse_qsl(self.rfile.read(int(self.headers["Content-Length"])).decode()))
        proof = base64.urlsafe_b64encode(hashlib.sha256(sent["code_verifier"].encode()).digest()).rstrip(b"=")
        if (sent["code"], proof.decode()) != ("one-time", self.server.asked["code_challenge"]):
            return self.answer({"error": "invalid_grant"}, 400)
        now = int(time.time())
        claims = {
            **self.server.claims,
            "iss": self.server.url,
            "aud": "citygate",
            "iat": now,
            "exp": now + 60,
            "nonce": self.server.asked.get("nonce"),
        }
        return self.answer(
            {"access_token": "access", "token_type": "Bearer", "id_token": jwt.encode(claims, "s" * 32)}
        )

    def answer(self, body, status=200):
        self.send_response(status)
        self.send_header("Content-Type", "application/json")
        self.end_headers()
        self.wfile.write(json.dumps(body).encode())

    def log_message(self, *_):
        pass


@pytest.fixture
def provider(settings):
    server = ThreadingHTTPServer(("127.0.0.1", 0), Provider)
    server.url, server.down = f"http://127.0.0.1:{server.server_port}", False
    app = {
        "provider_id": "sso",
        "name": "Utility ID",
        "client_id": "citygate",
        "secret": "s" * 32,
        "settings": {"server_url": server.url},
    }
    settings.SOCIALACCOUNT_PROVIDERS = {"openid_connect": {"OAUTH_PKCE_ENABLED": True, "APPS": [app]}}
    threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
    yield server
    server.shutdown()
    server.server_close()


def come_back_as(client, provider, email, verified=True, code="one-time"):
    provider.claims = {"sub": "17", "email": email, "email_verified": verified}
    assert "Sign in with Utility ID" in client.get("/accounts/login/").text
    provider.asked = dict(parse_qsl(urlsplit(client.get("/accounts/oidc/sso/login/")["Location"]).query))
    return client.get(
        provider.asked["redirect_uri"], {"code": code, "state": provider.asked["state"]}, follow=True
    )


def test_a_known_verified_address_signs_in(client, provider):
    user = make_user("agent", email="desk@example.com")
    come_back_as(client, provider, "Desk@example.com")
    assert client.session["_auth_user_id"] == str(user.pk)


def test_staff_with_no_password_can_still_set_up_their_second_step(client, provider):
    make_user("billing", email="desk@example.com")
    OptionValue.objects.all().delete()
    assert "Scan this with an authenticator app" in come_back_as(client, provider, "desk@example.com").text


def test_the_provider_does_not_stand_in_for_the_second_step(client, provider):
    TOTP.activate(make_user("agent", email="desk@example.com"), generate_totp_secret())
    page = come_back_as(client, provider, "desk@example.com")
    assert page.request["PATH_INFO"] == "/accounts/two-step/code/"
    assert "_auth_user_id" not in client.session


def test_a_provider_that_is_down_leaves_the_password(client, provider):
    provider.down = True
    page = client.get("/accounts/oidc/sso/login/")
    assert (page.status_code, "use your password" in page.text) == (502, True)


@pytest.mark.parametrize(
    ("attempt", "cause"),
    [
        ({"email": "stranger@example.com"}, "has no account here"),
        ({"email": "desk@example.com", "verified": False}, "no verified email"),
        ({"email": "desk@example.com", "code": "stale"}, "did not finish"),
    ],
)
def test_nobody_else_does(client, provider, attempt, cause):
    make_user("agent", email="desk@example.com")
    assert cause in come_back_as(client, provider, **attempt).text
    assert "_auth_user_id" not in client.session
