from datetime import date

import pytest

from billing.charges.inputs import MonthWeather, Negotiated, PeriodUse, ServiceTerms, Tax, Waiver
from tests.billing.charges.months import D, amounts, bill, every_day, gas_day, jan, lines, varied
from transport.balancing.rules import DayTreatment, TreatmentKind

EVEN = every_day(100, 100)
PIERRE = {"community": "Pierre"}
MILD = (MonthWeather("pierre", D(1200), D(1000)),)


def test_a_month_in_balance():
    assert amounts("SD-81", EVEN) == {"basic": "150.00", "transport": "1171.80", "fuel": "62.00"}


def test_a_part_month_pays_its_days():
    assert amounts("ND-81", EVEN[11:])["basic"] == "290.32"  # 450 × 20 ÷ 31


def test_waived_basic_and_fuel():
    terms = {"also_interruptible_sales": True, "transmission_level": True}
    assert amounts("SD-81", EVEN, terms=terms, prices={"sd-fuel": None}) == {"transport": "1171.80"}
    assert amounts("SD-86", every_day(1, 1, date(2013, 2, 1)), terms=terms)["basic"] == "125.00"


def test_days_without_a_negotiated_rate_pay_the_maximum_on_one_line():
    priced = bill("SD-81", EVEN, negotiated=(Negotiated(jan(11), jan(20), D("0.2")),))
    assert lines(priced, "transport") == [(2100, D("0.378")), (1000, D("0.2"))]


def test_each_day_takes_its_version_and_the_cash_out_takes_the_last():
    later = varied(
        "ND-81",
        effective_from=jan(22),
        basic={"rate": 620},
        delivery={"rate": "0.8", "minimum": "0.3"},
        cash_out={"overtake": [{"percent": 200}]},
    )
    priced = bill(
        "ND-81", every_day(100, 90), versions=[later], negotiated=(Negotiated(jan(1), jan(31), D("0.2")),)
    )
    assert [line.amount for line in priced.lines if line.charge == "basic"] == [D("304.84"), 200]
    assert lines(priced, "transport") == [(2100, D("0.2")), (1000, D("0.3"))]  # held to the new minimum
    assert lines(priced, "overtake") == [(310, 6)]


def test_missing_reads_and_days_with_no_tariff_are_named():
    unread = bill("SD-81", [*EVEN[:3], gas_day(4, None, 100), gas_day(5, None, 100), *EVEN[5:]])
    assert [blocker.message for blocker in unread.blockers] == [
        "There is no read for 2025-01-04 to 2025-01-05."
    ]
    assert len(unread.days) == 29 and unread.total is None
    assert (
        bill("SD-86", EVEN).blockers[0].message
        == "No version of SD-86 is in force on 2025-01-01 to 2025-01-31."
    )


def test_firm_gas_comes_first_and_carries_the_riders():
    found = amounts("SD-81", every_day(100, 90, firm=10), terms=PIERRE, weather=MILD)
    assert found == {
        "basic": "150.00",
        "transport": "1054.62",
        "fuel": "55.80",
        "firm-basic": "33.17",
        "firm-delivery": "403.62",
        "firm-gas": "1550.00",
        "conservation": "3.10",
        "weather": "70.80",  # 1.302 × (310 − 31 × 1.2288) × 200 ÷ 1000
    }


def test_wahpeton_firm_gas_needs_its_own_series():
    blocked = bill("ND-81", every_day(100, 90, firm=10), terms={"firm_tariff": "ND-73"})
    assert {blocker.subject for blocker in blocked.blockers} == {
        "nd-73-basic",
        "nd-73-delivery",
        "nd-73-cost-of-gas",
    }


@pytest.mark.parametrize(
    ("kind", "expected"),
    [
        (None, {"supplied-delivery": "91.14", "supplied-gas": "350.00"}),
        (TreatmentKind.REPLACEMENT, {"replacement-delivery": "26.46", "replacement-gas": "280.00"}),
        (TreatmentKind.WAIVE_UNDELIVERED, {"overtake": "264.00"}),  # 10 at 100, 110, 120, 130%; 30 at 140%
    ],
)
def test_undelivered_gas_draws_the_surplus_first(kind, expected):
    days = [
        gas_day(1, 100, 130),
        gas_day(2, 100, 100, receipt=0, treatment=kind and DayTreatment(kind, "Asked")),
    ]
    found = amounts("SD-81", days)
    assert {charge: found[charge] for charge in found.keys() - {"basic", "transport", "fuel"}} == expected


