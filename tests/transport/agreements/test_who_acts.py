from datetime import date
from decimal import Decimal

import pytest

from tests.factories import SYSTEM, central, day, make_agreement, make_organization, make_user
from transport.actors import Role
from transport.agreements.access import restrict, visible_agreements, visible_spans
from transport.agreements.appointments import appoint
from transport.agreements.requests import approve_request, decline_request, request_service, request_warnings
from transport.agreements.rules import AgreementRow
from transport.changes.models import Change
from transport.gas_day import EARLIEST_DAY, LATEST_DAY, Span, month_span
from transport.notices.models import InboxItem
from transport.refusals import Forbidden, NotFound, Refusal

pytestmark = pytest.mark.django_db
AT = central("2025-03-10 10:00")
CHANGEOVER = date(2025, 3, 15)


@pytest.fixture
def agreement():
    return make_agreement("A1", customer="Foundry", agent="Former")


def change_agent(agreement, start=CHANGEOVER, actor=None, **options):
    actor = actor or make_user("customer", "Foundry").actor()
    appoint(actor, AT, [agreement.pk], Role.AGENT, make_organization("Next", "agent").pk, start, **options)


def subjects(user):
    return [item.notice.subject for item in InboxItem.objects.filter(user=user)]


def test_each_agent_sees_its_own_days(agreement):
    change_agent(agreement)
    former, following = make_user("agent", "Former").actor(), make_user("agent", "Next").actor()
    assert visible_spans(former, [agreement.pk]) == {
        agreement.pk: [Span(date(2025, 1, 1), date(2025, 3, 14))]
    }
    assert visible_spans(following, [agreement.pk], use_history=True) == {
        agreement.pk: [Span(CHANGEOVER, LATEST_DAY)]
    }
    assert not visible_agreements(former, month_span(date(2025, 4, 1)))
    assert not visible_agreements(following, month_span(date(2025, 2, 1)))


def test_a_row_that_spans_the_change_is_the_customers_alone(agreement):
    change_agent(agreement)
    for first, last in (
        ("2025-02-01", "2025-02-28"),
        ("2025-03-01", "2025-03-31"),
        ("2025-04-01", "2025-04-30"),
    ):
        Change.objects.create(agreement=agreement, first=day(first), last=day(last), cause="", marked_at=AT)

    def months(role, organization):
        rows = restrict(
            Change.objects.filter(cause=""), make_user(role, organization).actor(), "first", "last"
        )
        return sorted(row.first.month for row in rows)

    assert (months("agent", "Former"), months("agent", "Next")) == ([2], [4])
    assert (months("customer", "Foundry"), months("customer", "Another")) == ([2, 3, 4], [])


def test_shared_history_opens_earlier_use_and_nothing_else(agreement):
    change_agent(agreement, shares_history=True)
    following = make_user("agent", "Next").actor()
    assert visible_spans(following, [agreement.pk], use_history=True)[agreement.pk][0].first == EARLIEST_DAY
    assert visible_spans(following, [agreement.pk])[agreement.pk][0].first == CHANGEOVER


def test_gas_supply_is_told_and_the_former_agent_does_not_learn_who_follows(agreement):
    supply, former = make_user("gas-supply"), make_user("agent", "Former")
    change_agent(agreement)
    assert subjects(supply) == ["Next is the agent for A1 (Foundry) from 2025-03-15"]
    assert subjects(former) == ["You are no longer the agent for A1 (Foundry) from 2025-03-15"]


def test_a_customer_cannot_change_a_gas_day_that_has_begun(agreement):
    with pytest.raises(Refusal, match="2025-03-11 at the earliest"):
        change_agent(agreement, date(2025, 3, 10))


def test_only_its_customer_or_staff_appoint(agreement):
    with pytest.raises(Forbidden):
        change_agent(agreement, actor=make_user("agent", "Former").actor())
    with pytest.raises(NotFound):
        change_agent(agreement, actor=make_user("customer", "Another").actor())
    with pytest.raises(Forbidden, match="read-only"):
        change_agent(agreement, actor=make_user("customer", "Foundry", read_only=True).actor())


def test_an_appointment_can_simply_end(agreement):
    appoint(make_user("customer", "Foundry").actor(), AT, [agreement.pk], Role.AGENT, None, CHANGEOVER)
    assert not visible_agreements(make_user("agent", "Former").actor(), Span(CHANGEOVER, CHANGEOVER))


def test_a_request_for_service_becomes_an_agreement_once():
    customer = make_user("customer", "Foundry")
    request = request_service(
        customer.actor(),
        AT,
        tariff="SD-81",
        start=CHANGEOVER,
        premises="1 Mill Road",
        max_daily_dk=Decimal(400),
        yearly_dk=Decimal(50_000),
    )
    assert request_warnings(request) == ["SD-81 is for use up to 40,000 dk a year."]
    row = AgreementRow(
        "A9", "Foundry", "SD-82", "M9", CHANGEOVER, receipt_point="Pierre", max_daily_dk=Decimal(400)
    )
    approve_request(SYSTEM, AT, request.pk, row)
    assert [one.number for one in visible_agreements(customer.actor())] == ["A9"]
    assert "approved as agreement A9" in subjects(customer)[0]
    with pytest.raises(Refusal, match="already decided"):
        decline_request(SYSTEM, AT, request.pk, "No capacity")
