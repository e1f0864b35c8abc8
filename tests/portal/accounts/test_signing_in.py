import io
import time

import pytest
from allauth.mfa.totp.internal.auth import TOTP, format_hotp_value, generate_totp_secret, hotp_value
from django.core.management import CommandError, call_command
from django.test import Client

from tests.factories import make_agreement, make_user
from transport.audit.queries import audit_trail
from transport.notices.models import Delivery, Notice
from transport.options.demo import mark_demo
from transport.options.models import OptionValue
from transport.parties.models import User

pytestmark = pytest.mark.django_db
PASSWORD = "gas day at nine sharp"


def run(*words):
    out = io.StringIO()
    call_command(*words, stdout=out)
    return out.getvalue()


def choose_password(link):
    client = Client()
    form = client.get(link, follow=True)
    assert not form.context.get("token_fail")
    client.post(form.redirect_chain[-1][0], {"password1": PASSWORD, "password2": PASSWORD})


def sign_in(client, email, password=PASSWORD):
    return client.post("/accounts/login/", {"login": email, "password": password}, follow=True)


def code(secret, periods_ahead=0):
    return format_hotp_value(hotp_value(secret, int(time.time()) // 30 + periods_ahead))


def test_the_first_admin_gets_in_with_no_mail_server_and_must_add_a_second_step(client, time_machine):
    time_machine.move_to(time.time(), tick=False)
    link = run("invite", "First@example.com", "--role", "admin").strip()
    choose_password(link)
    assert Client().get(link, follow=True).context["token_fail"]

    setup = sign_in(client, "first@example.com")
    assert setup.request["PATH_INFO"] == "/accounts/two-step/on/"
    assert client.get("/agreements/").status_code == 302
    assert client.get("/api/v1/agreements/").status_code == 403
    secret = client.get("/accounts/two-step/on/").context["form"].secret
    client.post("/accounts/two-step/on/", {"code": code(secret)})
    assert client.get("/agreements/").status_code == 200

    time_machine.shift(30)
    later = Client()
    assert sign_in(later, "first@example.com").request["PATH_INFO"] == "/accounts/two-step/code/"
    assert later.get("/agreements/").status_code == 302
    later.post("/accounts/two-step/code/", {"code": code(secret)})
    assert later.get("/agreements/").status_code == 200


def test_a_code_that_just_turned_over_works_once(time_machine):
    time_machine.move_to(time.time(), tick=False)
    choose_password(run("invite", "first@example.com", "--role", "admin").strip())
    secret = generate_totp_secret()
    TOTP.activate(User.objects.get(), secret)

    def gets_in(periods_ahead):
        client = Client()
        sign_in(client, "first@example.com")
        client.post("/accounts/two-step/code/", {"code": code(secret, periods_ahead)})
        return "_auth_user_id" in client.session

    assert [gets_in(-2), gets_in(-1), gets_in(-1)] == [False, True, False]


def test_changes_to_the_second_step_are_audited(client, django_capture_on_commit_callbacks):
    choose_password(run("invite", "desk@example.com", "--role", "agent", "--organization", "Prairie").strip())
    sign_in(client, "desk@example.com")
    secret = client.get("/accounts/two-step/on/").context["form"].secret
    with django_capture_on_commit_callbacks(execute=True):
        client.post("/accounts/two-step/on/", {"code": code(secret)})
    with django_capture_on_commit_callbacks(execute=True):
        client.post("/accounts/two-step/recovery-codes/new/")
    client.post("/accounts/two-step/off/")
    latest = audit_trail(User.objects.get().actor()).values_list("action", flat=True)[:3]
    assert list(latest) == ["user.two-step-off", "user.recovery-codes-made", "user.two-step-on"]


def test_a_token_works_at_once_though_browsers_need_two_steps(client):
    run("invite", "first@example.com", "--role", "admin")
    printed = run("token", "first@example.com")
    assert len(printed.split()) == 1
    assert (
        client.get("/api/v1/agreements/", headers={"Authorization": f"Bearer {printed.strip()}"}).status_code
        == 200
    )


@pytest.mark.parametrize(
    ("role", "demo", "everyone", "held"),
    [("billing", True, False, False), ("agent", False, False, False), ("agent", False, True, True)],
)
def test_who_needs_two_steps(client, role, demo, everyone, held):
    client.force_login(make_user(role))
    OptionValue.objects.all().delete()
    if demo:
        mark_demo()
    if everyone:
        OptionValue.objects.create(key="two-step-for-all", text="yes")
    assert client.get("/agreements/").status_code == (302 if held else 200)


def test_invite_says_what_is_missing():
    with pytest.raises(CommandError, match="--role"):
        run("invite", "nobody@example.com")
    with pytest.raises(CommandError, match="--organization"):
        run("invite", "nobody@example.com", "--role", "agent")


def test_a_reset_link_is_mailed_and_reveals_no_accounts(client):
    user = make_user("agent")
    known = client.post("/accounts/password/reset/", {"email": user.email})
    unknown = client.post("/accounts/password/reset/", {"email": "nobody@example.com"})
    assert known["Location"] == unknown["Location"]
    delivery = Delivery.objects.get()
    assert "/password/key/" not in Notice.objects.get().body
    choose_password(delivery.secret_link)
    spent = Client().get(delivery.secret_link, follow=True).text
    assert "This link has been used" in spent and 'type="password"' not in spent
    assert sign_in(client, user.email).request["PATH_INFO"] == "/"


def test_guessing_is_throttled(client):
    choose_password(run("invite", "desk@example.com", "--role", "agent", "--organization", "Prairie").strip())
    for _ in range(5):
        sign_in(client, "desk@example.com", "a wrong guess")
    assert "Too many failed" in sign_in(client, "desk@example.com").text


def test_a_flood_of_reset_requests_is_told_to_wait(client):
    answers = [client.post("/accounts/password/reset/", {"email": "desk@example.com"}) for _ in range(6)]
    assert [answer.status_code for answer in answers] == [302] * 5 + [429]
    assert "Wait a minute" in answers[-1].text


def test_an_administrator_is_not_handed_an_active_colleagues_link(client):
    colleague = make_user("agent", "Prairie")
    client.force_login(make_user("agent", "Prairie", organization_admin=True))
    assert "/password/key/" in client.post(f"/users/{colleague.pk}/send-link/", follow=True).text
    Client().force_login(colleague)
    assert "/password/key/" not in client.post(f"/users/{colleague.pk}/send-link/", follow=True).text


def test_a_token_limited_to_meters_does_nothing_else(client):
    make_agreement("A1")
    token = run("token", make_user("gas-supply").email, "--meter", "M-A1").strip()
    answer = client.get("/api/v1/agreements/", headers={"Authorization": f"Bearer {token}"})
    assert (answer.status_code, answer.json()["errors"][0]["code"]) == (403, "forbidden")


def test_the_api_limits_its_rate(client, settings, time_machine):
    time_machine.move_to(time.time() // 60 * 60 + 86_415, tick=False)
    settings.CITYGATE_API_REQUESTS_A_MINUTE = 2
    client.force_login(make_user("agent"))
    answers = [client.get("/api/v1/agreements/") for _ in range(3)]
    assert [answer.status_code for answer in answers] == [200, 200, 429]
    assert answers[-1]["Retry-After"] == "45"
