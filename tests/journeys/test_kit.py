import pytest
from playwright.sync_api import expect

from tests.factories import make_agreement, make_user


@pytest.fixture
def staff(settings, transactional_db):
    settings.ROOT_URLCONF = "tests.portal.kit.sample"
    make_agreement("A1", customer="Prairie Mill")
    make_agreement("A2", customer="Brickworks")
    return make_user("gas-supply")


def test_a_list_and_a_form_by_keyboard(staff, page, sign_in, assert_accessible):
    sign_in(staff).goto("/sample/")
    page.get_by_role("link", name="Customer", exact=True).press("Enter")
    expect(page.locator("th[aria-sort]")).to_have_text("Customer")
    page.get_by_label("Search").press_sequentially("brick")
    expect(page.get_by_role("row")).to_have_count(2)
    assert "q=brick" in page.url and "sort=customer" in page.url
    assert_accessible(page)

    page.get_by_role("main").get_by_role("link", name="Enter a read").press("Enter")
    page.get_by_label("Agreement").press_sequentially("prai")
    expect(page.locator("datalist option")).to_have_text(["Prairie Mill"])
    page.keyboard.press("Enter")
    expect(page.get_by_text("There is no agreement prai.")).to_be_visible()
    expect(page.get_by_role("alert")).to_be_focused()
    assert_accessible(page)


def test_charts_and_the_menu_on_a_phone_in_the_dark(staff, new_page, sign_in, assert_accessible):
    phone = sign_in(staff, new_page(phone=True, dark=True))
    phone.goto("/sample/charts/")
    phone.get_by_text("Show as a table").first.click()
    assert_accessible(phone)

    home = phone.get_by_role("link", name="Home")
    expect(home).to_be_hidden()
    phone.get_by_role("button", name="Menu").click()
    expect(home).to_be_visible()
    phone.keyboard.press("Escape")
    expect(home).to_be_hidden()
