import re
from datetime import date

import time_machine
from django.urls import reverse
from django.utils import timezone
from playwright.sync_api import expect

from billing.statements.operations import settle_month
from tests.factories import SYSTEM, central, make_user
from tests.portal.files.loading import load
from tests.transport.curtailments.making import flowing
from tests.transport.metering.reads import daily, intervals, send
from tests.transport.notices.servers import mail_server
from transport.notices.contacts import add_contact
from transport.notices.models import Acknowledgement
from transport.notices.sending import send_due

__all__ = ["mail_server"]

PRICES = """series,date,price
sd-wacog,2025-01-01,3.40
ventura-monthly,2025-01-01,3.90
sd-fuel,2025-01-01,0.02
sd-70-cost-of-gas,2025-01-01,4.80
"""


def test_from_a_shortfall_to_the_penalty_on_the_statement(
    page, new_page, sign_in, assert_accessible, mail_server
):
    with time_machine.travel(central("2025-02-01 03:00"), tick=False) as clock:
        mill = flowing("MILL", 240, "SD-82", customer="Example Mill")
        flowing("BAKERY", 100)
        add_contact(SYSTEM, timezone.now(), mill.customer_id, "Night desk", "night@example.com", "")

        sign_in(make_user("gas-supply")).goto("/")
        page.get_by_role("link", name="Plan a curtailment").click()
        page.get_by_label("Shortfall").fill("120")
        page.get_by_label("Pierre").check()
        page.get_by_role("button", name="Show the plan").click()
        expect(page.get_by_role("row", name="MILL")).to_contain_text("Priority 3, large interruptible")
        expect(page.get_by_role("row", name="BAKERY")).to_contain_text("no limit")
        page.get_by_role("button", name="Issue the order").click()
        row = page.get_by_role("row", name="MILL")
        expect(row).to_contain_text("Unknown")

        send_due(timezone.now)
        (mail,) = mail_server.to("night@example.com")
        phone = new_page(phone=True)
        phone.goto(re.search(r"http\S+/acknowledge/\S+", mail.get_content())[0])
        expect(phone.get_by_role("heading")).to_contain_text("MILL may burn 120.0 dk a day")
        assert_accessible(phone)
        assert not Acknowledgement.objects.exists()
        button = phone.get_by_role("button", name="Acknowledge")
        expect(button).to_be_in_viewport()
        button.click()
        expect(phone.get_by_role("status")).to_contain_text("Acknowledged")

        # Five hours at 8 dk, where 120 dk a day allows 5: 15 dk over, at $50.
        clock.move_to(central("2025-02-01 08:00"))
        send(intervals("2025-02-01 03:00", [8] * 5, meter="M-MILL"), timezone.now())
        page.reload()
        for words in ("Over the limit", "192.0", "Yes, 3:00 a.m.", "$750.00"):
            expect(row).to_contain_text(words)
        assert_accessible(page)

        page.get_by_role("link", name="Restore service").click()
        page.get_by_role("button", name="Show the plan").click()
        page.get_by_role("button", name="Restore service").click()
        expect(row).to_contain_text("Restored")
        send_due(timezone.now)
        assert mail_server.to("night@example.com")[-1]["Subject"].startswith("Service restored")

        clock.move_to(central("2025-02-01 10:00"))
        send(daily("2025-01-01", [240] * 30 + [230], meter="M-MILL"), timezone.now())
        load("prices", PRICES, timezone.now())
        settle_month(SYSTEM, timezone.now(), date(2025, 1, 1))
        sign_in(make_user("customer", "Example Mill"), phone)
        phone.goto(reverse("statements:detail", args=[mill.pk, date(2025, 1, 1)]))
        expect(phone.get_by_role("row", name=re.compile("penalty", re.I)).first).to_contain_text("$750.00")
