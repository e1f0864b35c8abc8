from portal.files.kit import Column, Kind, Layout, Type
from transport.metering.heating import record_heating_values
from transport.metering.operations import METER_STAFF
from transport.metering.rows import HeatingValueRow

KIND = Kind(
    name="heating-values",
    help="Btu per cubic foot at each receipt point, for meters that read volume. Each stands until the next.",
    order=40,
    roles=METER_STAFF,
    needs=["agreements"],
    store=lambda actor, at, rows, options: record_heating_values(actor, at, rows),
    layouts=[
        Layout(
            HeatingValueRow,
            [
                Column("receipt_point", help="As on the agreements."),
                Column("date", Type.DAY, help="The first gas day that it applies to.", aliases=["gas day"]),
                Column(
                    "btu_per_cf",
                    Type.NUMBER,
                    help="Btu per cubic foot at 14.73 psia and 60 °F.",
                    aliases=["btu/cf", "btu/scf", "btu per cubic foot", "btu", "heating value", "hhv"],
                ),
            ],
            examples=[["Pierre", "2025-01-01", "1022"]],
        )
    ],
)
