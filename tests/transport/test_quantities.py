from decimal import Decimal

from hypothesis import given
from hypothesis import strategies as st

from transport.quantities import CENT, TENTH, plain, pro_rata, round_cents, round_dk


def test_halves_round_away_from_zero():
    assert round_cents(Decimal("2.345")) == Decimal("2.35")
    assert round_cents(Decimal("-2.345")) == Decimal("-2.35")
    assert round_dk(Decimal("0.25")) == Decimal("0.3")
    assert str(round_cents(Decimal("-0.001"))) == "0.00"


def test_plain_numbers():
    assert [plain(Decimal(text)) for text in ("1E+3", "0.150000", "100.0")] == ["1000", "0.15", "100"]


def test_a_tie_goes_to_the_number_that_sorts_first():
    shares = pro_rata(Decimal(100), {"C": Decimal(1), "A": Decimal(1), "B": Decimal(1)}, CENT)
    assert shares == {"A": Decimal("33.34"), "B": Decimal("33.33"), "C": Decimal("33.33")}


@given(
    st.decimals(-(10**6), 10**6, places=1),
    st.dictionaries(st.text("ABC", min_size=1), st.decimals("0.1", 10**5, places=1), min_size=1),
)
def test_shares_add_up_and_each_is_within_a_step_of_exact(total, weights):
    shares = pro_rata(total, weights, TENTH)
    assert sum(shares.values()) == total
    assert all(abs(shares[key] - total * weights[key] / sum(weights.values())) < TENTH for key in weights)
