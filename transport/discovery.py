"""Finds the parts of a package, so that adding a subject or a page area edits no central list."""

from importlib import import_module
from importlib.util import find_spec
from pkgutil import iter_modules
from types import ModuleType


def modules_of(package: str) -> list[ModuleType]:
    """Every module and subpackage directly inside `package`, by name."""
    return [
        import_module(f"{package}.{found.name}") for found in iter_modules(import_module(package).__path__)
    ]


def modules_named(package: str, name: str) -> list[ModuleType]:
    """The module called `name` in each subpackage that has one."""
    paths = (
        f"{package}.{found.name}.{name}"
        for found in iter_modules(import_module(package).__path__)
        if found.ispkg
    )
    return [import_module(path) for path in paths if find_spec(path)]
