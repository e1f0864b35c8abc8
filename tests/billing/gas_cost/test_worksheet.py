from datetime import date
from decimal import Decimal

import pytest
from django.db import DatabaseError, transaction

from billing.gas_cost.inputs import record_provision
from billing.gas_cost.models import GasCostFiling
from billing.gas_cost.operations import withdraw_approval
from billing.gas_cost.provisions import shipped_sources
from billing.gas_cost.queries import provisions, shares_of_states
from billing.prices.queries import prices_in_force
from tests.billing.gas_cost.books import (
    AT,
    AUGUST,
    JULY,
    NOVEMBER,
    OCTOBER,
    approve,
    assert_figures,
    enter,
    enter_costs,
    sheet,
)
from tests.billing.statements.months import amounts, read, settle
from tests.factories import SYSTEM, make_agreement
from tests.portal.files.loading import load
from transport.refusals import Refusal
from transport.tariffs.queries import tariff_book

pytestmark = pytest.mark.django_db


@pytest.fixture(autouse=True)
def _costs(db):
    enter_costs()


def test_south_dakota_by_hand():
    expected = {
        "system-commodity": 63_000_000,  # in millions: 60 of gas + 2.4 + 1 − 0.4 billed directly
        "storage-balance": 18_000_000,  # 12 to 24 million
        "demand": 3_650_000,  # a fifth of the MDDQ
        "commodity": 15_750_000,  # a quarter of the sales
        "return": 340_000,  # 8% of (20 million ÷ 5 + 1 million ÷ 4)
        "firm-demand": "0.931",  # ÷ 3,920,000 dk
        "interruptible-demand": "0.250",  # ÷ (40,000 × 365)
        "commodity-price": "3.214",  # ÷ 4,900,000 dk
        "return-price": "0.069",
        "SD-60.price": "4.234",  # + 0.030 − 0.010
        "SD-72.price": "4.467",  # demand of 0.931 ÷ 80%
        "SD-72.off-peak.price": "3.303",
        "SD-85.price": "3.563",  # no margin credit
    }
    assert_figures(sheet().values, expected)
    line = next(line for line in sheet().lines if line.key == "interruptible-demand")
    assert (line.working, line.cite) == ("$3,650,000.00 ÷ (40,000 dk × 365)", "SD Rate 88 ¶3(c)(2)")


def test_north_dakota_leaves_hedging_out_and_the_states_add_up():
    assert_figures(
        sheet("ND").values, {"commodity": 24_800_000, "firm-demand": "1.25", "ND-70.price": "4.478"}
    )
    assert [(one.name, one.demand) for one in shares_of_states(sheet())] == [
        ("North Dakota", 9_125_000),
        ("South Dakota", 3_650_000),
        ("Other states", 5_475_000),
    ]


def test_the_shipped_provisions_price_the_series_that_the_tariffs_read():
    for provision in provisions().values():
        for rate in provision.rates:
            version = tariff_book().version(rate.code, JULY)
            assert (version.gas.series, version.interruptible) == (rate.series, rate.interruptible)
            seasons = [(one.series, one.months) for one in version.gas.seasons]
            assert seasons == ([(rate.off_peak.series, rate.off_peak.months)] if rate.off_peak else [])


def test_figures_carry_forward_but_the_price_of_gas_does_not():
    approve()
    assert [slot.key for slot in sheet(month=AUGUST).missing] == ["gas-price"]
    with pytest.raises(Refusal, match="Not entered: Price of gas"):
        approve(month=AUGUST)
    enter(AUGUST, {"gas-price": 3})
    lines = {line.key: line.working for line in sheet(month=AUGUST).lines}
    assert (lines["mddq"], lines["SD-60.surcharge"]) == (
        "Carried forward from July 2025",
        "As approved for July 2025",
    )


# In North Dakota a dk of gas passes through whole, and August's higher storage average adds 0.004.
@pytest.mark.parametrize(
    ("price", "due"), [("3.095", False), ("3.096", True), ("2.897", False), ("2.896", True)]
)
def test_a_filing_is_due_at_ten_cents_either_way(price, due):
    approve("ND")
    enter(AUGUST, {"gas-price": price})
    verdict = sheet("ND", AUGUST).verdict
    assert (verdict.due, verdict.file_by) == (due, date(2025, 7, 12))


