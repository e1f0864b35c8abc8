from portal.files.kit import Column, Kind, Layout, Type
from transport.suggestions.weather import ForecastWeatherRow, record_forecast_weather
from transport.weather.operations import KEEPERS

KIND = Kind(
    name="weather-forecast",
    help="Highs and lows expected for the coming days. They shape forecasts of use, and never a statement.",
    order=40,
    roles=KEEPERS,
    store=lambda actor, at, rows, options: record_forecast_weather(actor, at, rows),
    layouts=[
        Layout(
            ForecastWeatherRow,
            [
                Column(
                    "community", help="As on the agreements.", aliases=["town", "city", "name", "station"]
                ),
                Column("date", Type.DAY, help="The calendar day."),
                Column("high", Type.NUMBER, help="In °F.", aliases=["tmax", "max", "maximum", "max temp"]),
                Column("low", Type.NUMBER, help="In °F.", aliases=["tmin", "min", "minimum", "min temp"]),
            ],
            examples=[["Pierre", "2025-01-16", "12", "-9"]],
        )
    ],
)
