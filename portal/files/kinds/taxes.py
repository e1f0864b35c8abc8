from billing.adjustments.taxes import TaxRow, record_taxes
from portal.files.kit import Column, Kind, Layout, Type
from transport.actors import Role

KIND = Kind(
    name="taxes",
    help="Local taxes on bills, by community.",
    order=40,
    roles=[Role.BILLING],
    store=lambda actor, at, rows, options: record_taxes(actor, at, rows),
    layouts=[
        Layout(
            TaxRow,
            [
                Column("community", help="As on the agreements.", aliases=["town", "city"]),
                Column("name", help="What the statement calls it.", aliases=["tax"]),
                Column("percent", Type.NUMBER, help="Of the bill: 2 means 2%."),
                Column("start", Type.DAY, help="It replaces an earlier rate of the same name from this day."),
                Column("end", Type.DAY, help="Its last day, if it is repealed.", required=False),
            ],
            examples=[["Pierre", "Franchise fee", "2", "2025-01-01", ""]],
        )
    ],
)
