"""Temperatures are in °F. A file that says otherwise is refused, because its figures would look right."""

import re

FAHRENHEIT = "°F"
CELSIUS = re.compile(r"℃|celsius|centigrade|(?<![a-z])(deg(rees)?)?[ _]?c(?![a-z])|\bmetric\b", re.I)
DEGREES = re.compile(r"\s*(℉|[°º˚]\s*F?|(deg(rees)?\s*)?F)\s*$", re.I)
IN_CELSIUS = "is in °C, and must be in °F. Convert it."


def in_celsius(text: str) -> bool:
    return bool(CELSIUS.search(text[:300]))


def without_degrees(text: str) -> str:
    return DEGREES.sub("", text) if len(text) < 40 else text
