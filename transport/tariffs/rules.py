"""Which version of a tariff is in force, and whether tariffs fit together."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import date
from decimal import Decimal
from functools import cached_property
from itertools import zip_longest

from transport.gas_day import CENTRAL, DAY, GasClock, Span, add_months
from transport.tariffs.schema import TariffVersion


class TariffBook:
    """Dated versions by code. Of two with the same code and first day, the later given stands."""

    def __init__(self, versions: Iterable[TariffVersion]):
        latest = {(version.code, version.effective_from): version for version in versions}
        by_code = defaultdict(list)
        for key in sorted(latest):
            by_code[key[0]].append(latest[key])
        self._runs = {code: tuple(_runs(dated)) for code, dated in by_code.items()}

    def __contains__(self, code: str) -> bool:
        return code in self._runs

    def __iter__(self) -> Iterator[TariffVersion]:
        return (version for runs in self._runs.values() for _, version in runs)

    @property
    def codes(self) -> list[str]:
        return list(self._runs)

    @cached_property
    def spans(self) -> list[Span]:
        """Each version's own."""
        return [version.span for version in self]

    def runs(self, code: str) -> tuple[tuple[Span, TariffVersion], ...]:
        """Each version with the days that it is in force, oldest first."""
        return self._runs.get(code, ())

    def versions(self, code: str) -> list[TariffVersion]:
        return [version for _, version in self.runs(code)]

    def version(self, code: str, day: date) -> TariffVersion | None:
        for span, version in self.runs(code):
            if span.first <= day <= span.last:
                return version
        return None

    def nearest(self, code: str, day: date) -> TariffVersion:
        """The version on `day`, else the last before it, else the first. KeyError for an unknown code."""
        runs = self._runs[code]
        return next((version for span, version in reversed(runs) if span.first <= day), runs[0][1])

    def during(self, code: str, span: Span) -> list[TariffVersion]:
        return [version for days, version in self.runs(code) if days.overlap(span)]

    def in_force(self, day: date) -> list[TariffVersion]:
        return [version for code in self._runs if (version := self.version(code, day))]

    def clock(self, code: str) -> GasClock:
        """Every version of a tariff keeps one clock."""
        runs = self.runs(code)
        return runs[-1][1].gas_clock if runs else CENTRAL

    def with_versions(self, versions: Iterable[TariffVersion]) -> "TariffBook":
        return TariffBook([*self, *versions])


def _runs(versions: list[TariffVersion]) -> Iterator[tuple[Span, TariffVersion]]:
    for version, following in zip_longest(versions, versions[1:]):
        last = min(version.span.last, following.effective_from - DAY) if following else version.span.last
        yield Span(version.effective_from, last), version


def related_codes(version: TariffVersion) -> list[str]:
    """The sales tariffs that price its firm, company-supplied and replacement gas."""
    codes = [version.firm.tariff, *version.firm.alternatives] if version.firm else []
    return [*codes, version.replacement.tariff] if version.replacement else codes


def misfits(book: TariffBook, new: Iterable[TariffVersion]) -> Iterator[tuple[str, str]]:
    """Why these versions cannot join the book: a key and a message for each cause."""
    new = list(new)
    joined = book.with_versions(new)
    for version in new:
        for code in related_codes(version):
            if code not in joined:
                yield "firm", f"{version.code} names the tariff {code}. Load that first, or in the same file."
            elif joined.nearest(code, version.effective_from).is_transportation:
                yield "firm", f"{version.code} prices gas on {code}, which is not a sales tariff."
        if version.code not in book:
            continue
        # Reads are already cut into this tariff's gas days, and agreements were checked against its service.
        old = book.nearest(version.code, version.effective_from)
        if (old.clock.zone, old.clock.starts_at) != (version.clock.zone, version.clock.starts_at):
            yield "clock", f"{version.code} cannot change its gas day. Give the new tariff another code."
        if old.service != version.service:
            yield "service", f"{version.code} is {old.service} service. Give the new tariff another code."


def eligibility_warnings(
    version: TariffVersion,
    *,
    yearly_dk: Decimal | None = None,
    input_btu_per_hour: int | None = None,
    community: str = "",
) -> list[str]:
    """What speaks against a customer taking this tariff. What is not known raises no warning."""
    limits, found = version.eligibility, []
    if yearly_dk is not None:
        if limits.yearly_dk_above is not None and yearly_dk <= limits.yearly_dk_above:
            found.append(f"{version.code} is for use above {limits.yearly_dk_above:,f} dk a year.")
        if limits.yearly_dk_up_to is not None and yearly_dk > limits.yearly_dk_up_to:
            found.append(f"{version.code} is for use up to {limits.yearly_dk_up_to:,f} dk a year.")
    least = limits.input_btu_per_hour_above
    if least is not None and input_btu_per_hour is not None and input_btu_per_hour <= least:
        found.append(f"{version.code} needs an input rating above {least:,} Btu an hour.")
    if community and limits.communities and community.lower() not in map(str.lower, limits.communities):
        found.append(f"{version.code} is offered only in {', '.join(limits.communities)}.")
    return found


def term_warnings(version: TariffVersion, term: Span) -> list[str]:
    months = version.eligibility.least_months
    if months and term.last + DAY < add_months(term.first, months):
        return [f"{version.code} needs a term of {months} months or more."]
    return []


def local_firm_tariffs(book: TariffBook, version: TariffVersion, community: str, day: date) -> list[str]:
    """Those that take the place of the version's usual firm tariff in a community."""
    return [
        code
        for code in (version.firm.alternatives if version.firm else ())
        if code in book
        and community.lower() in map(str.lower, book.nearest(code, day).eligibility.communities)
    ]
