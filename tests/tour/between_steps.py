"""Pages that no link in the demo leads to. Run it by name: pytest tests/tour/between_steps.py"""

# ruff: noqa: F811
from pathlib import Path

import pytest
from allauth.mfa.recovery_codes.internal.auth import RecoveryCodes
from allauth.mfa.totp.internal.auth import TOTP, generate_totp_secret
from axe_playwright_python.base import AXE_SCRIPT
from django.urls import reverse

from billing.closing.operations import start_closing
from tests.access import test_routes
from tests.billing.statements.months import AFTER, JANUARY, priced, served, settle
from tests.factories import SYSTEM, make_user
from tests.journeys.conftest import browser, new_page, page, sign_in  # noqa: F401
from tests.portal.accounts.test_signing_in import PASSWORD, code, run
from tests.portal.accounts.test_single_sign_on import provider  # noqa: F401
from tests.tour.looking import LOOKS, inspect, make_sheets

FOLDER = Path("build/tour-steps")


@pytest.fixture(scope="module", autouse=True)
def _contact_sheets():
    for one in LOOKS:
        (FOLDER / one.name).mkdir(parents=True, exist_ok=True)
    yield
    make_sheets(FOLDER, sorted(shot.stem for shot in (FOLDER / LOOKS[-1].name).iterdir()))


@pytest.fixture
def look(page):
    page.add_init_script(AXE_SCRIPT)
    devtools = page.context.new_cdp_session(page)

    def at(name, address=None, stays=True):
        assert list(inspect(page, devtools, address or reverse(name), name.replace(":", "."), FOLDER)) == []
        assert not stays or page.url.endswith(address or reverse(name))

    return at


@pytest.mark.parametrize(
    "name", ["closing:preview", "gas_cost:figures", "nominations:allocation-shares", "notices:link"]
)
def test_a_page_of_the_access_cases(name, look, sign_in):
    world = test_routes.World()
    visit = test_routes.CASES[name][0](world)
    sign_in(world.owner(visit.owner))
    look(name, reverse(name, kwargs=visit.kwargs))


def test_a_close_in_progress(look, sign_in):
    served(), priced(), settle(), start_closing(SYSTEM, AFTER, JANUARY)
    sign_in(make_user("billing"))
    look("closing:progress", "/close/?month=2025-01")


def test_choosing_a_password(look, sign_in):
    link = run("invite", "first@example.com", "--role", "admin").strip()
    look("account_reset_password_from_key", link, stays=False)
    look("spent-link", "/accounts/password/key/0-spent/")
    sign_in(make_user("agent"))
    look("account_set_password")


def test_the_second_step(look, page):
    user, secret = make_user("agent"), generate_totp_secret()
    user.set_password(PASSWORD), user.save()
    TOTP.activate(user, secret), RecoveryCodes.activate(user)
    page.goto(reverse("account_login"))
    page.get_by_label("Email").fill(user.email)
    page.get_by_label("Password").fill(PASSWORD)
    with page.expect_navigation():
        page.keyboard.press("Enter")
    look("mfa_authenticate")
    page.get_by_label("Code").fill(code(secret))
    with page.expect_navigation():
        page.keyboard.press("Enter")
    for name in ("mfa_view_recovery_codes", "mfa_deactivate_totp", "mfa_reauthenticate"):
        look(name)


def test_single_sign_on(look, provider):
    look("with-a-provider", reverse("account_login"))
    look("openid_connect_callback", "/accounts/oidc/sso/login/callback/?code=stale")
    provider.down = True
    look("openid_connect_login", "/accounts/oidc/sso/login/")
