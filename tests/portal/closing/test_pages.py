from decimal import Decimal

import pytest
from django.urls import reverse

from billing.closing.operations import issue_batch
from billing.issued.models import Statement
from portal.pages.closing import close
from tests.billing.closing.closed import issue, issued
from tests.billing.statements.months import AFTER, JANUARY, price, priced, read, served, settle, sweep
from tests.factories import make_user
from tests.portal.statements.test_pages import text_of, visit  # noqa: F401

pytestmark = pytest.mark.django_db


def test_the_close_page_leads_from_each_blocker_to_an_issued_month(visit):  # noqa: F811
    billing, unread = make_user("billing"), served("A1", used=110, days=30)
    served("A2", used=110)
    assert "2 agreements with no draft" in text_of(visit(billing, "closing:month"))
    settle()
    page = visit(billing, "home:home")
    assert reverse("metering:day", args=[unread.pk, "2025-01-31"]) in page.text
    assert page.text.count("series=sd-wacog") == 1
    priced(), sweep()
    assert "Issue 1 statement" in text_of(visit(billing, "closing:month"))
    assert "for $2,768.88 in all. Still blocked: 1" in text_of(
        visit(billing, "closing:issue", JANUARY, post={})
    )
    read("A1", "2025-01-31", [110])
    visit(billing, "closing:issue-one", JANUARY, unread.pk, post={})
    assert "January 2025 is closed" in text_of(visit(billing, "closing:month", show="issued", sort="change"))
    assert "has not ended" in text_of(visit(billing, "closing:issue", "2025-02", post={}))
    assert "Month" in text_of(visit(billing, "closing:month", month="soon"))


def test_a_large_month_waits_for_the_worker(visit, monkeypatch):  # noqa: F811
    monkeypatch.setattr(close, "ISSUED_AT_ONCE", 0)
    served(), priced()
    billing = make_user("billing")
    assert "Issuing January 2025: 0 so far" in text_of(visit(billing, "closing:issue", JANUARY, post={}))
    assert issue_batch(AFTER) and not issue_batch(AFTER)
    assert Statement.objects.get().issued_by == billing.email


def test_a_customer_is_shown_what_was_issued_until_the_correction(visit):  # noqa: F811
    agreement = issued().agreement
    customer, billing = make_user("customer", agreement.customer), make_user("billing")
    price("sd-fuel", "0.02"), sweep()
    assert "out of date 3,410.0" in text_of(listed := visit(customer, "statements:list", sort="total"))
    assert "$2,768.88" in listed.text
    (row,) = visit(customer, "api:statements", month="2025-01").json()["results"]
    assert (row["status"], row["total"], row["draft_total"]) == ("issued", "2768.88", "2802.98")
    assert "due by Aug 3, 2025" in text_of(visit(customer, "closing:statement", 1))
    was_and_now = "Was 3,410.0 dk × $0.010 Now 3,410.0 dk × $0.020 $34.10 $68.20 $34.10"
    assert was_and_now in text_of(visit(billing, "closing:preview", agreement.pk, JANUARY))
    assert "The price sd-fuel changed $34.10" in text_of(visit(billing, "closing:corrections"))
    issue()
    assert visit(customer, "statements:detail", agreement.pk, JANUARY).url == "/statements/issued/2/"
    assert was_and_now in text_of(visit(customer, "closing:statement", 2))
    assert visit(customer, "api:statements", month="2025-01").json()["results"][0]["total"] == "2802.98"
    lines = visit(customer, "api:statement-lines", month="2025-01", agreement="a1").json()["results"]
    assert sum(Decimal(line["amount"]) for line in lines) == Decimal("2802.98")
    (change,) = visit(customer, "api:issued-statement", 2).json()["differences"]
    assert (change["was"]["price"], change["now"]["price"], change["difference"]) == ("0.01", "0.02", "34.10")


def test_an_agents_summary_adds_up_its_own_customers(visit):  # noqa: F811
    served("A1", used=110, agent="Prairie"), served("A2", agent="Prairie"), served("OTHER"), priced(), issue()
    agent = make_user("agent", "Prairie")
    text = text_of(visit(agent, "closing:summary"))
    assert "Billed $4,121.68" in text and "Cash-out $1,295.80" in text and "OTHER" not in text
    assert "The account on" not in text_of(visit(agent, "closing:statement", 1))


def test_a_refused_date_shows_no_ledger_totals(visit):  # noqa: F811
    issued()
    billing = make_user("billing")
    assert "Receivable $2,768.88" in text_of(visit(billing, "ledger:ageing"))
    refused = text_of(visit(billing, "ledger:ageing", date="junk"))
    assert "Enter a valid date" in refused and "Receivable" not in refused


def test_staffs_summary_takes_in_each_new_document_at_once(visit):  # noqa: F811
    billing = make_user("billing")
    assert "Nothing has been issued" in text_of(visit(billing, "closing:summary", month="2025-01"))
    served("A1", used=110), priced(), issue()
    assert "Cash-out $1,295.80" in text_of(visit(billing, "closing:summary"))
    served("A2", used=110), issue()
    assert "Cash-out $2,591.60" in text_of(visit(billing, "closing:summary"))
