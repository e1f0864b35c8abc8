"""One test builds the demo and checks each promise, since a parallel run would build it in each process."""

import logging
from collections import Counter
from datetime import date
from decimal import Decimal

import pytest
from django.core import mail
from django.db.models import F, Max
from django.template.loader import render_to_string
from django.test import Client

from billing.issued.models import Dispute, Statement, StatementLine
from billing.ledger.models import Entry
from billing.rate_cases.models import RateCase
from billing.statements.models import Draft
from portal.demo import cast, playing
from portal.demo.scenes import metering
from portal.demo.start import start_demo
from portal.demo.story import agreement_id, business, gas_supply
from tests.factories import central, make_user
from tests.hostile.sweeping import keeps_hostile_text_as_text
from transport.actors import Role
from transport.agreements.models import Agreement, Appointment, ServiceRequest
from transport.audit.models import AuditEntry
from transport.curtailments.models import Order
from transport.curtailments.orders import call_list
from transport.gas_day import DAY, HOUR, Span
from transport.metering.doubts import review_queue
from transport.metering.models import DayRead, DialRead, Estimate, IntervalRead, PeriodRead
from transport.metering.outages import silent_meters
from transport.nominations.models import Cut, ExceptionRequest, Nomination, Submission
from transport.nominations.operations import submit_nominations
from transport.nominations.outstanding import standing_nominations
from transport.nominations.queries import nominated_by_day
from transport.nominations.rules import Request
from transport.notices.models import Delivery, DeliveryState, Notice, Webhook
from transport.notices.operations import Message, notify
from transport.notices.sending import send_due
from transport.options.demo import is_demo
from transport.parties.models import Organization, User
from transport.refusals import Refusal

NOW = central("2026-03-10 10:40")  # its last week holds a clock change
TODAY, LAST_MONTH = date(2026, 3, 10), date(2026, 2, 1)


def test_the_demo_keeps_its_promises(db, caplog, monkeypatch, settings, time_machine):
    caplog.set_level(logging.INFO, playing.log.name)
    settings.EMAIL_CONFIGURED = True
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(metering, "check_meters", interrupt)
        start_demo(NOW)
    assert Statement.objects.exists()
    printed = "\n".join(start_demo(NOW))
    assert [record.getMessage() for record in caplog.records if record.name == playing.log.name] == []
    assert all(one.email in printed for one in cast.SIGN_INS) and cast.PASSWORD in printed

    time_machine.move_to(NOW)
    has_a_year_of_statements()
    has_a_customer_in_every_tier()
    has_work_waiting()
    has_honest_times()
    lets_each_role_in()
    says_that_it_is_a_demo()
    sends_nothing()
    keeps_hostile_text_as_text(NOW)
    catches_up_around_a_visitor()


def interrupt(*_):
    raise KeyboardInterrupt


def has_a_year_of_statements():
    months = Counter(Statement.objects.filter(revision=0).values_list("month", flat=True))
    assert set(months.values()) == {Agreement.objects.count()} == {30}
    assert (len(months), min(months), max(months)) == (12, date(2025, 2, 1), date(2026, 1, 1))
    assert Statement.objects.get(revision=1).amount < 0  # the meter ran fast
    drafts = Draft.objects.filter(month=LAST_MONTH)
    assert Counter(drafts.values_list("status", flat=True)) == {"ready": 29, "blocked": 1}
    used = dict(Draft.objects.filter(agreement=agreement_id(cast.COLLEGE)).values_list("month", "used"))
    assert used[date(2026, 1, 1)] > 3 * used[date(2025, 7, 1)]
    charges = set(StatementLine.objects.values_list("charge", flat=True))
    assert charges >= {"curtailment-penalty", "pipeline-charge", "daily-overtake", "firm-gas", "weather"}
    kinds = set(Entry.objects.values_list("kind", flat=True))
    assert kinds >= {"payment", "late-charge", "returned", "deposit", "correction"}
    assert all(table.objects.exists() for table in (DayRead, IntervalRead, DialRead, PeriodRead, Estimate))


def has_a_customer_in_every_tier():
    for month in (LAST_MONTH, TODAY.replace(day=1)):
        drafts = Draft.objects.filter(month=month, tier__isnull=False)
        assert len({(draft.imbalance > 0, draft.tier) for draft in drafts if draft.imbalance}) == 10


