from billing.adjustments.pipeline_charges import KEEPERS, PipelineChargeRow, record_pipeline_charges
from portal.files.kit import Column, Kind, Layout, Type

KIND = Kind(
    name="pipeline-charges",
    help="Pipelines' charges for a receipt point and gas day, to be shared among the agreements there.",
    order=80,
    roles=KEEPERS,
    needs=["agreements"],
    store=lambda actor, at, rows, options: record_pipeline_charges(actor, at, rows),
    layouts=[
        Layout(
            PipelineChargeRow,
            [
                Column(
                    "reference", help="The pipeline's invoice.", aliases=["invoice", "invoice number", "ref"]
                ),
                Column("receipt_point", help="Where the charge arose."),
                Column("gas_day", Type.DAY, help="The gas day that it is for."),
                Column(
                    "kind",
                    Type.CHOICE,
                    help="What it is for, which decides each agreement's weight.",
                    aliases=["type"],
                    choices={"daily-imbalance": [], "nomination-variance": [], "overrun": []},
                ),
                Column(
                    "direction",
                    Type.CHOICE,
                    help="Who shares it: those who used more, those who used less, or both.",
                    choices={"over": [], "under": [], "both": []},
                ),
                Column("amount", Type.NUMBER, help="The whole charge, in dollars."),
                Column(
                    "firm_amount",
                    Type.NUMBER,
                    help="The part that belongs to the utility's own firm deliveries.",
                    required=False,
                ),
                Column("shipper", help="Only this shipper's or agent's customers share it.", required=False),
            ],
            examples=[["INV-1", "Pierre", "2025-01-05", "daily-imbalance", "over", "480.00", "130.00", ""]],
        )
    ],
)
