"""The installed version of everything that pyproject.toml needs. `make pins` writes them out."""

import tomllib
from importlib.metadata import distribution
from pathlib import Path

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

ROOT = Path(__file__).resolve().parent.parent
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
OLDEST = {"python_version": "3.11", "python_full_version": "3.11.0"}  # it needs the most
HEADING = "# Written by `make pins` from pyproject.toml.\n"


def pins(declared):
    """With what each needs in turn."""
    found, seen = {}, set()
    waiting = [Requirement(text) for text in declared]
    while waiting:
        requirement = waiting.pop()
        name = canonicalize_name(requirement.name)
        installed = distribution(name)
        assert installed.version in requirement.specifier, f"{installed.version} is not {requirement}"
        found[name] = installed.version
        for extra in {"", *requirement.extras}:
            if (name, extra) not in seen:
                seen.add((name, extra))
                needs = map(Requirement, installed.requires or [])
                waiting += [
                    need
                    for need in needs
                    if not need.marker or need.marker.evaluate({**OLDEST, "extra": extra})
                ]
    return {f"{name}=={version}" for name, version in found.items()}


def wanted():
    product = pins(PROJECT["dependencies"])
    tools = pins(PROJECT["optional-dependencies"]["dev"]) - product
    return {
        "requirements.txt": sorted(product),
        "requirements-dev.txt": ["-r requirements.txt", *sorted(tools)],
    }


if __name__ == "__main__":
    for file, lines in wanted().items():
        (ROOT / file).write_text(HEADING + "\n".join(lines) + "\n")