def home(dk, **fields):
    fields = {"terms": PIERRE, "weather": MILD, **fields}
    return bill("SD-60", every_day(None), periods=(PeriodUse(jan(1), jan(31), D(dk)),), **fields)


def test_an_employees_home():
    priced = home("14.4", terms=PIERRE | {"employee": True})
    assert [(line.charge, str(line.amount)) for line in priced.lines] == [
        ("basic", "8.68"),
        ("delivery", "25.11"),
        ("gas", "72.00"),
        ("conservation", "0.14"),
        ("weather", "4.54"),
        ("employee-discount", "-36.82"),
    ]


def test_degree_days_are_needed_only_for_sensitive_use():
    assert [(blocker.kind, blocker.subject) for blocker in home(14, weather=()).blockers] == [
        ("degree-days", "Pierre")
    ]
    assert home(14, terms={}).blockers[0].kind == "community"
    assert home("1.3", weather=()).blockers == ()
    assert "weather" not in home(14, weather=(MonthWeather("Pierre", D(100), D(0)),)).amounts()
    assert home(14, weather=(), running=True).total == D("8.68") + D("24.42") + 70 + D("0.14")


def test_the_minimum_bill_is_the_basic_charge():
    priced = home(1, prices={"sd-60-cost-of-gas": "-10"})
    assert (priced.amounts()["minimum-bill"], priced.total) == (D("8.25"), D("8.68"))


@pytest.mark.parametrize(("month", "gas"), [(5, 5), (6, 2), (9, 2), (10, 5)])
def test_seasons(month, gas):
    assert lines(bill("SD-72", [gas_day(date(2025, month, 1), 10)]), "gas") == [(10, gas)]


@pytest.mark.parametrize(("cfh", "basic"), [(499, "10.85"), (500, "33.17"), (None, "33.17")])
def test_meter_size(cfh, basic):
    assert amounts("SD-70", every_day(0), terms={"meter_cfh": cfh}) == {"basic": basic}


def test_a_billing_period_is_shared_by_days_between_prices():
    priced = bill(
        "SD-71",
        every_day(None),
        periods=(PeriodUse(jan(1), jan(31), D(1000)),),
        negotiated=(Negotiated(jan(11), jan(31), D("0.1")),),
    )
    assert lines(priced, "delivery") == [(D("322.6"), D("0.378")), (D("677.4"), D("0.1"))]


def test_waivers_keep_the_line_and_credit_it():
    waivers = (Waiver("tiers", "First month"), Waiver("basic", "Outage", D(50)), Waiver("fuel", "Not billed"))
    priced = bill("ND-81", [gas_day(1, 10_000, 8_600), *every_day(0)[1:]], waivers=waivers)
    assert [line.amount for line in priced.lines if line.charge == "waiver"] == [-50, -585]
    assert priced.amounts()["overtake"] == 4785
    assert "First month" in priced.lines[-1].working


def test_no_dollar_is_waived_twice():
    waivers = (Waiver("tiers", "One"), Waiver("overtake", "Two"), Waiver("overtake", "Three"))
    assert amounts("ND-81", [gas_day(1, 10_000, 8_600)], waivers=waivers)["waiver"] == "-4785.00"


def test_a_tax_applies_inside_its_community_and_dates():
    taxes = (Tax(jan(1), jan(31), "PIERRE", "Franchise", D(2)), Tax(jan(1), jan(31), "Onida", "Sales", D(5)))
    long = every_day(100, 101)
    assert (
        amounts("SD-81", long, terms=PIERRE, taxes=taxes)["tax"] == "27.68"
    )  # of 1,383.80, before the credit
    assert "tax" not in amounts("SD-81", long, taxes=taxes)
    annexed = (ServiceTerms(jan(1), jan(21)), ServiceTerms(jan(22), jan(31), community="Pierre"))
    assert amounts("SD-81", long, terms=annexed, taxes=taxes)["tax"] == "8.93"
