from billing.ledger.payments import PaymentRow, record_payments
from portal.files.kit import Column, Kind, Layout, Type
from transport.actors import Role

KIND = Kind(
    name="payments",
    help="Payments received. Each goes to its customer's oldest charges first.",
    order=80,
    roles=[Role.BILLING],
    needs=["agreements"],
    store=lambda actor, at, rows, options: record_payments(actor, at, rows),
    layouts=[
        Layout(
            PaymentRow,
            [
                Column("agreement", help="Any agreement of the payer.", aliases=["account"], required=False),
                Column(
                    "customer",
                    help="The payer's name, in place of an agreement.",
                    aliases=["payer"],
                    required=False,
                ),
                Column(
                    "date",
                    Type.DAY,
                    "The day it arrived.",
                    ["payment date", "date received", "received", "paid on"],
                ),
                Column("amount", Type.NUMBER, "Dollars.", ["payment amount", "amount paid", "check amount"]),
                Column(
                    "reference",
                    help="The check's or transfer's number.",
                    aliases=["check number", "check no", "check", "trace number", "ref"],
                ),
            ],
            examples=[["A-100", "", "2025-02-20", "1250.00", "10441"]],
            one_of=[["agreement", "customer"]],
        )
    ],
)
