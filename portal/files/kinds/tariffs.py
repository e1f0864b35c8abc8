from portal.files.kit import Kind
from transport.actors import Role
from transport.tariffs.operations import EXAMPLE, load_tariffs

KIND = Kind(
    name="tariffs",
    help="Tariff versions in TOML. They take effect at once; a rate case shows their effect first.",
    order=10,
    roles=[Role.ADMIN],
    store=lambda actor, at, rows, options: load_tariffs(actor, at, rows[0]),
    suffix=".toml",
    example=EXAMPLE.read_text(encoding="utf-8"),
)
