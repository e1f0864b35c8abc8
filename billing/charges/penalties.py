"""Failing to curtail, and the pipeline's charges passed on."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date
from decimal import Decimal

from billing.charges.sharing import PipelineShare
from billing.charges.sheet import Sheet
from billing.charges.stretches import Stretch
from billing.charges.wording import dates_text, days_text, dk_text, dollars
from transport.balancing.rules import DayFacts, Limit, order_penalty
from transport.quantities import ZERO, plain, round_cents
from transport.tariffs.schema import Curtailment

_WEIGHTS = {
    "daily-imbalance": "between its use and its scheduled gas",
    "nomination-variance": "between its use and its nomination",
    "overrun": "of use above its receipts",
}


def curtailment_penalties(sheet: Sheet, stretches: Sequence[Stretch]) -> None:
    failures: dict[str, list[tuple[date, Decimal, Limit, Curtailment]]] = defaultdict(list)
    undecided: dict[str, list[date]] = defaultdict(list)
    for stretch in stretches:
        terms = stretch.version.curtailment
        for facts in stretch.facts:
            if facts.limit is None or terms is None or (burn := facts.burn) is None:
                continue
            excess = facts.limit.excess(burn)
            if excess is None:
                undecided[facts.limit.order].append(facts.day)
            elif excess and not facts.excused:
                failures[facts.limit.order].append((facts.day, excess, facts.limit, terms))
    for order, days in undecided.items():
        message = (
            f"The reads do not show whether order {order} was kept on {dates_text(days)}. "
            "It needs that day's reads, or a ruling by staff."
        )
        sheet.block("curtailment", message, order, days)
    for order, failed in failures.items():
        _penalty(sheet, order, failed)


def _penalty(sheet: Sheet, order: str, failed: list[tuple[date, Decimal, Limit, Curtailment]]) -> None:
    _, _, limit, terms = failed[0]
    pipeline = limit.pipeline_penalty or ZERO
    earlier_dk = sheet.inputs.earlier_excess.get(order, ZERO)
    by_rate: dict[Decimal, Decimal] = defaultdict(Decimal, {terms.penalty_per_dk: earlier_dk})
    for _, excess, _, day_terms in failed:
        by_rate[day_terms.penalty_per_dk] += excess
    per_dk = sum((rate * dk for rate, dk in by_rate.items()), ZERO)

    overs = [f"{dk_text(excess)} on {days_text([day])}" for day, excess, _, _ in failed]
    overs += [f"{dk_text(earlier_dk)} in earlier months"] if earlier_dk else []
    why = f"Use was above the allowance of order {order} by {', '.join(overs)}."
    if pipeline <= per_dk and not earlier_dk:
        if pipeline:
            why += f" The penalty per dk is no less than the pipeline's {dollars(pipeline)}."
        for rate, dk in by_rate.items():
            sheet.add_priced("curtailment-penalty", dk, rate, why, terms.cite)
        return
    # What earlier months billed is worked out again, so correcting one of them never bills it twice.
    billed = round_cents(order_penalty(earlier_dk, terms.penalty_per_dk, pipeline))
    to_date = round_cents(max(per_dk, pipeline))
    products = " + ".join(f"{dk_text(dk)} × {dollars(rate)}" for rate, dk in by_rate.items())
    why += f" {products} = {dollars(round_cents(per_dk))}"
    why += f", and the pipeline's penalty is {dollars(pipeline)}. The greater" if pipeline else ". That"
    if billed:
        why += f" is owed to date, less what earlier months billed: {dollars(to_date)} − {dollars(billed)}"
    else:
        why += f" is owed: 1 order × {dollars(to_date)}"
    formula = f"{to_date}-{billed}" if billed else str(to_date)
    sheet.add_flat("curtailment-penalty", to_date - billed, why, formula, terms.cite)


def pipeline_shares(sheet: Sheet, stretches: Sequence[Stretch]) -> None:
    for share in sheet.inputs.shares:
        day = share.charge.gas_day
        for stretch in stretches:
            if day in stretch.days and stretch.version.is_transportation:
                cites = {str(kind): cite for kind, cite in stretch.version.pipeline_charges.items()}
                cite = cites.get(share.charge.kind, stretch.version.sheet)
                _share(sheet, share, stretch.facts[stretch.days.index(day)], cite)


def _share(sheet: Sheet, share: PipelineShare, facts: DayFacts, cite: str) -> None:
    charge = share.charge
    kind, when = charge.kind.replace("-", " "), days_text([charge.gas_day])
    name = f"{kind} charge {charge.reference} for {when} at {charge.receipt_point}"
    waived = share.waived or (facts.treatment.reason if facts.treatment and facts.excused else "")
    if share.waived or facts.excused:
        size = "" if share.amount is None else f" of {dollars(share.amount)}"
        sheet.notes.append(
            f"The utility keeps this agreement's share{size} of the pipeline's {name}: {waived}"
        )
        return
    if share.amount is None or share.weight is None or share.total_weight is None:
        message = f"The pipeline's {name} cannot be shared until every read there for that day is in."
        sheet.block("pipeline-charge", message, charge.reference, [charge.gas_day])
        return
    shared = charge.amount - charge.firm_amount
    why = f"The pipeline's {name} is {dollars(charge.amount)}"
    why += (
        f", less {dollars(charge.firm_amount)} for the utility's firm deliveries."
        if charge.firm_amount
        else "."
    )
    why += (
        f" This agreement's weight is the {dk_text(share.weight)} {_WEIGHTS[charge.kind]}, of "
        f"{dk_text(share.total_weight)} for all who share it. "
        f"{dollars(shared)} × {plain(share.weight)} ÷ {plain(share.total_weight)}"
    )
    formula = f"{shared}*{plain(share.weight)}/{plain(share.total_weight)}"
    if odd := share.amount - round_cents(shared * share.weight / share.total_weight):
        why += f" {'+' if odd > 0 else '−'} {dollars(abs(odd))} so that the shares add up"
        formula += f"{odd:+}"
    sheet.add_flat("pipeline-charge", share.amount, why, formula, cite)
