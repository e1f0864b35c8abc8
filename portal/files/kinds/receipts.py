from portal.files.kit import Column, Kind, Layout, Type
from transport.actors import Role
from transport.nominations.receipts import ReceiptRow, record_receipts

KIND = Kind(
    name="receipts",
    help="Gas that the pipeline reports for each agreement. A day with no row counts as scheduled.",
    order=55,
    roles=[Role.GAS_SUPPLY, Role.BILLING],
    needs=["agreements"],
    store=lambda actor, at, rows, options: record_receipts(actor, at, rows),
    layouts=[
        Layout(
            ReceiptRow,
            [
                Column("agreement", help="The agreement's number."),
                Column("gas_day", Type.DAY, help="The gas day."),
                Column("dk", Type.NUMBER, "Dk received. 0 means that none came.", ["received"], unit="dk"),
            ],
            examples=[["A-100", "2025-01-08", "60"]],
        )
    ],
)
