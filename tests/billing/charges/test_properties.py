import json
import re
from fractions import Fraction
from pathlib import Path

from hypothesis import given, settings
from hypothesis import strategies as st

from billing.charges.engine import price_month
from billing.charges.inputs import MonthInputs, MonthWeather, Tax, Waiver
from billing.charges.sharing import PassedCharge, share_charge
from billing.prices.rules import Quote
from tests.billing.charges.months import D, gas_day, inputs, jan, quotes, varied
from transport.balancing.rules import DayFacts, DayTreatment, Limit, TreatmentKind, spread
from transport.balancing.tiers import slices

QUICK = settings(max_examples=60, deadline=None, derandomize=True)
DK = st.just(D(0)) | st.integers(0, 30_000).map(lambda tenths: D(tenths) / 10)
LIMITS = st.tuples(st.sampled_from("XY"), DK, st.none() | DK).map(lambda fields: Limit(*fields))
TREATMENTS = st.builds(DayTreatment, st.sampled_from(TreatmentKind), st.just("Agreed"))
DAYS = st.lists(
    st.tuples(DK, DK, st.none(), st.none() | DK, DK, st.none() | LIMITS, st.none() | TREATMENTS),
    min_size=1,
    max_size=6,
).map(lambda rows: [DayFacts(jan(n), *row) for n, row in enumerate(rows, 1)])


@st.composite
def months(draw, tariffs=("ND-81", "SD-82", "EXAMPLE-DAILY", "SD-71", "SD-60")):
    tariff, days = draw(st.sampled_from(tariffs)), draw(DAYS)
    if tariff == "SD-60":
        days = [facts._replace(firm_daily_dk=D(0), limit=None) for facts in days]
    charge = PassedCharge("INV", "Pierre", jan(1), "daily-imbalance", "both", D("100.00"))
    shares = share_charge(charge, {"A1": days[0], "B": gas_day(1, 70, 63)})
    prices = quotes(changes={"sd-wacog": "3.4127", "nd-wacog": "2.913", "sd-85-cost-of-gas": "4.1"})
    return inputs(
        tariff,
        days,
        terms={"community": "Pierre", "employee": draw(st.booleans())},
        quotes=prices | {"example-daily-index": (Quote(jan(1), D("4.135")),)},
        weather=(MonthWeather("Pierre", D(1215), D(1320)),),
        balancing_tolerance=draw(st.none() | st.just(D(4))),
        earlier_excess={"Y": draw(DK)},
        shares=(shares["A1"],) if "A1" in shares else (),
        waivers=(Waiver("basic", "Goodwill", D(3)),),
        taxes=(Tax(jan(2), jan(31), "Pierre", "Franchise", D("2.5")),),
    )


@QUICK
@given(DK, DK, st.booleans(), st.sampled_from(["slice", "whole"]))
def test_slices_add_up_to_the_imbalance(size, base, long, method):
    schedule = varied("ND-81", cash_out={"tier_method": method}).cash_out
    parts = slices(schedule, size if long else -size, base)
    assert sum(part.dk for part in parts) == size
    assert all(part.dk > 0 for part in parts)


@QUICK
@given(months(("ND-81", "SD-82", "EXAMPLE-DAILY")))
def test_every_dk_is_accounted_for(month):
    priced = price_month(month)
    for day in priced.days:
        assert day.received - day.transported == day.imbalance
        assert day.firm + day.supplied + day.replacement + day.transported == day.used
        assert min(day.firm, day.supplied, day.replacement, day.transported) >= 0
    cashed = [line for line in priced.lines if line.charge.endswith(("undertake", "overtake"))]
    bought = sum(line.dk if line.charge.endswith("undertake") else -line.dk for line in cashed)
    assert bought == sum(day.imbalance for day in priced.days)


@QUICK
@given(months())
def test_every_line_can_be_recomputed_and_survives_a_snapshot(month):
    priced = price_month(month)
    assert priced.blockers == ()
    for line in priced.lines:
        exact = eval(re.sub(r"[\d.]+", r"F('\g<0>')", line.formula), {"F": Fraction})
        assert abs(exact - Fraction(line.amount)) <= Fraction(1, 200)
        assert line.dk is None or exact == Fraction(line.dk * line.price)
        assert line.amount and line.cite and line.working.endswith(f"${abs(line.amount):,}.")
    assert price_month(MonthInputs.from_json(json.loads(json.dumps(month.to_json())))) == priced


@QUICK
@given(DK, st.integers(1, 31))
def test_a_spread_period_adds_up(dk, count):
    days = spread(dk, count)
    assert sum(days) == dk and max(days) - min(days) <= D("0.1")


def test_a_snapshot_in_the_first_format_still_prices():
    # Never regenerate this file: it stands for the statements that utilities have issued.
    snapshot = json.loads(Path(__file__).with_name("snapshot-format-1.json").read_text())
    found = price_month(MonthInputs.from_json(snapshot)).amounts()
    assert found == {"basic": D("14.52"), "transport": 6990, "overtake": 4785}
