from portal.files.kit import Column, Kind, Layout, Type
from transport.actors import Role
from transport.nominations.confirmations import ConfirmationRow, record_confirmations

KIND = Kind(
    name="confirmations",
    help="What the pipeline confirms for each shipper at a receipt point. Anything short is cut.",
    order=52,
    roles=[Role.GAS_SUPPLY],
    needs=["agreements", "nominations"],
    store=lambda actor, at, rows, options: record_confirmations(actor, at, rows),
    layouts=[
        Layout(
            ConfirmationRow,
            [
                Column("receipt_point", help="The receipt point's name."),
                Column("gas_day", Type.DAY, help="The gas day."),
                Column(
                    "shipper",
                    help="The shipper. Blank makes the row a limit on the whole point.",
                    required=False,
                ),
                Column("dk", Type.NUMBER, "Dk confirmed.", ["confirmed"], unit="dk"),
                Column("reason", help="Shown with each cut.", required=False),
            ],
            examples=[["Pierre", "2025-01-08", "Example Energy", "900", "Compressor outage"]],
        )
    ],
)
