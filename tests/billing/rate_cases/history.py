"""A plant in Pierre on SD-81 that used 100 dk on each day of January 2025 and nominated 99."""

from tests.factories import central, make_agreement
from tests.portal.files.loading import load
from transport.tariffs.operations import shipped_sources

AT = central("2025-02-10 10:00")
PRICES = {
    "sd-wacog": 3,
    "ventura-monthly": 3,
    "sd-fuel": "0.02",
    "sd-conservation": "0.01",
    "sd-70-cost-of-gas": 5,
    "sd-71-cost-of-gas": 4,
}


def plant(number="A1", **terms):
    agreement = make_agreement(number, community="Pierre", **terms)
    reads = "".join(f"M-{number},2025-01-{day:02},100,dk\n" for day in range(1, 32))
    load("reads", f"meter,gas_day,quantity,unit\n{reads}", AT)
    load("nominations", f"agreement,begin,end,dk\n{number},2025-01-01,2025-01-31,99\n", AT, reason="History")
    load(
        "prices",
        "series,date,price\n" + "".join(f"{name},2025-01-01,{price}\n" for name, price in PRICES.items()),
        AT,
    )
    load("degree-days", "community,month,normal,actual\nPierre,2025-01,1200,1200\n", AT)
    return agreement


def proposal(old="rate = 0.378", new="rate = 0.400", code="SD-81"):
    """The shipped file with one change, taking effect in March 2025."""
    source = next(text for text in shipped_sources() if f"[tariffs.{code}]" in text)
    assert old in source
    return source.replace(old, new).replace("effective_from = 2013-12-01", "effective_from = 2025-03-01")