def has_work_waiting():
    staff, forgetful = gas_supply(), agreement_id(cast.LAUNDRY)
    assert nominated_by_day([forgetful], Span(TODAY, TODAY + DAY))[forgetful] == {}
    assert ExceptionRequest.objects.get(decided_at=None).begin == TODAY
    assert Cut.objects.get().gas_day == TODAY
    assert [one.last_day for one in standing_nominations(staff, NOW) if one.runs_out] == [TODAY + 4 * DAY]
    for name, number in ((cast.AGENT, cast.POTATO.number), (cast.SHIPPER, cast.MALTING.number)):
        assert [one.nomination.agreement.number for one in standing_nominations(business(name), NOW)] == [
            number
        ]
    assert [one.agreement for one in silent_meters(NOW)] == [metering.SILENT.number]
    doubts = review_queue(NOW, Span(LAST_MONTH, TODAY - DAY))
    assert {one.agreement for one in doubts} == {"T-109", "T-204", "T-205"}
    assert sorted(order.live_at(NOW) for order in Order.objects.all()) == [False, False, True]
    assert call_list(staff, NOW).get().organization.name == cast.FEED.customer
    assert Appointment.objects.filter(start__gt=TODAY).exists()
    assert ServiceRequest.objects.get().decided_at is None
    assert sorted(Dispute.objects.values_list("status", flat=True)) == ["declined", "open"]
    assert Nomination.objects.filter(agreement=agreement_id(cast.CREAMERY), automatic=True).exists()
    assert Notice.objects.filter(kind="imbalance.projected", agreement=agreement_id(cast.FOUNDRY)).exists()
    assert RateCase.objects.count() == 1


def has_honest_times():
    assert AuditEntry.objects.aggregate(last=Max("at"))["last"] <= NOW
    assert not Submission.objects.exclude(reason="").exists()  # none was let through late
    assert not DayRead.objects.filter(recorded_at__date__lte=F("gas_day")).exists()
    assert not IntervalRead.objects.filter(recorded_at__lt=F("start_at") + HOUR).exists()
    assert all(email.endswith("example.com") for email in User.objects.values_list("email", flat=True))


def lets_each_role_in():
    client = Client()
    assert {one.role for one in cast.SIGN_INS} == set(Role)
    for one in cast.SIGN_INS:
        home = client.post("/demo/", {"email": one.email}, follow=True)
        assert (home.request["PATH_INFO"], home.context["user"].email) == ("/", one.email)
        assert "This is a demo" in home.text and "nothing to show" not in home.text
    typed = Client().post("/accounts/login/", {"login": "admin@example.com", "password": cast.PASSWORD})
    assert typed["Location"] == "/"


def says_that_it_is_a_demo():
    for path in ("/accounts/login/", "/tariffs/", "/no-such-page/"):
        assert "This is a demo" in Client().get(path).text
    assert "This is a demo" in render_to_string("500.html")


def sends_nothing():
    agent = Organization.objects.get(name=cast.AGENT)
    Webhook.objects.create(organization=agent, url="", requested_at=NOW, approved_at=NOW)
    notify(NOW, Message("test", "A test", "Of the outbox", organization_ids=[agent.pk], urgent=True))
    send_due(lambda: NOW)
    assert set(Delivery.objects.values_list("channel", "state")) == {
        ("mail", DeliveryState.OUTBOX),
        ("webhook", DeliveryState.OUTBOX),
    }
    assert mail.outbox == []


def catches_up_around_a_visitor():
    entries = AuditEntry.objects.count()
    start_demo(NOW)
    assert AuditEntry.objects.count() == entries

    day, foundry = TODAY + 8 * DAY, agreement_id(cast.FOUNDRY)
    submit_nominations(business(cast.AGENT), NOW, [Request(cast.FOUNDRY.number, day, day, Decimal(77))])
    start_demo(NOW + 2 * DAY)
    nominated = nominated_by_day([foundry], Span(day, day + DAY))[foundry]
    assert len(nominated) == 2 and nominated[day].nominated == 77
    assert IntervalRead.objects.aggregate(last=Max("start_at"))["last"] == central("2026-03-12 09:00")


@pytest.mark.django_db
def test_it_refuses_a_home_with_real_data_and_leaves_it_alone(client):
    user = make_user("admin", email="admin@example.com")
    with pytest.raises(Refusal, match="real data"):
        start_demo(NOW)
    assert list(playing.play(NOW)) == []
    assert not is_demo() and not Agreement.objects.exists()
    assert client.post("/demo/", {"email": user.email}).status_code == 404
    assert "demo" not in client.get("/accounts/login/").text
