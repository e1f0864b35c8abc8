from billing.prices.operations import KEEPERS, PriceRow, record_prices
from portal.files.kit import Column, Kind, Layout, Type

KIND = Kind(
    name="prices",
    help="WACOG, index prices, fuel, cost of gas and every other price series.",
    order=40,
    roles=KEEPERS,
    store=lambda actor, at, rows, options: record_prices(actor, at, rows),
    layouts=[
        Layout(
            PriceRow,
            [
                Column("series", help="The series' name, such as sd-wacog.", option="series"),
                Column(
                    "date",
                    Type.DAY,
                    help="The date of the price. A monthly one may have any day of its month.",
                ),
                Column(
                    "price",
                    Type.NUMBER,
                    help="Dollars per dk, unless the series says otherwise.",
                    skip_blank=True,
                ),
            ],
            examples=[["sd-wacog", "2025-01-01", "3.912"], ["ventura-monthly", "2025-01-01", "4.05"]],
        )
    ],
)
