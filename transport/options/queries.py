from typing import Any

from django.db.models import TextField

from transport.discovery import modules_named
from transport.options.models import OptionValue
from transport.options.rules import Option, Value
from transport.prepared import Prepared, Slot

_TEXT = Prepared(OptionValue.objects.filter(key=Slot("key", TextField())).values_list("text"))


def option(wanted: Option[Value]) -> Value:
    rows = _TEXT(key=wanted.key)
    return wanted.parse(rows[0][0] if rows else "")


def option_texts() -> dict[str, str]:
    """Every option that has been set, in one query. `Option.parse` reads each."""
    return dict(OptionValue.objects.values_list("key", "text"))


def declared_options(*packages: str) -> dict[str, list[Option[Any]]]:
    """By the heading of the module that declares them: its HEADING, or else its subject's name."""
    groups: dict[str, list[Option[Any]]] = {}
    modules = [module for package in packages for module in modules_named(package, "options")]
    for module in sorted(modules, key=lambda module: module.__package__ != __package__):
        heading = getattr(module, "HEADING", module.__name__.split(".")[1].replace("_", " ").capitalize())
        groups.setdefault(heading, []).extend(
            item for item in vars(module).values() if isinstance(item, Option)
        )
    return groups
