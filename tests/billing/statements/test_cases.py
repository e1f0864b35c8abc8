"""Made-up months from files to exported lines. Each expected.csv comes from a separate calculator."""

import csv
from collections import defaultdict
from decimal import Decimal
from io import StringIO
from pathlib import Path

import pytest
from django.core.management import CommandError, call_command

from tests.billing.statements.months import priced, served

CASES = Path(__file__).parents[2] / "cases"


def run(*words):
    output = StringIO()
    call_command(*words, stdout=output, stderr=StringIO())
    return output.getvalue()


def totals(text):
    found = defaultdict(Decimal)
    for row in csv.DictReader(StringIO(text.lstrip("\ufeff"))):
        found[row["agreement"], row["charge"]] += Decimal(row["amount"])
    return found


@pytest.mark.parametrize("case", sorted(path.name for path in CASES.iterdir() if path.is_dir()))
def test_a_case_matches_to_the_cent(db, case):
    (folder,) = (path for path in (CASES / case).iterdir() if path.is_dir())
    run("load", str(folder), "--reason", "history")
    assert "0 blocked" in run("settle", folder.name)
    lines = run("export", "lines", "--month", folder.name)
    assert totals(lines) == totals((CASES / case / "expected.csv").read_text())


def test_settle_names_the_blocked_and_settles_the_rest(db):
    served("A1"), served("A2", days=29)
    priced()
    with pytest.raises(CommandError, match=r"^A2: There is no read for 2025-01-30 to 2025-01-31\.$"):
        run("settle", "2025-01")
    rows = list(csv.reader(StringIO(run("export", "lines", "--month", "2025-01").lstrip("\ufeff"))))
    assert [row[:5] for row in rows] == [
        ["agreement", "charge", "dk", "price", "amount"],
        ["A1", "basic", "", "", "150.00"],
        ["A1", "transport", "3100", "0.378", "1171.80"],
        ["A1", "fuel", "3100", "0.01", "31.00"],
    ]


def test_settle_says_how_to_write_a_month(db):
    with pytest.raises(CommandError, match="Write it as YYYY-MM"):
        run("settle", "January")
