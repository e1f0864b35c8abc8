import re
from argparse import ArgumentParser, ArgumentTypeError
from collections.abc import Iterator, Mapping
from datetime import date
from decimal import Decimal, InvalidOperation
from pathlib import Path
from typing import Any

from django.core.management.base import CommandError

from billing.outlook.backtest import Trial, backtest, overall
from portal.files.meter_folder import read_meter_folder
from portal.files.options import Options
from portal.management import base
from portal.management.commands.load import pair
from portal.templatetags.figures import dk, dollars, percent
from transport.agreements.limits import first_day_without_tariff
from transport.gas_day import Span, month_span, months_in, parse_month
from transport.nominations.deadlines import Calendar
from transport.suggestions.forecast import history_spans
from transport.suggestions.steering import Bounds
from transport.tariffs.operations import shipped_sources
from transport.tariffs.parsing import parse_tariffs
from transport.tariffs.rules import TariffBook

FILE_OPTIONS = ("timezone", "unit", "date_order", "decimal_mark", "encoding", "sheet")


def positive(text: str) -> Decimal:
    try:
        if Decimal("0.000001") <= (number := Decimal(text)) <= 1_000_000:
            return number
    except InvalidOperation:
        pass
    raise ArgumentTypeError(f"“{text}” is not a number above 0 and up to 1,000,000.")


def month(text: str) -> date:
    try:
        return parse_month(text)
    except ValueError as error:
        raise ArgumentTypeError(str(error)) from None


class Command(base.Command):
    help = "Scores the suggested nominations on a folder of meter files. It uses no stored data."

    def add_arguments(self, parser: ArgumentParser) -> None:
        # Otherwise the offset in `--timezone -06:00` is taken for a flag.
        parser._negative_number_matcher = re.compile(r"-[0-9]")
        add, usual = parser.add_argument, Bounds()
        add("folder", type=Path, metavar="FOLDER")
        add("--from", dest="first", type=month, metavar="YYYY-MM", help="Earlier reads are history only.")
        add("--to", dest="last", type=month, metavar="YYYY-MM")
        add("--tariff", default="SD-82", help="A transportation tariff's code. SD-82 unless given.")
        add("--tariff-file", type=Path, metavar="FILE.toml", help="For a tariff that is not shipped.")
        add("--scale", type=positive, default=Decimal(1), help="Multiplies every read.")
        add("--price", type=positive, default=Decimal(3), help="WACOG and index, $ a dk. 3 unless given.")
        add = parser.add_argument_group("what the files lack or leave in doubt, as for `load`").add_argument
        add("--timezone", default="", help="A name like America/Denver, or an offset like -06:00.")
        add("--unit", default="")
        add("--column", dest="columns", type=pair, action="append", metavar="NAME=HEADING")
        add("--date-order", default="", choices=["mdy", "dmy", "ymd"])
        add("--decimal-mark", default="", choices=["point", "comma"])
        add("--encoding", default="")
        add("--sheet", default="")
        add("--btu-per-cf", type=positive, help="For volumes, which are taken as corrected.")
        add = parser.add_argument_group("the correction's bound").add_argument
        add("--correction-percent", type=int, default=usual.percent)
        add("--correction-last-days", type=int, default=usual.last_days)
        add("--correction-last-days-percent", type=int, default=usual.last_days_percent)

    def handle(self, *args: Any, **given: Any) -> None:
        book, code = _book(given["tariff_file"]), given["tariff"].upper()
        codes = sorted({version.code for version in book if version.cash_out})
        if code not in codes:
            raise CommandError(f"{code} is not a transportation tariff. Choose from {', '.join(codes)}.")
        limits = [given[f"correction_{name}"] for name in ("percent", "last_days", "last_days_percent")]
        if min(limits) < 0:
            raise CommandError("The correction's bound cannot be below 0.")
        said = {name: given[name] for name in FILE_OPTIONS}
        options = Options(columns=dict(given["columns"] or ()), midnight_days=True, **said)
        folder = read_meter_folder(
            Path(given["folder"]), book.clock(code), options, given["scale"], given["btu_per_cf"]
        )
        for note in folder.notes:
            self.stderr.write(note, style_func=str)
        read = [day for uses in folder.uses.values() for day in uses]
        if not read:
            raise CommandError("These files hold no complete gas day.")
        first, last = (month_span(given[name] or end(read)) for name, end in (("first", min), ("last", max)))
        span = Span(first.first, last.last)
        if span.days and (day := first_day_without_tariff(book, code, span)):
            raise CommandError(f"{code} is not in force on {day}. Choose other months or another tariff.")
        history = Span(history_spans(span.first, span.last)[1].first, span.last)
        holidays = frozenset(filter(Calendar().holiday, history))
        trials = backtest(
            folder.uses, list(months_in(span)), book, code, given["price"], Bounds(*limits), holidays
        )
        if not any(trial.baseline.months for trial in trials.values()):
            raise CommandError(f"No meter has a complete month from {span.first:%Y-%m} to {span.last:%Y-%m}.")
        self.stdout.write(
            f"{code}, {span.first:%Y-%m} to {span.last:%Y-%m}, at {dollars(given['price'])} a dk"
        )
        for line in _report(trials):
            self.stdout.write(line)


def _book(path: Path | None) -> TariffBook:
    try:
        sources = [*shipped_sources(), *([path.read_text(encoding="utf-8-sig")] if path else [])]
    except (OSError, UnicodeDecodeError) as error:
        raise CommandError(f"{path} cannot be read: {error}") from None
    return TariffBook(version for source in sources for version in parse_tariffs(source))


def _share(part: Decimal | int, whole: Decimal | int) -> str:
    return percent(Decimal(part) * 100 / whole if whole else None)


def _report(trials: Mapping[str, Trial]) -> Iterator[str]:
    whole = overall(trials.values())
    rows = [["Meter", "Months", "In band", "Baseline", "Tier cost", "Baseline", "Deviation (dk)", "Baseline"]]
    for name, trial in (*trials.items(), ("All", whole)):
        pair = trial.suggested, trial.baseline
        figures = [trial.baseline.months, *(score.in_band for score in pair)]
        costs, deviations = (dollars(it.tier_cost) for it in pair), (dk(it.deviation) for it in pair)
        rows.append([name, *map(str, figures), *costs, *deviations])
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    yield ""
    for name, *cells in rows:
        yield "  ".join([name.ljust(widths[0]), *map(str.rjust, cells, widths[1:])])
    ours, base = whole.suggested, whole.baseline
    yield ""
    in_band = [_share(score.in_band, score.months) for score in (ours, base)]
    yield f"Months in the first tier: {in_band[0]} (baseline {in_band[1]})"
    yield f"Dollars lost to the tiers: {_share(ours.tier_cost, base.tier_cost)} of the baseline's"
    yield f"Daily deviations: {_share(ours.deviation, base.deviation)} of the baseline's"
    yield f"Company-supplied gas: {dk(ours.supplied)} dk (baseline {dk(base.supplied)} dk)"
    if whole.left_out:
        yield f"Meter-months left out for a missing day: {whole.left_out}"
