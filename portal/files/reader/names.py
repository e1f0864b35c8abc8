"""The usual other names of columns that several kinds share, likeliest first."""


def _names(text: str) -> tuple[str, ...]:
    return tuple(name.strip() for name in text.split(","))


_DATE = "date, day, flow date, flow day, gas date"
_FIRST = (
    "start date, begin date, first day, from, from date, effective date, effective, effective from, beg date"
)
_DK = "quantity, qty, volume, daily quantity, dk per day"

USUAL_NAMES = {
    "agreement": _names(
        "agreement number, agreement no, agreement id, contract, contract number, contract no, contract id, "
        "service agreement, account, account number, account no"
    ),
    "customer": _names("customer name, company, company name, name"),
    "tariff": _names("tariff code, rate schedule, rate code, schedule, rate"),
    "meter": _names("meter number, meter no, meter id, meter name, meter serial, meter serial number"),
    "receipt_point": _names("receipt point name, point, town border station, city gate, station, location"),
    "max_daily_dk": _names(
        "max daily, maximum daily, maximum daily quantity, max daily quantity, mdq, maximum"
    ),
    "email": _names("email address, mail, user"),
    "organization": _names("organisation, company, organization name, org"),
    "gas_day": _names(_DATE),
    "date": _names(
        "gas day, day, observation date, effective date, trade date, price date, flow date, week of, "
        "week ending, week, month, period, time period, as of"
    ),
    "month": _names("billing month, bill month, usage month, year month, period, date"),
    "start": _names(f"begin, {_FIRST}"),
    "begin": _names(f"start, begin gas day, start gas day, {_FIRST}"),
    "end": _names("end date, last day, end gas day, through, thru, to, to date, until, effective to"),
    "dk": _names(f"{_DK}, nomination, nominated, nominated quantity, received, receipt"),
    "allowed_dk": _names(f"allowed, allowed quantity, limit, {_DK}"),
    "series": _names("series name, price series, index"),
    "price": _names("value, spot price, index price, settle, settlement price, close, close last, rate"),
    "rate_per_dk": _names("rate, negotiated rate, price"),
    "btu_per_cf": _names("btu, heating value, btu content, heat content, hhv"),
    "community": _names("town, city, location, station name, station"),
    "normal": _names("normal hdd, hdd normal, normal degree days, normal heating degree days"),
    "actual": _names("actual hdd, hdd actual, actual degree days, hdd, heating degree days, htdd"),
    "unit": _names("units, uom, unit of measure, unit of measurement, usage unit, usage units"),
}

# A few dollars or a factor near 1, where three decimals are usual and thousands are not.
SMALL_NUMBERS = {"price", "rate_per_dk", "altitude_factor", "supercompressibility"}
PER_DK = {"price", "rate_per_dk"}
DOLLARS = {*PER_DK, "amount", "firm_amount", "pipeline_penalty"}
# Publishers head these with the name of what was measured.
MEASURES = {"price": ("price", "prices"), "quantity": ("usage", "use", "consumption", "volume", "quantity")}
