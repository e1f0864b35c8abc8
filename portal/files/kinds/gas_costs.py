from billing.gas_cost.inputs import InputRow, record_inputs
from billing.prices.operations import KEEPERS
from portal.files.kit import Column, Kind, Layout, Type

KIND = Kind(
    name="gas-costs",
    help="The figures behind the cost-of-gas worksheets and Account 191.",
    order=40,
    roles=KEEPERS,
    store=lambda actor, at, rows, options: record_inputs(actor, at, rows),
    layouts=[
        Layout(
            InputRow,
            [
                Column(
                    "month",
                    Type.MONTH,
                    help="Of the worksheet or the account. For a balance, the month that it ends.",
                ),
                Column(
                    "item",
                    help="Such as gas-price. Each worksheet offers its own items as a file to fill in.",
                ),
                Column("state", required=False, help="Blank for a figure of the whole system."),
                Column(
                    "rate",
                    required=False,
                    help="Such as SD-70, for a figure of one rate.",
                    aliases=["tariff", "class"],
                ),
                Column(
                    "value",
                    Type.NUMBER,
                    help="Dollars, dk, dollars a dk or percent, by the item.",
                    aliases=["amount"],
                    skip_blank=True,
                ),
            ],
            examples=[
                ["2025-10", "gas-price", "", "", "3.125"],
                ["2025-10", "mddq", "SD", "", "50000"],
                ["2025-10", "deliveries", "SD", "SD-70", "2000000"],
            ],
        )
    ],
)
