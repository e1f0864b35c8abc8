from portal.files.kit import Column, Kind, Layout, Type
from transport.weather.operations import KEEPERS, WeatherRow, record_weather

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
                Column(
                    "community", help="As on the agreements.", aliases=["town", "city", "name", "station"]
                ),
                Column("date", Type.DAY, help="The calendar day."),
                Column("high", Type.NUMBER, help="In °F.", aliases=["tmax", "max", "maximum", "max temp"]),
                Column("low", Type.NUMBER, help="In °F.", aliases=["tmin", "min", "minimum", "min temp"]),
                Column(
                    "normal",
                    Type.NUMBER,
                    help="The day's normal degree days, where no monthly normal is loaded.",
                    aliases=["normal degree days", "normal hdd"],
                    required=False,
                ),
            ],
            examples=[["Pierre", "2025-01-01", "28", "9", "43"]],
        )
    ],
)
