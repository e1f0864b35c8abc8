from decimal import Decimal as D

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from tests.factories import SYSTEM, central, day, make_agreement, make_appointment, make_user
from tests.portal.files.loading import load
from tests.transport.curtailments.making import NIGHT, allowances, flowing, issue, limit_on
from tests.transport.metering.reads import daily, intervals, send
from transport.agreements.models import Appointment
from transport.balancing.compliance import compliance
from transport.changes.models import Change
from transport.curtailments.board import Status, board
from transport.curtailments.findings import record_shut_off, rule_part_day, set_pipeline_penalty
from transport.curtailments.models import Order, VersionLine
from transport.curtailments.operations import (
    adjust_order,
    cancel_order,
    deepen_order,
    extend_order,
    issue_order,
    restore_service,
)
from transport.curtailments.orders import visible_orders
from transport.curtailments.planning import Shortfall, plan_gas_day, plan_order
from transport.curtailments.queries import shortfall_at
from transport.notices.models import Notice
from transport.notices.queries import inbox
from transport.options.operations import set_options
from transport.options.options import GAS_SUPPLY_PHONE
from transport.refusals import Forbidden, Refusal

pytestmark = pytest.mark.django_db

HEADER = "order,agreement,begin,end,allowed_dk,pipeline_penalty\n"
LATER = central("2025-03-10 12:00")


def test_the_plan_takes_the_six_priorities_in_turn():
    flowing("SMALL", 100, imbalance_dk=10, firm_daily_dk=D(500))
    flowing("LARGE", 300, "SD-82", rate="0.198")  # negotiated, but at the maximum
    flowing("SMALL-DEAL", 100, rate="0.05")
    flowing("LARGE-DEAR", 100, "SD-82", rate="0.15")
    flowing("LARGE-CHEAP", 100, "SD-82", rate="0.10")
    flowing("ELSEWHERE", 100, "SD-82", rate="0.04", point="Huron")
    make_agreement("SALES", "SD-85", firm_daily_dk=D(20))
    make_agreement("FIRM", "SD-70")
    send(daily("2025-01-01", [999, 110, 130, 120, 120, 120, 120, 120], meter="M-SALES"))
    send(daily("2025-01-10", [500] * 7, meter="M-FIRM"))

    def allowed(shortfall):
        plan = plan_gas_day(SYSTEM, "pierre", day("2025-01-20"), D(shortfall))
        return {line.candidate.agreement.number: line.allowed_dk for line in plan.changed}, plan.unmet_dk

    assert allowed(5) == ({"SMALL": 95}, 0)
    assert allowed(150) == ({"SMALL": 90, "LARGE-CHEAP": 0, "LARGE-DEAR": 60}, 0)
    deals = {"LARGE-CHEAP": 0, "LARGE-DEAR": 0, "SMALL-DEAL": 0}
    assert allowed(350) == ({"SMALL": 90, **deals, "LARGE": 270, "SALES": 90}, 0)
    assert allowed(1000) == ({"SMALL": 0, **deals, "LARGE": 0, "SALES": 0}, 200)
    assert not Order.objects.exists()


def test_a_state_reaches_every_point_and_a_second_order_cuts_what_is_left():
    flowing("A1", 100), flowing("A2", 100, point="Huron"), flowing("N1", 100, "ND-81", point="Bismarck")
    assert allowances(issue(50, state="SD"), "2025-01-18 04:00") == {"A1": 75, "A2": 75}
    assert allowances(issue(25), "2025-01-18 04:00") == {"A1": 50}


def test_an_adjustment_needs_its_reason_and_the_others_share_the_rest():
    for number in ("A1", "A2", "A3"):
        flowing(number, 100)
    adjustments = {"a1": None, "A2": D(90)}
    with pytest.raises(Refusal, match="operational reason"):
        issue(60, adjustments=adjustments)
    order = issue(60, adjustments=adjustments, reason="A1 is upstream of the break")
    assert allowances(order, "2025-01-18 04:00") == {"A2": 90, "A3": 50}
    recorded = VersionLine.objects.values_list("agreement__number", "planned_dk", "allowed_dk")
    assert set(recorded) == {("A1", 80, None), ("A2", 80, 90), ("A3", 80, 50)}


def test_a_plan_is_issued_only_as_it_was_shown_and_only_once():
    flowing()
    wanted = Shortfall(D(40), ["Pierre"], drill=True)
    seen = plan_order(SYSTEM, NIGHT, wanted).digest
    issue_order(SYSTEM, NIGHT, wanted, seen=seen)
    with pytest.raises(Refusal, match="has changed"):
        issue_order(SYSTEM, NIGHT, wanted, seen=seen)


