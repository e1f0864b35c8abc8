import pytest
from playwright.sync_api import expect

from tests.factories import central, make_agreement, make_user
from tests.transport.nominations.making import nominate, schedule


@pytest.fixture
def agreement(transactional_db, time_machine):
    time_machine.move_to(central("2025-01-14 12:00"))
    made = make_agreement(agent="Prairie Energy")
    nominate(made, "2025-01-01", "2025-01-14", 100)
    return made


def test_a_late_nomination_is_accepted_as_an_exception_and_then_cut(agreement, page, new_page, sign_in):
    sign_in(make_user("agent", "Prairie Energy"))
    page.goto("/nominations/new/?agreement=A1&begin=2025-01-15")
    page.get_by_label("Quantity a day").fill("120")
    page.keyboard.press("Enter")
    expect(page.get_by_text("The first open day is 2025-01-16").first).to_be_visible()
    page.get_by_role("link", name="Ask for an exception").click()
    page.get_by_label("Why you need it").fill("Our link was down")
    page.get_by_role("button", name="Send to gas supply").click()
    page.get_by_text("Gas supply has your request").wait_for()

    staff = sign_in(make_user("gas-supply"), new_page())
    staff.goto("/")
    staff.get_by_role("link", name="All missing").wait_for()  # a panel that comes after the page
    staff.get_by_role("link", name="Accept or refuse").click()
    staff.get_by_label("Accept it").check()
    staff.get_by_label("Reason").fill("The pipeline can take it")
    staff.get_by_role("button", name="Send the answer").click()
    staff.get_by_text("has been told").wait_for()
    staff.goto("/nominations/confirmations/")
    staff.get_by_role("link", name="Confirm", exact=True).click()
    staff.get_by_label("The most that will flow").fill("90")
    staff.keyboard.press("Enter")
    expect(staff.get_by_text("Cut by 30.0 dk").first).to_be_visible()

    page.goto(f"/nominations/days/{agreement.pk}/2025-01-15/")
    expect(page.get_by_text("Cut to 90.0 dk")).to_be_visible()
    expect(page.get_by_text("on the customer's behalf")).to_be_visible()


def test_a_likely_slip_is_queried_before_it_is_accepted(agreement, page, sign_in):
    sign_in(make_user("agent", "Prairie Energy"))
    page.goto("/nominations/new/?agreement=A1&begin=2025-01-16&dk=1000")
    page.get_by_role("button", name="Submit nomination").click()
    page.get_by_label("Yes, this quantity is right").check()
    assert schedule(agreement, "2025-01-16") is None
    page.get_by_role("button", name="Submit nomination").click()
    expect(page.get_by_role("heading", level=1)).to_contain_text("Receipt")
    assert schedule(agreement, "2025-01-16").nominated == 1000


def test_a_home_panel_that_fails_says_so(browser, live_server, sign_in):
    with browser.new_page(base_url=live_server.url) as page:  # its own, since htmx logs the failure
        page.route("**/?panel=reads", lambda route: route.abort())
        sign_in(make_user("gas-supply"), page).goto("/")
        page.get_by_role("link", name="All missing").wait_for()
        page.get_by_text("This could not be loaded.").locator("visible=true").wait_for()
