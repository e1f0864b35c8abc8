from django.conf import settings
from playwright.sync_api import expect

from billing.issued.models import Statement
from billing.statements.models import Batch
from portal.tasks.settlement import settle_batch
from tests.factories import make_user

EXAMPLE = settings.BASE_DIR / "examples/first-month"


def do_next(page, title):
    page.goto("/")
    step = page.locator("[aria-current=step]")
    expect(step).to_contain_text(title)
    step.get_by_role("link", name="Do this next").click()


def upload(page, kind, reason=None):
    page.get_by_label("File", exact=True).set_input_files(EXAMPLE / f"{kind}.csv")
    page.get_by_role("button", name="Check file").click()
    if reason:
        page.get_by_label("Reason for an override").fill(reason)
        page.get_by_role("button", name="Check again").click()
    page.get_by_role("button", name="Load ").click()
    page.get_by_text("Loaded ").first.wait_for()


def test_the_checklist_leads_from_an_empty_home_to_a_first_statement(page, sign_in, assert_accessible):
    sign_in(make_user("admin"))
    page.goto("/")
    expect(page.get_by_text("0 of 7 steps are done")).to_be_visible()
    assert_accessible(page)

    do_next(page, "Name the utility")
    page.get_by_label("Utility's name").fill("Example Prairie Gas")
    page.get_by_label("Address for payments").fill("1 Example Street")
    page.get_by_role("button", name="Save").click()
    page.get_by_text("The settings are saved").wait_for()
    do_next(page, "Add agreements")
    upload(page, "agreements")
    do_next(page, "Load prices")
    upload(page, "prices")
    do_next(page, "Load nominations")
    upload(page, "nominations", reason="Loading history")
    do_next(page, "Load meter reads")
    upload(page, "reads")

    do_next(page, "Settle January 2025")
    page.get_by_role("button", name="Start settlement").click()
    page.get_by_text("Settlement has started").wait_for()
    settle_batch(Batch.objects.get().pk)  # as the worker does

    do_next(page, "Issue the first statements")
    page.once("dialog", lambda dialog: dialog.accept())
    page.get_by_role("button", name="Issue 2 statements").click()
    expect(page.get_by_text("Issued 2 statements, for $4,672.40")).to_be_visible()
    assert Statement.objects.count() == 2

    page.goto("/")
    expect(page.get_by_text("2 customers have nobody who can sign in")).to_be_visible()
    expect(page.get_by_text("From here to a first statement")).to_have_count(0)
