"""The way in for a table of reads: settles its figures and their units, and then has its rows sorted."""

import re

from portal.files.kit import Batch
from portal.files.reader.findings import Unreadable, listed, quoted, rows_named
from portal.files.reader.headers import Heading
from portal.files.reader.reads.sorter import CONDITIONS, ClocksOf, Sorter
from portal.files.reader.reads.times import ENDS, STARTS, find_times
from portal.files.reader.table import Table
from portal.files.reader.units import OURS, unit_spelled
from transport.metering.units import UNITS

BLANK_READ = "There is no number here, and a blank is never taken as 0. Fill it in, or skip blank reads."
VAGUE = re.compile(r"vol|value|total|column", re.I)
# As units these would be looked for in every heading, where they name heating values and meter sizes.
FLOWS = {"cfh": "cf", "scfh": "cf", "ccfh": "Ccf", "mcfh": "Mcf", "mcfd": "Mcf", "mscfd": "Mcf"}
FOREIGN = re.compile(r"(?<!million )\b(btus?|lbs?|kg|joules?)\b")


def sort_reads(table: Table, clocks_of: ClocksOf) -> list[Batch]:
    _keep_gas(table)
    _keep_good(table)
    chosen = table.header.chosen.get("register")
    figure = "register" if chosen or "quantity" not in table.columns else "quantity"
    table.columns.pop("register" if figure == "quantity" else "quantity", None)
    _settle_blanks(table, figure)
    _settle_units(table, figure)
    _settle_extras(table, figure)
    _refuse_multiplied_dials(table, figure)
    if not table.numbers:
        return []
    _refuse_running_total(table, figure)
    sorter = Sorter(table, figure, clocks_of)
    if figure == "quantity" and table.columns.keys().isdisjoint((*STARTS, *ENDS)):
        sorter.months()
    else:
        sorter.sort(find_times(table))
    return sorter.batches


def _keep_gas(table: Table) -> None:
    services = table.columns.pop("service", ())
    others = {service for service in set(services) if re.search("electric|water", service or "", re.I)}
    if indexes := [index for index, service in enumerate(services) if service in others]:
        if len(indexes) == len(services):
            raise Unreadable(
                f"These reads are of {quoted(min(others))}, not gas.", column=table.title("service")
            )
        table.note(f"Left out as not gas: {rows_named([table.numbers[index] for index in indexes])}.")
        table.drop(set(indexes))


def _keep_good(table: Table) -> None:
    """A control system fills a lost reading with 0, or the one before, and marks its quality bad."""
    marks = table.columns.get("estimated", ())
    bad = {mark for mark in set(marks) if mark and re.match(r"(bad|invalid|missing|no data)\b", mark, re.I)}
    if indexes := [index for index, mark in enumerate(marks) if mark in bad]:
        table.note(f"Left out as marked bad: {rows_named([table.numbers[index] for index in indexes])}.")
        table.drop(set(indexes))


def _settle_blanks(table: Table, figure: str) -> None:
    blanks = [index for index, value in enumerate(table.columns[figure]) if value is None]
    if blanks and table.options.skip_blanks:
        table.note(f"Left out with no {figure}: {rows_named([table.numbers[index] for index in blanks])}.")
        table.drop(set(blanks))
    else:
        table.refuse(dict.fromkeys(blanks, BLANK_READ), figure, "skip_blanks")


def _refuse_running_total(table: Table, figure: str) -> None:
    """Correctors head a cumulative register Volume, just as they do an hour's use."""
    if figure != "quantity" or figure in table.header.chosen or not VAGUE.search(table.title(figure)):
        return
    values = table.columns[figure]
    in_order = sorted(values)
    if len(set(values)) >= 12 and values in (in_order, in_order[::-1]):
        message = "These figures only rise, like a dial's. Choose this column as register, or as quantity."
        raise Unreadable(message, column=table.title(figure), option="columns")


def _refuse_multiplied_dials(table: Table, figure: str) -> None:
    """Use comes with its multiplier applied, and a dial's reading does not."""
    multipliers = table.columns.pop("multiplier", ())
    other = next((each for each in multipliers if each and not re.fullmatch(r"1([.,]0*)?", each)), None)
    if other and figure == "register":
        raise Unreadable(
            f"This dial has a multiplier of {quoted(other)}. Give the unit that one step of the dial "
            "stands for, such as Ccf, and leave this column out.",
            column=table.title("multiplier"),
            option="columns",
        )


def _headed_unit(head: Heading) -> str | None:
    flow = next((FLOWS[word] for word in head.spoken.split() if word in FLOWS), None)
    foreign = FOREIGN.search(head.spoken)
    return head.unit or flow or (foreign[0].replace("btu", "Btu") if foreign else None)


def _settle_units(table: Table, figure: str) -> None:
    """The file's own word, in a cell, a column or the heading, outranks the sender's."""
    headed = _headed_unit(table.header.of(figure)) if figure in table.header.places else None
    typed = table.typed_units.get(figure)
    given = table.columns.get("unit") or [None] * len(table.numbers)
    if "unit" not in table.header.places and (headed or typed):
        offered = next(iter(given), None)
        if offered and headed and unit_spelled(offered) != headed:
            table.note(f"The file says that it is in {headed}, so the unit {quoted(offered)} was not used.")
        given = [None] * len(given) if headed else given
    if headed and headed not in OURS:
        raise Unreadable(
            f"This column is in {headed}. Convert it to one of {listed(OURS)}.", column=table.title(figure)
        )
    if not headed and not typed and not any(given) and table.numbers:
        raise Unreadable("The file does not say what unit it is in. Give the unit.", option="unit")
    pairs = list(zip(given, typed or [None] * len(given), strict=True))
    units, faults = {}, {}
    for pair in set(pairs):
        text, beside = pair
        said = {unit for unit in (headed, beside, text and unit_spelled(text)) if unit}
        if len(said) > 1:
            faults[pair] = f"This read is given both in {' and in '.join(sorted(said))}. Keep the right one."
        elif text and unit_spelled(text) not in OURS:
            faults[pair] = f"{quoted(text)} is not one of {', '.join(UNITS.values())}."
        elif not said:
            faults[pair] = "There is no unit here. Fill it in."
        else:
            units[pair] = UNITS.get((text or "").lower(), said.pop())
    table.columns["unit"] = list(map(units.get, pairs))
    if faults:
        table.refuse({index: faults[pair] for index, pair in enumerate(pairs) if pair in faults}, "unit")


def _settle_extras(table: Table, figure: str) -> None:
    header = table.header
    # A logger lists pressure beside a volume that it has already corrected, and a portal lists the weather.
    if figure in header.places and header.of(figure).bare != figure:
        for name in CONDITIONS:
            if name in header.places and table.title(name) != name and name not in header.chosen:
                del table.columns[name]
                way = f"Choose it as {name} if the volumes are uncorrected."
                table.note(f"{quoted(table.title(name))} was not used. {way}", "columns")
    if marks := table.columns.pop("estimated", None):
        flag = "estimat" in table.title("estimated").lower()
        form = r"(?<!not )(?<!non-)estimat|^e(st)?\.?$" + (r"|^(y|yes|true|1|x)$" if flag else "")
        estimated = {mark for mark in set(marks) if mark and re.search(form, mark, re.I)}
        if estimated:
            table.columns["estimated"] = [mark in estimated for mark in marks]