def test_october_is_always_due_and_stays_due_until_it_is_filed():
    approve()
    assert sheet(month=AUGUST).verdict is None
    assert (sheet(month=OCTOBER).verdict.due, sheet(month=OCTOBER).verdict.file_by) == (True, OCTOBER)
    enter(NOVEMBER, {"gas-price": 3})
    assert sheet(month=NOVEMBER).verdict.due
    enter(OCTOBER, {"gas-price": 3})
    approve(month=OCTOBER)
    assert not sheet(month=NOVEMBER).verdict.due


def test_a_filing_that_is_late_or_not_due_needs_an_order():
    with pytest.raises(Refusal, match="by 2025-06-11"):
        approve("ND", filed_on=date(2025, 6, 12))
    with pytest.raises(Refusal, match="reasons"):
        approve("ND", reasons=" ")
    approve("ND", filed_on=date(2025, 6, 11))
    enter(AUGUST, {"gas-price": 3})
    with pytest.raises(Refusal, match="less than"):
        approve("ND", AUGUST)
    assert approve("ND", AUGUST, order="PU-25-1").order == "PU-25-1"


def test_bills_use_the_approved_price_until_it_is_withdrawn():
    agreement = make_agreement("S1", "SD-85", start=JULY, point=None, max_daily_dk=None)
    read("S1", JULY, [100] * 31, AT)
    approve()
    settle(JULY, AT)
    assert amounts(agreement, JULY)["gas"] == "11045.30"  # 3,100 dk × 3.563
    withdraw_approval(SYSTEM, AT, "SD", JULY)
    assert not prices_in_force().exists() and sheet().status == "draft"


def test_an_approved_worksheet_does_not_change():
    seen = sheet().digest
    enter(JULY, {"gas-price": "3.5"})
    with pytest.raises(Refusal, match="figures changed"):
        approve(seen=seen)
    lines = approve().lines
    assert "keeps the figures" in enter(JULY, {"gas-price": 4}).warnings[0].message
    assert sheet().lines == lines
    for change in (lambda rows: rows.update(working=[]), lambda rows: rows.delete()):
        with pytest.raises(DatabaseError), transaction.atomic():
            change(GasCostFiling.objects.all())
    enter(AUGUST, {"gas-price": 5})
    approve(month=AUGUST)
    with pytest.raises(Refusal, match="Withdraw that first"):
        withdraw_approval(SYSTEM, AT, "SD", JULY)


def test_figures_that_contradict_each_other_block_it():
    enter(JULY, {"mddq": 200_001}, "SD")
    assert sheet().blockers == ["This state's MDDQ is more than that of all states."]


def test_a_file_names_each_bad_row():
    good = "month,item,state,rate,value\n2025-07,Gas price,,,3.25\n2025-07,deliveries,sd,70,5\n"
    assert load("gas-costs", good, AT).corrected == 2
    assert_figures(sheet().values, {"gas-price": Decimal("3.25"), "SD-70.deliveries": 5})
    bad = ["gas-prices,,,3", "mddq,,,5", "mddq,SD,,0", "deliveries,SD,ND-70,5", "hedging,SD,,1"]
    with pytest.raises(Refusal) as refused:
        load("gas-costs", "month,item,state,rate,value\n" + "".join(f"2025-08,{row}\n" for row in bad), AT)
    assert [problem.field for problem in refused.value.problems] == [
        "item",
        "state",
        "value",
        "rate",
        "state",
    ]


def test_an_operator_changes_a_provision_without_code():
    source = shipped_sources()["SD"]
    record_provision(SYSTEM, AT, source.replace("hedging = true", "notice_days = 30"))
    assert (sheet().values["system-commodity"], sheet().verdict.file_by) == (62_000_000, date(2025, 6, 1))
    with pytest.raises(Refusal, match="notice_day"):
        record_provision(SYSTEM, AT, source.replace("hedging = true", "notice_day = 30"))
