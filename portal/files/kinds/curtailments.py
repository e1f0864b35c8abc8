from portal.files.kit import Column, Kind, Layout, Type
from transport.actors import Role
from transport.curtailments.loading import OrderRow, record_orders

KIND = Kind(
    name="curtailments",
    help="Orders for whole gas days. Past orders send no notices; those that are not over do.",
    order=70,
    roles=[Role.GAS_SUPPLY],
    needs=["agreements"],
    store=lambda actor, at, rows, options: record_orders(actor, at, rows),
    layouts=[
        Layout(
            OrderRow,
            [
                Column(
                    "order", help="The order's name", aliases=["order name", "order number", "curtailment"]
                ),
                Column("agreement"),
                Column("begin", Type.DAY),
                Column("end", Type.DAY),
                Column(
                    "allowed_dk",
                    Type.NUMBER,
                    "A day, above the firm quantity",
                    ["allowed", "allowance", "allowed quantity", "limit"],
                    unit="dk",
                ),
                Column(
                    "pipeline_penalty",
                    Type.NUMBER,
                    "Dollars that this agreement's failure cost the utility",
                    required=False,
                ),
            ],
            [["COLD-1", "A-100", "2025-01-18", "2025-01-20", "80", ""]],
        )
    ],
)
