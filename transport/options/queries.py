from typing import Any

from transport.discovery import modules_named
from transport.options.models import OptionValue
from transport.options.rules import Option, Value


def option(wanted: Option[Value]) -> Value:
    text = OptionValue.objects.filter(key=wanted.key).values_list("text", flat=True).first()
    return wanted.parse(text or "")


def option_texts() -> dict[str, str]:
    """Every option that has been set, in one query. `Option.parse` reads each."""
    return dict(OptionValue.objects.values_list("key", "text"))


def declared_options(*packages: str) -> list[Option[Any]]:
    modules = [module for package in packages for module in modules_named(package, "options")]
    found = {
        item.key: item for module in modules for item in vars(module).values() if isinstance(item, Option)
    }
    return list(found.values())
