"""One month from end to end, through the pages, the API and the nightly task."""

from playwright.sync_api import expect

from billing.statements.models import Batch
from portal.tasks import settlement
from tests.demo.test_example import run
from tests.factories import central, make_agreement, make_user

PRICES = """series,date,price
sd-wacog,2025-01-01,3.80
ventura-monthly,2025-01-01,4.00
sd-fuel,2025-01-01,0.02
"""


def test_an_agent_nominates_a_read_arrives_and_the_customer_opens_the_statement(
    page, new_page, sign_in, assert_accessible, time_machine, tmp_path
):
    time_machine.move_to(central("2025-01-30 11:00"))
    make_agreement("T-1", "SD-81", "2025-01-31", customer="Example Foundry", agent="Sample Energy")
    (tmp_path / "prices.csv").write_text(PRICES)
    run("load", str(tmp_path / "prices.csv"))

    sign_in(make_user("agent", "Sample Energy"))
    page.goto("/nominations/new/?agreement=T-1&begin=2025-01-31")
    page.get_by_label("Quantity a day").fill("920")
    page.get_by_role("button", name="Submit nomination").click()
    expect(page.get_by_role("heading", level=1)).to_contain_text("Receipt")

    time_machine.move_to(central("2025-02-01 09:05"))
    token = run("token", make_user("gas-supply").email, "--meter", "M-T-1").strip()
    read = {"meter": "M-T-1", "gas_day": "2025-01-31", "quantity": "1000", "unit": "dk"}
    sent = new_page().request.post(
        "/api/v1/reads/", data={"reads": [read]}, headers={"Authorization": f"Bearer {token}"}
    )
    assert sent.ok, sent.text()

    time_machine.move_to(central("2025-02-02 03:15"))
    settlement.runs.start_nightly(central("2025-02-02 03:15"))
    for batch in Batch.objects.all():
        settlement.settle_batch(batch.pk)

    customer = sign_in(make_user("customer", "Example Foundry"), new_page())
    customer.goto("/")
    customer.get_by_role("link", name="January 2025").first.click()
    # One day of 31 at $150; 1,000 dk at 0.378 and 0.02; 80 dk short, 50 at $4.00 and 30 at 110% of it.
    for amount in ("4.84", "378.00", "20.00", "200.00", "132.00", "$734.84"):
        expect(customer.get_by_role("main")).to_contain_text(amount)
    assert_accessible(customer)
