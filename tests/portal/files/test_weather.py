from datetime import date
from decimal import Decimal

import pytest

from tests.portal.files.reading import reading, values

CLEAN = "community,date,high,low\nPierre,2025-01-13,5,-17.5\n"


@pytest.mark.parametrize("kind", ["weather", "weather-forecast"])
@pytest.mark.parametrize(
    "text",
    [
        '"STATION","NAME","DATE","TMAX","TMIN"\n"USW1","Pierre","2025-01-13","5","-17.5"',
        "Daily summary\n\nTown;Date;Max Temperature (°F);Min Temperature (°F)\nPierre;13.01.2025;5;-17,5",
        CLEAN.replace("5,-17.5", "5°F,\N{MINUS SIGN}17.5 °"),
        CLEAN.replace("-17.5", "(17.5)"),
        CLEAN.replace("low\n", "low\n,,°F,°F\n"),
    ],
)
def test_temperatures_however_they_were_saved(kind, text):
    (row,) = values(kind, text)
    assert row[:4] == ("Pierre", date(2025, 1, 13), 5, Decimal("-17.5"))


@pytest.mark.parametrize(
    "text",
    [
        CLEAN.replace("high,low", "High (°C),Low (°C)"),
        CLEAN.replace("high,low", "tmax [degC],tmin [degC]"),
        CLEAN.replace("low\n", "low\n,,°C,°C\n"),
        CLEAN.replace("-17.5", "-17.5 °C"),
        CLEAN.replace("low", "low,units").replace("-17.5", "-17.5,C"),
    ],
)
def test_celsius_is_never_taken_for_fahrenheit(text):
    assert "is in °C, and must be in °F" in reading("weather", text).problems[0].message
