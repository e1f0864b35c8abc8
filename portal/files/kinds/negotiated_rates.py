from portal.files.kit import Column, Kind, Layout, Type
from transport.actors import STAFF
from transport.agreements.rates import RateRow, record_negotiated_rates

KIND = Kind(
    name="negotiated-rates",
    help="Rates below the tariff's maximum. Days without one pay the maximum.",
    order=35,
    roles=STAFF,
    needs=["agreements"],
    store=lambda actor, at, rows, options: record_negotiated_rates(actor, at, rows),
    layouts=[
        Layout(
            RateRow,
            [
                Column("agreement"),
                Column("start", Type.DAY),
                Column("end", Type.DAY),
                Column(
                    "rate_per_dk", Type.NUMBER, "Dollars", ["rate", "negotiated rate", "price"], unit="dk"
                ),
            ],
            [["A-100", "2025-01-01", "2025-12-31", "0.150"]],
        )
    ],
)