@pytest.mark.parametrize(
    ("wanted", "message"),
    [
        ({"from_at": central("2025-01-17 20:00")}, "has passed"),
        ({"until_at": NIGHT}, "must end after"),
        ({"points": ["Nowhere"]}, "no receipt point Nowhere"),
        ({"points": []}, "where gas is short"),
        ({"state": "MT"}, "No interruptible tariff"),
        ({"from_at": central("2025-06-01 09:00")}, "cuts nobody"),
    ],
)
def test_an_impossible_order_is_refused_by_its_cause(wanted, message):
    flowing()
    with pytest.raises(Refusal, match=message):
        issue(40, **wanted)


def test_only_gas_supply_gives_orders():
    with pytest.raises(Forbidden):
        issue(40, actor=make_user("billing").actor())


def test_each_step_is_a_version_and_leaves_earlier_hours_as_they_were():
    flowing("SMALL", 100), flowing("LARGE", 100, "SD-82")
    order = issue(60, until_at=central("2025-01-19 09:00"))
    deepen_order(SYSTEM, central("2025-01-18 10:00"), order.pk, D(130))
    extend_order(SYSTEM, central("2025-01-18 11:00"), order.pk, None)
    restore_service(SYSTEM, central("2025-01-20 12:00"), order.pk, D(80))
    adjust_order(SYSTEM, central("2025-01-20 15:00"), order.pk, {"LARGE": D(55)}, "Its line is repaired")
    order = restore_service(
        SYSTEM, central("2025-01-21 08:00"), order.pk, from_at=central("2025-01-21 09:00")
    )

    assert allowances(order, "2025-01-18 09:59") == {"LARGE": 40}
    assert allowances(order, "2025-01-20 11:59") == {"LARGE": 0, "SMALL": 70}
    assert allowances(order, "2025-01-20 12:00") == {"LARGE": 20}
    assert allowances(order, "2025-01-21 08:59") == {"LARGE": 55}
    assert allowances(order, "2025-01-21 09:00") == {}
    steps = list(order.versions.order_by("number").values_list("step", flat=True))
    assert steps == ["issued", "deepened", "extended", "restored", "adjusted", "restored"]
    with pytest.raises(Refusal, match="is over"):
        deepen_order(SYSTEM, central("2025-01-21 09:00"), order.pk, D(10))


@pytest.mark.parametrize(
    ("later", "now", "meanwhile", "afterwards"),
    [
        (130, 80, {"LARGE": 20}, {"LARGE": 0, "SMALL": 70}),
        (130, 10, {"LARGE": 90}, {"LARGE": 0, "SMALL": 70}),
        (20, 150, {"LARGE": 0, "SMALL": 50}, {"LARGE": 80}),
    ],
)
def test_a_step_holds_until_one_that_was_given_for_a_later_time(later, now, meanwhile, afterwards):
    flowing("SMALL", 100), flowing("LARGE", 100, "SD-82")
    order, evening, morning = issue(60), central("2025-01-18 22:00"), central("2025-01-19 09:00")
    for shortfall, at, from_at in [(later, NIGHT, morning), (now, evening, None)]:
        (deepen_order if shortfall > 60 else restore_service)(SYSTEM, at, order.pk, D(shortfall), from_at)
    assert allowances(order, "2025-01-19 08:59") == meanwhile
    assert allowances(order, "2025-01-19 09:00") == afterwards
    assert (shortfall_at(order, evening), shortfall_at(order, morning)) == (now, later)


def test_an_open_order_holds_into_the_next_month_until_it_is_cancelled():
    agreement = flowing()
    order = issue(120)
    limit = limit_on(agreement, "2025-02-10")
    assert (limit.allowed_dk, limit.order_first_day) == (120, day("2025-01-17"))
    cancel_order(SYSTEM, LATER, order.pk, "Given for the wrong point")
    assert limit_on(agreement, "2025-02-10") is None
    assert "is cancelled" in Notice.objects.filter(agreement=agreement).latest("pk").subject


def test_an_idle_plant_cannot_start_up_while_a_higher_priority_is_cut():
    flowing("SMALL", 100), flowing("LARGE", 100, "SD-82")
    flowing("IDLE-SMALL", 0), flowing("IDLE-LARGE", 0, "SD-82"), flowing("IDLE-DEAL", 0, rate="0.05")
    order = issue(130)
    assert allowances(order, "2025-01-20 09:00") == {"IDLE-DEAL": 0, "IDLE-LARGE": 0, "LARGE": 0, "SMALL": 70}
    restore_service(SYSTEM, NIGHT, order.pk, D(100), central("2025-01-21 09:00"))
    assert allowances(order, "2025-01-21 09:00") == {"IDLE-DEAL": 0, "LARGE": 0}
    cuts = plan_gas_day(SYSTEM, "Pierre", day("2025-01-10"), D(130)).changed
    assert [line.candidate.agreement.number for line in cuts] == ["LARGE", "SMALL"]


