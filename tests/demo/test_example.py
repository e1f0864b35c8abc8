"""The README's three commands, on examples/first-month. The amounts are worked out from the tariffs."""

import csv
import io
from decimal import Decimal

import pytest
from django.conf import settings
from django.core.management import call_command

EXPECTED = [
    # SD-81. It used 3,100 dk and 31 × 88 = 2,728 arrived: 372 short, in slices of 5% of use (155 dk).
    # The price is the greater of WACOG, 3.80, and the index, 4.00.
    ("T-1", "basic", "150.00"),
    ("T-1", "transport", "1171.80"),  # 3,100 × 0.378
    ("T-1", "fuel", "62.00"),  # 3,100 × 0.02
    ("T-1", "overtake", "620.00"),  # 155 × 4.00
    ("T-1", "overtake", "682.00"),  # 155 × 4.00 × 110%
    ("T-1", "overtake", "297.60"),  # 62 × 4.00 × 120%
    # ND-82. It used 15,500 dk and 15 × 520 + 16 × 550 = 16,600 arrived: 1,100 long, in slices of 775 dk.
    # The price is the lesser of WACOG, 3.70, and the mean of eight weekly prices, 28.80 ÷ 8 = 3.60.
    ("T-2", "basic", "1800.00"),
    ("T-2", "transport", "3673.50"),  # 15,500 × 0.237
    ("T-2", "undertake", "-2790.00"),  # 775 × 3.60
    ("T-2", "undertake", "-994.50"),  # 325 × 3.60 × 85%
]


def run(*words):
    out = io.StringIO()
    call_command(*words, stdout=out, stderr=io.StringIO())
    return out.getvalue()


@pytest.mark.django_db
def test_the_example_folder_settles_to_the_tariffs_amounts():
    run("load", str(settings.BASE_DIR / "examples/first-month"), "--reason", "Loading history")
    run("settle", "2025-01")
    lines = csv.DictReader(io.StringIO(run("export", "lines", "--month", "2025-01")))
    found = [(line["agreement"], line["charge"], Decimal(line["amount"])) for line in lines]
    assert sorted(found) == sorted((number, charge, Decimal(amount)) for number, charge, amount in EXPECTED)
