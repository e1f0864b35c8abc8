"""The kinds of file. A module here declares one as `KIND`; see `portal.files.kit`."""

from functools import cache

from portal.files.kit import Kind
from transport.discovery import modules_of


@cache
def all_kinds() -> dict[str, Kind]:
    """By name, in the order that a folder loads."""
    found: list[Kind] = [module.KIND for module in modules_of(__name__)]
    return {kind.name: kind for kind in sorted(found, key=lambda kind: (kind.order, kind.name))}
