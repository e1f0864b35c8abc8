"""Reads a tariff file. Its top level is one version, or what the versions under `[tariffs.CODE]` share."""

import tomllib
from collections.abc import Iterator
from decimal import Decimal
from functools import lru_cache
from typing import Any

from pydantic import ValidationError

from transport.refusals import Problem, Refusal, refuse_if_any
from transport.tariffs.schema import FORMAT, TariffVersion

MOST_CHARACTERS = 500_000
MOST_TARIFFS = 200

_MESSAGES = {
    "missing": "This is missing.",
    "extra_forbidden": "Citygate does not know this key. Check its spelling and the table that it is under.",
    "model_type": "This should be a table.",
    "dict_type": "This should be a table.",
    "tuple_type": "This should be a list in square brackets.",
    "decimal_parsing": "This should be a number, with no dollar or percent sign.",
    "decimal_type": "This should be a number.",
}
_PATTERNS = {
    "^[A-Z": "Use capital letters, digits and hyphens, such as SD-81.",
    "^[a-z": "Use small letters, digits and hyphens, such as sd-fuel.",
    "^[1-9": 'Write a fraction in quotes, such as "1/3".',
}


@lru_cache(maxsize=64)
def parse_tariffs(source: str) -> tuple[TariffVersion, ...]:
    """Every version in a file's text. Raises Refusal with each problem and its key."""
    document = _toml(source)
    stated = document.get("format")
    if isinstance(stated, int) and stated > FORMAT:
        raise Refusal(f"The file is in format {stated}, which needs a newer Citygate.", field="format")
    versions, problems = [], []
    for table in _tables(document):
        try:
            versions.append(TariffVersion.model_validate(table))
        except ValidationError as error:
            problems += [_problem(table.get("code"), dict(found)) for found in error.errors()]
    refuse_if_any(problems)
    return tuple(versions)


def _toml(source: str) -> dict[str, Any]:
    if len(source) > MOST_CHARACTERS:
        raise Refusal(f"A tariff file may hold {MOST_CHARACTERS:,} characters at most.")
    try:
        return tomllib.loads(source.removeprefix("\ufeff"), parse_float=Decimal)
    except (ValueError, ArithmeticError) as error:
        hint = " Use straight quotes, not curly ones." if "= “" in source else ""
        raise Refusal(f"This is not valid TOML: {error}.{hint}") from None
    except RecursionError:
        raise Refusal("The file's tables are nested too deeply.") from None


def _tables(document: dict[str, Any]) -> Iterator[dict[str, Any]]:
    if "tariffs" not in document:
        yield document
        return
    tariffs = document.pop("tariffs")
    if not (isinstance(tariffs, dict) and tariffs and all(isinstance(own, dict) for own in tariffs.values())):
        raise Refusal("Give each tariff a table of its own, such as [tariffs.SD-81].", field="tariffs")
    if len(tariffs) > MOST_TARIFFS:
        raise Refusal(f"A file may hold {MOST_TARIFFS} tariffs at most.", field="tariffs")
    for code, own in tariffs.items():
        yield _merged(document, own) | {"code": code}


def _merged(shared: dict[str, Any], own: dict[str, Any]) -> dict[str, Any]:
    """A tariff's keys replace shared ones, table by table. `false` drops what is shared."""
    merged = dict(shared)
    for key, value in own.items():
        if value is False and key in shared and not isinstance(shared[key], bool):
            del merged[key]
        elif isinstance(value, dict) and isinstance(shared.get(key), dict):
            merged[key] = _merged(shared[key], value)
        else:
            merged[key] = value
    return merged


def _problem(code: object, error: dict[str, Any]) -> Problem:
    steps = (str(step + 1) if isinstance(step, int) else step for step in error["loc"] if step != "[key]")
    key = ".".join(steps)
    message = _MESSAGES.get(error["type"])
    if error["type"] == "string_pattern_mismatch":
        message = _PATTERNS.get(error["ctx"]["pattern"][:5], "This holds a character that text cannot.")
    message = message or error["msg"].removeprefix("Value error, ").replace("Input should", "This should")
    place = ", ".join(part for part in (code if isinstance(code, str) else "", key) if part)
    return Problem(f"{place + ': ' if place else ''}{message.rstrip('.')}.", key or None)