def test_nobody_is_told_to_burn_normally_while_another_order_holds():
    agreement = flowing()
    issue(120, name="COLD")
    second = issue(20, name="LEAK")
    adjust_order(SYSTEM, NIGHT, second.pk, {"A1": D(200)}, "The leak is elsewhere")
    restore_service(SYSTEM, central("2025-01-18 05:00"), second.pk)
    *_, loosened, lifted = Notice.objects.filter(agreement=agreement).order_by("pk")
    assert loosened.subject.endswith("200.0 dk a day from Sat Jan 18, 3:00 a.m. CT, but COLD allows less")
    assert lifted.subject == "A1 is still limited by COLD. Curtailment LEAK is lifted"
    assert "COLD applies as before. From now until further notice: burn no more than 120.0" in lifted.body


def test_an_hour_from_before_the_order_counts_for_no_relief():
    flowing()
    send(intervals("2025-01-18 02:00", [1], meter="M-A1"), NIGHT)
    (row,) = board(SYSTEM, NIGHT, issue(120))
    assert (row.status, row.burn_dk, row.relief_dk) == (Status.UNKNOWN, 24, None)


def test_a_drill_is_marked_and_cuts_nothing():
    agreement = flowing()
    Change.objects.all().delete()
    issue(120, drill=True)
    notice = Notice.objects.get(kind="curtailment.issued")
    assert notice.subject.startswith("TEST ONLY") and notice.body.startswith("THIS IS A TEST")
    assert limit_on(agreement, "2025-01-18") is None
    assert not Change.objects.exists()


def test_a_notice_says_how_much_when_what_it_costs_and_whom_to_call():
    set_options(SYSTEM, NIGHT, {GAS_SUPPLY_PHONE: "605-555-0100"})
    flowing("A1", customer="Mill", agent="Prairie", firm_daily_dk=D(24)), flowing("A2", agent="Rival")
    customer, agent = make_user("customer", "Mill"), make_user("agent", "Prairie")
    issue(240, until_at=central("2025-01-19 09:00"), cause="Cold snap")
    body = inbox(customer.actor()).get(notice__urgent=True).notice.body
    assert (
        "From now (Sat Jan 18, 3:00 a.m. CT) until Sun Jan 19, 9:00 a.m. CT: "
        "burn no more than 144.0 dk a day (about 6.0 dk an hour), which includes your 24.0 dk of firm gas."
    ) in body
    assert all(words in body for words in ("$50.00 a dk", "605-555-0100", "Cold snap"))
    summary = inbox(agent.actor()).get(notice__urgent=True).notice
    assert "A1" in summary.body and "A2" not in summary.body + str(summary.data)


def test_issuing_takes_the_same_queries_for_many_agreements_as_for_few():
    counts = []
    for point, many in (("Pierre", 2), ("Huron", 8)):
        for n in range(many):
            make_user("customer", flowing(f"{point}{n}", point=point, agent=f"Agent {n}").customer)
        with CaptureQueriesContext(connection) as queries:
            issue(100, points=[point])
        counts.append(len(queries))
    assert counts[1] <= counts[0]


def test_a_part_day_is_judged_on_hourly_reads_or_else_by_staff():
    agreement = flowing(firm_daily_dk=D(24))
    order = issue(120)
    assert limit_on(agreement, "2025-01-17").undecided
    with pytest.raises(Refusal, match="not over yet"):
        rule_part_day(SYSTEM, central("2025-01-18 08:00"), order.pk, "A1", day("2025-01-17"), D(7), "Log")
    with pytest.raises(Refusal, match="not a part day"):
        rule_part_day(SYSTEM, LATER, order.pk, "A1", day("2025-01-18"), D(7), "Log")
    rule_part_day(SYSTEM, LATER, order.pk, "A1", day("2025-01-17"), D(7), "The boiler log")
    limit = limit_on(agreement, "2025-01-17")
    assert (limit.excess_dk, limit.judged_by, limit.note) == (7, "staff", "The boiler log")

    send(intervals("2025-01-18 03:00", [11, 11, 6, 6, 6, 5]))  # 45 dk, against 30 allowed and 6 firm
    limit = limit_on(agreement, "2025-01-17")
    assert (limit.excess_dk, limit.judged_by) == (9, "hourly reads")


