from portal.files.kit import Column, Kind, Layout, Type
from transport.weather.operations import KEEPERS, DegreeDaysRow, record_degree_days

KIND = Kind(
    name="degree-days",
    help="Normal and actual heating degree days by community and month, for the weather adjustment.",
    order=40,
    roles=KEEPERS,
    store=lambda actor, at, rows, options: record_degree_days(actor, at, rows),
    layouts=[
        Layout(
            DegreeDaysRow,
            [
                Column("community", help="As on the agreements.", aliases=["town", "city"]),
                Column("month", Type.MONTH, help="The calendar month."),
                Column(
                    "normal",
                    Type.NUMBER,
                    help="The month's normal degree days.",
                    aliases=["normal degree days", "normal hdd"],
                    unit="°F",
                ),
                Column(
                    "actual",
                    Type.NUMBER,
                    help="The month's actual degree days.",
                    aliases=["actual degree days", "actual hdd"],
                    unit="°F",
                ),
            ],
            examples=[["Pierre", "2025-01", "1215", "1120"]],
        )
    ],
)
