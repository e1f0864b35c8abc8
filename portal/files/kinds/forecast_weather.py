from portal.files.kinds.weather import HIGH_AND_LOW
from portal.files.kit import Kind, Layout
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
                *HIGH_AND_LOW,
            ],
            examples=[["Pierre", "2025-01-16", "12", "-9"]],
        )
    ],
)
