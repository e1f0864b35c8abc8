"""Units of gas as headers and cells spell them."""

import re
import unicodedata

ENERGY = ("dk", "therm", "kWh")
SPELLINGS = {
    "dk": "dk|dkt|dths?|mmbtus?|de[ck]atherms?|million btu",
    "therm": "therms?|thms?",
    "kWh": "kwh|kilowatt hours?",
    "Mcf": "mcf|mscf|kcf|thousand cubic feet|1 ?000 (?:cubic feet|cf|ft3)",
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
    "litres": "lit(?:er|re)s?",
    "barrel": "bbl|barrels?",
}
OURS = tuple(SPELLINGS)[:6]
ANY_UNIT = re.compile(r"\b(?:" + "|".join(f"({spellings})" for spellings in SPELLINGS.values()) + r")\b")
# Beside a unit, as in Usage (thousand therms) or Volume (cf x 100).
SCALE = re.compile(r"\b(?:(hundred|thousand|million)s?|x ?(1 ?0[0 ]*)|(10[0 ]*)[xs]|(000)s?)\b")


def words(text: str) -> str:
    """Lower case, with single spaces for all punctuation."""
    return " ".join(re.findall(r"[^\W_]+", unicodedata.normalize("NFKC", text[:300]).casefold()))


def _unit(found: re.Match[str] | None) -> str | None:
    return list(SPELLINGS)[found.lastindex - 1] if found and found.lastindex else None


def unit_spelled(text: str) -> str | None:
    """The text is a unit and nothing else, though perhaps twice over: ccf (hundred cubic feet)."""
    spoken = words(text)
    units = set(map(_unit, ANY_UNIT.finditer(spoken)))
    return units.pop() if len(units) == 1 and not ANY_UNIT.sub("", spoken).strip() else None


def unit_within(text: str) -> str | None:
    """A multiple of a unit is another unit, so that it is never taken for the plain one."""
    spoken = words(re.sub(r"[×*]|\((?=10+ )", " x ", text[:300]))
    unit = _unit(ANY_UNIT.search(spoken))
    if not unit or not (scale := SCALE.search(ANY_UNIT.sub("", spoken))):
        return unit
    times = next(filter(None, scale.groups())).replace(" ", "")
    times = {"hundred": "100", "thousand": "1000", "000": "1000", "million": "1000000"}.get(times, times)
    return unit_spelled(f"{times} {unit}") or f"{unit} × {int(times):,}"
