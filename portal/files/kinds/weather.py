from portal.files.kit import Column, Kind, Layout, Type
from transport.weather.operations import KEEPERS, WeatherRow, record_weather


def _temperature(name: str, short: str, long: str) -> Column:
    others = [f"{word} {noun}" for word in (short, long, name) for noun in ("temp", "temperature", "temp f")]
    return Column(name, Type.NUMBER, help="In °F.", aliases=[f"t{short}", short, long, *others], unit="°F")


HIGH_AND_LOW = [
    Column("community", help="As on the agreements.", aliases=["town", "city", "name", "station"]),
    Column("date", Type.DAY, help="The calendar day."),
    _temperature("high", "max", "maximum"),
    _temperature("low", "min", "minimum"),
]

KIND = Kind(
    name="weather",
    help="A weather station's daily highs and lows, for degree days and forecasts of use.",
    order=40,
    roles=KEEPERS,
    store=lambda actor, at, rows, options: record_weather(actor, at, rows),
    layouts=[
        Layout(
            WeatherRow,
            [
                *HIGH_AND_LOW,
                Column(
                    "normal",
                    Type.NUMBER,
                    help="The day's normal degree days, where no monthly normal is loaded.",
                    aliases=["normal degree days", "normal hdd"],
                    required=False,
                    unit="°F",
                ),
            ],
            examples=[["Pierre", "2025-01-01", "28", "9", "43"]],
        )
    ],
)
