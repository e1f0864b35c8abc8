from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from transport.nominations.shares import Method, Sharing, share

WANTED = {"A": Decimal(100), "B": Decimal(200), "C": Decimal(300)}


@pytest.mark.parametrize(
    ("available", "method", "values", "expected"),
    [
        (100, Method.PRO_RATA, {}, "16.7 33.3 50"),
        (900, Method.PRO_RATA, {}, "100 200 300"),
        (350, Method.RANKED, {"C": 1, "A": 2, "B": 3}, "50 0 300"),
        (450, Method.RANKED, {"C": 1, "A": 2, "B": 2}, "50 100 300"),
        (250, Method.RANKED, {"B": 7}, "12.5 200 37.5"),
        (150, Method.PERCENTAGE, {"A": 50, "B": 30, "C": 20}, "75 45 30"),
        (400, Method.PERCENTAGE, {"A": 50, "B": 30, "C": 20}, "100 180 120"),
        (400, Method.PERCENTAGE, {"A": 50, "B": 50}, "100 200 100"),
        (450, Method.SWING, {"B": 1}, "100 50 300"),
        (200, Method.SWING, {"B": 1}, "50 0 150"),
    ],
)
def test_each_method(available, method, values, expected):
    given = share(Decimal(available), WANTED, Sharing(method, {key: Decimal(n) for key, n in values.items()}))
    assert [given[key] for key in "ABC"] == [Decimal(text) for text in expected.split()]


def test_a_tie_goes_to_the_number_that_sorts_first():
    assert share(Decimal("0.1"), {"B": Decimal(5), "A": Decimal(5)}, Sharing()) == {
        "A": Decimal("0.1"),
        "B": 0,
    }


TENTHS = st.decimals(0, 30, places=1)
NUMBERS = st.sampled_from("ABCDEF")


@given(
    TENTHS,
    st.dictionaries(NUMBERS, TENTHS),
    st.sampled_from(Method),
    st.dictionaries(NUMBERS, st.integers(0, 60).map(Decimal)),
)
def test_shares_add_up_and_nobody_gets_more_than_they_asked(available, wanted, method, values):
    given = share(available, wanted, Sharing(method, values))
    assert sum(given.values()) == min(available, sum(wanted.values()))
    assert all(0 <= given[key] <= dk for key, dk in wanted.items())
