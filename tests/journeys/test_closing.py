from tests.billing.statements.months import AFTER, priced, served, settle
from tests.factories import make_user


def test_billing_closes_a_month_and_answers_a_dispute(
    page, new_page, sign_in, assert_accessible, time_machine
):
    time_machine.move_to(AFTER)
    agreement = served(used=110)
    priced(), settle()
    sign_in(make_user("billing")).goto("/")
    page.on("dialog", lambda question: question.accept())
    page.get_by_role("button", name="Issue 1 statement").click()
    page.get_by_text("January 2025 is closed").wait_for()
    assert_accessible(page)

    phone = sign_in(make_user("customer", agreement.customer), new_page(phone=True))
    phone.goto("/statements/")
    phone.get_by_role("link", name="A1", exact=True).click()
    phone.get_by_role("link", name="Dispute", exact=True).click()
    phone.get_by_label("A line").select_option(index=1)
    phone.get_by_label("What is wrong").fill("We were promised a free month.")
    phone.get_by_role("button", name="Send the dispute").click()
    phone.get_by_text("$150.00 draws no late charge").wait_for()

    page.goto(phone.url)
    page.get_by_role("link", name="Answer", exact=True).click()
    page.get_by_label("Declined").check()
    page.get_by_role("textbox", name="Answer").fill("It is the filed rate.")
    page.get_by_role("button", name="Send the answer").click()
    page.get_by_text("The customer has been told").wait_for()
    phone.reload()
    assert phone.get_by_text("It is the filed rate.").is_visible()
