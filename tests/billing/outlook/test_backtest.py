"""No test here may reach the database, and pytest-django fails one that tries."""

from datetime import datetime, timedelta
from io import StringIO

import pytest
from django.core.management import CommandError, call_command

from tests.transport.suggestions.making import days


def run(folder, *options):
    out = StringIO()
    call_command("backtest", str(folder), *options, stdout=out, stderr=StringIO())
    return {line.split()[0]: line.split()[1:] for line in out.getvalue().splitlines() if line}


def test_the_baseline_is_two_days_behind_and_priced_by_the_tiers(tmp_path):
    rows = [
        f"{one},{1000 if one.day >= 27 and one.month == 2 else 100}"
        for one in days("2025-02-01", "2025-04-15")
    ]
    (tmp_path / "mill.csv").write_text("\n".join(["gas_day,quantity", *rows]))
    found = run(tmp_path, "--unit", "dk", "--from", "2025-03", "--price", "2")
    # 1,800 dk over on 3,100: 155 dk each at 10%, 20% and 30% off, and 1,180 dk at 40% off.
    assert found["mill"][0::2] == ["1", "0", "$1,130.00", "1,800.0"]
    assert found["Meter-months"][-1] == "1"


def test_hourly_files_of_one_meter_are_joined_and_scaled(tmp_path):
    for year, start, hours in (
        (2024, datetime.fromisoformat("2024-12-20"), 12 * 24),
        (2025, datetime.fromisoformat("2025-01-01"), 33 * 24),
    ):
        rows = [f"{start + timedelta(hours=n)},{10 if n != 300 else 20}" for n in range(hours)]
        (tmp_path / f"north_{year}.csv").write_text("\n".join(["datetime,use [therm]", *rows]))
    found = run(tmp_path, "--timezone", "-06:00", "--scale", "20", "--from", "2025-01", "--to", "2025-01")
    # One extra dk, twenty times over, is missed on its own day and again two days later.
    assert (found["north"][:3], found["north"][-1]) == (["1", "1", "1"], "40.0")


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("gas_day,quantity,unit\n2025-01-01,lots,dk", [], "mill.csv, row 2"),
        ("gas_day,quantity,unit\n2025-01-01,5,Mcf", [], "--btu-per-cf"),
        ("gas_day,quantity,unit\n2025-01-01,5,dk", [], "No meter has a complete month"),
        ("gas_day,quantity,unit\n2001-01-01,5,dk", [], "not in force"),
        ("", ["--tariff", "SD-70"], "not a transportation tariff"),
    ],
)
def test_what_cannot_be_scored_is_named(tmp_path, text, options, message):
    (tmp_path / "mill.csv").write_text(text)
    with pytest.raises(CommandError, match=message):
        run(tmp_path, *options)
