"""Journeys run in one real Chromium against the live server.

    def test_something(page, sign_in, assert_accessible):
        sign_in(make_user("agent"))
        page.goto("/")
        assert_accessible(page)

A script error or a breach of the Content-Security-Policy fails the test.
"""

import os
import shutil

import pytest
from axe_playwright_python.sync_playwright import Axe
from django.conf import settings
from django.test import Client
from playwright.sync_api import sync_playwright

WIDE = {"width": 1366, "height": 900}
PHONE = {"width": 375, "height": 740}
BROWSERS = ("chromium", "chromium-browser", "google-chrome")
FLAGS = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]


@pytest.fixture(scope="package")
def browser():
    path = next(filter(None, map(shutil.which, BROWSERS)), None)
    if not path:
        stop = pytest.fail if os.environ.get("CI") else pytest.skip
        stop("Chromium is not on PATH, so the browser tests cannot run.")
    with pytest.MonkeyPatch.context() as patch, sync_playwright() as playwright:
        # Playwright keeps an event loop in this thread, which Django would take for async code.
        patch.setenv("DJANGO_ALLOW_ASYNC_UNSAFE", "1")
        chromium = playwright.chromium.launch(executable_path=path, args=FLAGS)
        yield chromium
        chromium.close()


@pytest.fixture
def new_page(browser, live_server, transactional_db, settings):
    """Opens a page with cookies of its own, as another person would: `new_page(phone=True)`."""
    settings.CITYGATE_PUBLIC_URL = live_server.url
    contexts, errors = [], []

    def note(message):
        # A page that a test expects to be refused is logged as a failed load too.
        expected = message.text.startswith("Failed to load") and "/static/" not in message.location["url"]
        if message.type == "error" and not expected:
            errors.append(f"{message.text} ({message.location['url']})")

    def open_page(*, phone=False, dark=False):
        context = browser.new_context(
            base_url=live_server.url,
            viewport=PHONE if phone else WIDE,
            color_scheme="dark" if dark else "light",
        )
        context.set_default_timeout(20_000)
        context.on("console", note)
        context.on("weberror", lambda failure: errors.append(str(failure.error)))
        contexts.append(context)
        return context.new_page()

    yield open_page
    for context in contexts:
        context.close()
    assert not errors


@pytest.fixture
def page(new_page):
    return new_page()


@pytest.fixture
def sign_in(page, live_server):
    """Signs `user` in on the test's page, or on another."""

    def as_user(user, on=page):
        client = Client()
        client.force_login(user)
        name = settings.SESSION_COOKIE_NAME
        on.context.add_cookies([{"name": name, "value": client.cookies[name].value, "url": live_server.url}])
        return on

    return as_user


@pytest.fixture(scope="package")
def assert_accessible():
    """axe finds nothing, and the page does not scroll sideways."""
    axe = Axe()

    def check(page):
        results = axe.run(page, options={"resultTypes": ["violations"], "preload": False})
        assert not results.violations_count, results.generate_report()
        assert page.evaluate("document.documentElement.scrollWidth <= innerWidth"), "The page is too wide."

    return check
