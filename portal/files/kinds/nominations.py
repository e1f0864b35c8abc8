from portal.files.kit import Column, Kind, Layout, Type
from transport.nominations.operations import NOMINATORS, record_nominations
from transport.nominations.rules import Request

KIND = Kind(
    name="nominations",
    help="Gas asked for on each day. Later rows replace earlier ones for the days that they name.",
    order=50,
    roles=NOMINATORS,
    needs=["agreements"],
    options=["reason"],
    in_order=True,
    store=lambda actor, at, rows, options: record_nominations(actor, at, rows, options.reason or ""),
    layouts=[
        Layout(
            Request,
            [
                Column("agreement", help="The agreement's number."),
                Column("begin", Type.DAY, help="The first gas day."),
                Column("end", Type.DAY, help="The last gas day."),
                Column("dk", Type.NUMBER, "Dk a day. 0 cancels.", ["nominated", "nomination"], unit="dk"),
                Column(
                    "imbalance_dk",
                    Type.NUMBER,
                    "The part that clears an imbalance.",
                    required=False,
                    unit="dk",
                ),
            ],
            examples=[["A-100", "2025-01-01", "2025-01-31", "200", ""]],
        )
    ],
)
