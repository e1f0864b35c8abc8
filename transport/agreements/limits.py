"""What a tariff requires of an agreement, and what it only advises."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal

from transport.agreements.rules import AgreementRow, Contract
from transport.agreements.timeline import value_on
from transport.gas_day import Span
from transport.refusals import Problem
from transport.tariffs.rules import TariffBook, eligibility_warnings, local_firm_tariffs, term_warnings

NOMINAL_BTU_PER_CF = 1000  # turns a meter's rating into the input that it can pass


def tariff_problems(
    book: TariffBook, row: AgreementRow, contract: Contract | None, index: int
) -> Iterator[Problem]:
    if row.tariff not in book:
        yield Problem(
            f"There is no tariff {row.tariff}. Choose from {', '.join(book.codes)}.", "tariff", index=index
        )
        return
    provisions = value_on(contract.provisions, row.start) if contract else None
    if provisions is None:
        return
    version = book.nearest(row.tariff, row.start)
    if version.is_transportation and not provisions.receipt_point:
        yield Problem("Transportation needs a receipt point.", "receipt_point", "required", index)
    if version.is_transportation and not provisions.max_daily_dk:
        yield Problem(
            "Transportation needs a maximum daily quantity above 0.", "max_daily_dk", "required", index
        )
    if provisions.firm_daily_dk and not version.firm:
        yield Problem(f"All gas on {row.tariff} is firm, so leave this blank.", "firm_daily_dk", index=index)
    firm = provisions.firm_tariff
    if firm and (
        firm not in book
        or book.nearest(firm, row.start).interruptible
        or book.nearest(firm, row.start).is_transportation
    ):
        yield Problem(f"{firm} is not a firm sales tariff.", "firm_tariff", index=index)


def tariff_warnings(book: TariffBook, row: AgreementRow, contract: Contract, index: int) -> Iterator[Problem]:
    version, provisions = book.nearest(row.tariff, row.start), value_on(contract.provisions, row.start)
    assert provisions is not None
    if day := first_day_without_tariff(book, row.tariff, Span(row.start, contract.term.last)):
        yield Problem(
            f"{row.tariff} is not in force on {day}, so that day cannot be billed.", "tariff", index=index
        )
    rating = row.meter_cfh * NOMINAL_BTU_PER_CF if isinstance(row.meter_cfh, int) else None
    messages = eligibility_warnings(version, input_btu_per_hour=rating, community=provisions.community)
    least, most_a_day = version.eligibility.yearly_dk_above, provisions.max_daily_dk
    if least and most_a_day and most_a_day * 366 <= least:
        messages += eligibility_warnings(version, yearly_dk=most_a_day * 366)
    messages += term_warnings(version, contract.term)
    yield from (Problem(message, "tariff", "eligibility", index) for message in messages)
    if version.firm and provisions.firm_tariff not in (None, version.firm.tariff, *version.firm.alternatives):
        message = (
            f"{row.tariff} names {version.firm.tariff} as its firm tariff, not {provisions.firm_tariff}."
        )
        yield Problem(message, "firm_tariff", index=index)
    local = local_firm_tariffs(book, version, provisions.community or "", row.start)
    if local and provisions.firm_tariff not in local:
        message = f"In {provisions.community} the firm tariff is {' or '.join(local)}. Name one."
        yield Problem(message, "firm_tariff", index=index)
    if provisions.employee and not version.employee_discount:
        yield Problem(f"{row.tariff} has no employee discount.", "employee", index=index)


def first_day_without_tariff(book: TariffBook, code: str, span: Span) -> date | None:
    ordinal = span.first.toordinal()
    for days, _ in book.runs(code):
        if days.first.toordinal() <= ordinal <= days.last.toordinal():
            ordinal = days.last.toordinal() + 1
    return date.fromordinal(ordinal) if ordinal <= span.last.toordinal() else None


def rate_problems(book: TariffBook, code: str, span: Span, rate: Decimal, index: int) -> Iterator[Problem]:
    for version in book.during(code, span) or [book.nearest(code, span.first)]:
        least, most = version.min_rate, version.max_rate
        if least is None or most is None:
            yield Problem(f"{code} has no negotiated rates.", "agreement", index=index)
        elif not least <= rate <= most:
            yield Problem(
                f"A rate on {code} lies between {least} and {most} a dk.", "rate_per_dk", index=index
            )
        elif rate != round(rate, 6):
            yield Problem("Give the rate to at most six decimals.", "rate_per_dk", index=index)
        elif span.days < version.delivery.least_negotiated_days:
            message = (
                f"A negotiated rate runs for {version.delivery.least_negotiated_days} days or more, "
                f"not {span.days}."
            )
            yield Problem(message, "end", index=index)
        else:
            continue
        return