def test_the_board_shows_burn_relief_and_the_penalty_so_far():
    for number in ("OVER", "GOOD", "STALE", "SHUT"):
        flowing(number)
    order, now = issue(480), central("2025-01-18 07:10")
    send(intervals("2025-01-18 03:00", [8, 8, 8, 8], meter="M-OVER"))
    send(intervals("2025-01-18 03:00", [5, 5, 5, 4], meter="M-GOOD"))
    send(intervals("2025-01-18 03:00", [0], meter="M-STALE"))
    record_shut_off(SYSTEM, now, order.pk, "SHUT")
    rows = board(SYSTEM, now, order)
    assert [(row.agreement.number, row.status, row.relief_dk) for row in rows] == [
        ("OVER", Status.OVER, 48),
        ("STALE", Status.UNKNOWN, None),
        ("SHUT", Status.SHUT_OFF, 240),
        ("GOOD", Status.WITHIN, 144),
    ]

    def penalties():
        kept = compliance(SYSTEM, now, order, rows)
        return [kept[row.agreement.pk].penalty for row in rows]

    assert penalties() == [12 * 50, 0, None, 0]
    for number in ("OVER", "GOOD"):
        set_pipeline_penalty(SYSTEM, now, order.pk, number, D(900))
    assert penalties() == [900, 0, None, 0]


def test_each_party_sees_only_its_own_rows_and_days():
    agreement = flowing("A1", customer="Mill", agent="Old")
    flowing("A2")
    order, now = issue(240), central("2025-01-20 12:10")
    Appointment.objects.update(end=day("2025-01-18"))
    make_appointment(agreement, "New", start="2025-01-19")
    send(intervals("2025-01-20 11:00", [9]))

    def seen(role, organization):
        actor = make_user(role, organization).actor()
        assert list(visible_orders(actor, now)) == [order]
        (row,) = board(actor, now, order)
        return row.agreement, row.burn_dk, bool(compliance(actor, now, order, [row]))

    assert seen("customer", "Mill") == (agreement, 216, True)
    assert seen("agent", "New") == (agreement, 216, False)
    assert seen("agent", "Old") == (agreement, None, False)


def test_a_file_corrects_a_row_and_tells_nobody_about_the_past():
    agreement = flowing()
    assert load("curtailments", HEADER + "COLD,A1,2025-01-18,2025-01-20,80,\n", LATER).added == 1
    text = HEADER + "cold,a1,2025-01-18,2025-01-19,70,2750.00\n"
    assert load("curtailments", text, LATER).corrected == 1
    assert load("curtailments", text, LATER, again=True).unchanged == 1
    limit = limit_on(agreement, "2025-01-19")
    assert (limit.order, limit.allowed_dk, limit.pipeline_penalty) == ("COLD", 70, 2750)
    assert limit_on(agreement, "2025-01-20") is None
    assert not Notice.objects.filter(kind__startswith="curtailment").exists()


def test_an_order_from_a_file_that_is_not_over_is_announced_and_can_be_restored():
    flowing()
    load("curtailments", HEADER + "COLD,A1,2025-01-18,2025-01-20,80,\n", NIGHT)
    assert "may burn 80.0 dk a day" in Notice.objects.get(kind="curtailment.loaded").subject
    order = restore_service(SYSTEM, central("2025-01-19 12:00"), Order.objects.get().pk, D(100))
    assert allowances(order, "2025-01-20 12:00") == {"A1": 140}


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("X,NONE,2025-01-18,2025-01-20,80,", "no agreement NONE"),
        ("X,A1,2025-01-20,2025-01-18,80,", "end is before"),
        ("X,A1,2024-01-18,2024-01-20,80,", "not in service"),
        ("X,A1,2025-01-18,2025-01-20,-1,", "from 0 to"),
        ("X,A1,2025-01-18,2025-01-20,80,-5", "from 0 to"),
        ("X,FIRM,2025-01-18,2025-01-20,80,", "firm service"),
        ("X,A1,2025-01-18,2025-01-20,80,\nX,A1,2025-01-18,2025-01-20,70,", "earlier row"),
    ],
)
def test_a_bad_row_is_refused_by_its_cause(rows, message):
    make_agreement("A1"), make_agreement("FIRM", "SD-70")
    with pytest.raises(Refusal, match=message):
        load("curtailments", f"{HEADER}{rows}\n", LATER)
    assert not Order.objects.exists()
