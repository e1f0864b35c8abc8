from datetime import date
from decimal import Decimal

import pytest

from tests.billing.charges.months import BOOK, varied
from transport.gas_day import Span
from transport.refusals import Refusal
from transport.tariffs.operations import EXAMPLE
from transport.tariffs.parsing import parse_tariffs
from transport.tariffs.rules import (
    TariffBook,
    eligibility_warnings,
    local_firm_tariffs,
    misfits,
    term_warnings,
)

SOURCE = EXAMPLE.read_text()


@pytest.mark.parametrize(
    ("code", "basic", "most", "least"),
    [
        ("ND-81", "450", "0.699", "0.102"),
        ("ND-82", "1800", "0.237", "0.061"),
        ("SD-81", "150", "0.378", "0.047"),
        ("SD-82", "230", "0.198", "0.036"),
        ("SD-86", "125", "2.598", "0.050"),
        ("SD-71", "150", "0.378", "0.047"),
        ("SD-85", "230", "0.198", "0.036"),
        ("SD-60", "0.28", "1.744", None),
        ("SD-70", "1.07", "1.302", None),
        ("SD-72", "1.07", "1.302", None),
        ("SD-64", "95", "0.062", None),
        ("SD-66", "0.15", "2.915", None),
        ("SD-76", "0.50", "2.598", None),
    ],
)
def test_shipped_rates_are_the_sheets(code, basic, most, least):
    (version,) = BOOK.versions(code)
    assert (version.basic.rate, version.max_rate) == (Decimal(basic), Decimal(most))
    assert version.min_rate == (least and Decimal(least))


def test_shipped_tariffs_fit_together_and_withdrawn_ones_end():
    assert list(misfits(TariffBook([]), BOOK)) == []
    codes = {
        day: {version.code for version in BOOK.in_force(day)}
        for day in (date(2013, 11, 30), date(2013, 12, 1))
    }
    assert codes[date(2013, 11, 30)] == {"SD-64", "SD-66", "SD-76", "SD-86"}
    assert not codes[date(2013, 11, 30)] & codes[date(2013, 12, 1)]


def test_a_tariff_overrides_and_drops_what_its_file_shares():
    sd_81, sd_86 = BOOK.versions("SD-81")[0], BOOK.versions("SD-86")[0]
    assert sd_86.cash_out == sd_81.cash_out and sd_86.fuel.series == "sd-fuel"
    assert sd_81.balancing and "balancing-charge" in sd_81.readings
    assert sd_86.balancing is None and "balancing-charge" not in sd_86.readings


def test_a_later_version_ends_the_one_before():
    later = varied("SD-81", effective_from=date(2026, 1, 1), effective_to=date(2026, 6, 30))
    book = BOOK.with_versions([later])
    assert book.version("SD-81", date(2025, 12, 31)).effective_from == date(2013, 12, 1)
    assert book.version("SD-81", date(2026, 6, 30)) == later
    assert book.version("SD-81", date(2026, 7, 1)) is None
    assert book.nearest("SD-81", date(2026, 7, 1)) == later


def test_windows_line_ends_and_a_byte_order_mark_change_nothing():
    assert parse_tariffs("\ufeff" + SOURCE.replace("\n", "\r\n")) == parse_tariffs(SOURCE)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("tolerance = 10", "tolerence = 10", "daily_cash_out.tolerence: Citygate does not know this key"),
        ("rate = 200.00", 'rate = "$200"', "basic.rate: This should be a number"),
        ("rate = 200.00", "rate = nan", "basic.rate"),
        ("rate = 200.00", "rate = 1e999999999999999999999", "not valid TOML"),
        ("rate = 200.00", "rate = -1", "basic.rate"),
        ("rate = 200.00, ", "", "Give either a rate or a series"),
        ("minimum = 0.050", "minimum = 0.5", "A minimum needs a rate at or above it"),
        ("up_to = 10, percent = 90", "up_to = 5, percent = 90", "above the one before"),
        ("{ percent = 80 }", "{ up_to = 50, percent = 80 }", "the last has none"),
        ("tolerance = 10", "tolerance = 20", "above the tolerance"),
        ("America/Chicago", "Denver", "such as America/Denver"),
        ("format = 1", "format = 2", "needs a newer Citygate"),
        ('state = "SD"', "state = “SD”", "straight quotes"),
        ('service = "transportation"', 'service = "sales"', "needs these tables too: gas"),
        ("effective_from = 2013-12-01", "effective_from = 0001-01-01", "effective_from"),
        (
            "effective_from = 2013-12-01",
            "effective_from = 2013-12-01\neffective_to = 2013-01-01",
            "is before",
        ),
        ('"EXAMPLE-DAILY"', '"my tariff"', "Use capital letters"),
        ("11:30:00 }", "11:30:00, flows_from = 14:00:00 }", "The first cycle covers the whole gas day"),
    ],
)
def test_a_mistake_is_named(old, new, message):
    assert old in SOURCE
    with pytest.raises(Refusal, match=message):
        parse_tariffs(SOURCE.replace(old, new))


def test_eligibility_warns_of_what_is_known():
    sd_81, sd_86 = BOOK.versions("SD-81")[0], BOOK.versions("SD-86")[0]
    assert eligibility_warnings(sd_81) == eligibility_warnings(sd_81, yearly_dk=Decimal(40_000)) == []
    assert eligibility_warnings(sd_81, yearly_dk=Decimal(40_001)) == [
        "SD-81 is for use up to 40,000 dk a year."
    ]
    assert eligibility_warnings(sd_86, community="pierre") == []
    assert len(eligibility_warnings(sd_86, community="Lead", input_btu_per_hour=2_500_000)) == 2


def test_rate_72_asks_for_a_year():
    seasonal, first = BOOK.versions("SD-72")[0], date(2025, 3, 1)
    assert term_warnings(seasonal, Span(first, date(2026, 2, 28))) == []
    assert term_warnings(seasonal, Span(first, date(2026, 2, 27))) == [
        "SD-72 needs a term of 12 months or more."
    ]


def test_wahpeton_has_firm_tariffs_of_its_own():
    nd_81, day = BOOK.versions("ND-81")[0], date(2025, 3, 1)
    assert local_firm_tariffs(BOOK, nd_81, "wahpeton", day) == ["ND-62", "ND-73"]
    assert local_firm_tariffs(BOOK, nd_81, "Minot", day) == []
