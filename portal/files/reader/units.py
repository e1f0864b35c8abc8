"""Units of gas as headers and cells spell them."""

import re
import unicodedata

ENERGY = ("dk", "therm", "kWh")
SPELLINGS = {
    "dk": "dk|dkt|dths?|mmbtus?|de[ck]atherms?|million btu",
    "therm": "therms?|thms?",
    "kWh": "kwh|kilowatt hours?",
    "Mcf": "mcf|mscf|thousand cubic feet|1 ?000 (?:cubic feet|cf|ft3)",
    "Ccf": "ccf|hcf|cscf|hundred cubic feet|100 (?:cubic feet|cf|ft3)",
    "cf": "cf|scf|ft3|cu ft|cuft|cubic f(?:ee|oo)t",
    # Not ours, and known only so that they are refused by name.
    "m³": "[sn]?m3|cubic met(?:er|re)s?",
    "GJ": "gj|gigajoules?",
    "MJ": "mj",
    "MWh": "mwh",
    "Wh": "wh",
    "kW": "kw",
    "MMcf": "mms?cf|million cubic feet",
    "MDth": "mdth|mdk",
    "kBtu": "kbtu|mbtu",
    "gallons": "gal|gallons?",
}
OURS = tuple(SPELLINGS)[:6]
ANY_UNIT = re.compile(r"\b(?:" + "|".join(f"({spellings})" for spellings in SPELLINGS.values()) + r")\b")


def words(text: str) -> str:
    """Lower case, with single spaces for all punctuation."""
    return " ".join(re.findall(r"[^\W_]+", unicodedata.normalize("NFKC", text[:300]).casefold()))


def _unit(found: re.Match[str] | None) -> str | None:
    return list(SPELLINGS)[found.lastindex - 1] if found and found.lastindex else None


def unit_spelled(text: str) -> str | None:
    return _unit(ANY_UNIT.fullmatch(words(text)))


def unit_within(text: str) -> str | None:
    return _unit(ANY_UNIT.search(words(text)))
