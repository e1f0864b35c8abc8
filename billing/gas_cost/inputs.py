"""Recording what the worksheets and Account 191 are worked from."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from difflib import get_close_matches

from django.db import transaction
from django.db.models import Max

from billing.gas_cost.items import ENTERED_PLACES, ITEMS, MOST, PART_OF
from billing.gas_cost.models import GasCostInput, GasCostMonth, GasCostProvision
from billing.gas_cost.provisions import Provision, parse_provision
from billing.gas_cost.queries import closed_months, filings, provisions
from billing.prices.operations import KEEPERS, series_name
from transport.actors import Actor, Role
from transport.audit.operations import Event, audit
from transport.batches import Outcome
from transport.facts import check_day, check_number, store_facts
from transport.gas_day import month_of
from transport.quantities import counted
from transport.refusals import Problem, Refusal, refuse_if_any
from transport.tables import IN_FORCE, lock


@dataclass(frozen=True, slots=True)
class InputRow:
    month: date
    item: str
    value: Decimal | None  # None takes back what was entered for the month
    state: str = ""
    rate: str = ""


def lock_gas_cost() -> None:
    lock("gas-cost")


@transaction.atomic
def record_inputs(actor: Actor, at: datetime, rows: Sequence[InputRow]) -> Outcome:
    actor.require(*KEEPERS)
    lock_gas_cost()
    known = provisions()
    rows = [_tidied(row, known) for row in rows]
    refuse_if_any([problem for index, row in enumerate(rows) for problem in _check(row, index, known)])
    stored = {
        _key(row): row for row in GasCostInput.objects.filter(IN_FORCE, month__in={row.month for row in rows})
    }
    changes = {
        index: row
        for index, row in enumerate(rows)
        if getattr(stored.get(_key(row)), "value", None) != row.value
    }
    _refuse_closed(changes)
    facts = [
        GasCostInput(month=row.month, item=row.item, state=row.state, rate=row.rate, value=row.value)
        for row in rows
        if row.value is not None
    ]
    outcome, _ = store_facts(at, facts, stored.values(), _key, ["value"])
    taken_back = [stored[_key(row)].pk for row in changes.values() if row.value is None]
    outcome.corrected += GasCostInput.objects.filter(pk__in=taken_back).update(superseded_at=at)
    outcome.warnings = list(_already_approved(changes))
    if changes:
        months = sorted({row.month for row in changes.values()})
        dated = f"{months[0]:%B %Y}" + (f" to {months[-1]:%B %Y}" if len(months) > 1 else "")
        summary = f"Entered {counted(len(changes), 'cost-of-gas figure')} for {dated}"
        audit(actor, at, Event("gas-cost.entered", summary))
    return outcome


@transaction.atomic
def record_provision(actor: Actor, at: datetime, source: str) -> Provision:
    """Approved worksheets and closed months stay as they are."""
    actor.require(Role.ADMIN)
    provision = parse_provision(source)
    lock_gas_cost()
    if last := closed_months().filter(state=provision.state).first():
        kept = {f"{rate.code}.balance" for rate in provision.rates}
        for key, value in last.figures.values.items():
            if key.endswith(".balance") and value and key not in kept:
                code = key.removesuffix(".balance")
                raise Refusal(f"{code} has a balance in Account 191, so it must stay.", field="source")
    row = GasCostProvision(state=provision.state, source=source)
    _, changed = store_facts(
        at, [row], GasCostProvision.objects.filter(IN_FORCE), lambda one: one.state, ["source"]
    )
    if changed:
        audit(
            actor, at, Event("gas-cost.provision", f"Changed the cost-of-gas provision of {provision.name}")
        )
    return provision


def _key(row: InputRow | GasCostInput) -> tuple[date, str, str, str]:
    return row.month, row.item, row.state, row.rate


def _tidied(row: InputRow, known: Mapping[str, Provision]) -> InputRow:
    """A rate implies its state, and “70” in SD is SD-70."""
    state, rate = (row.state or "").strip().upper(), series_name(row.rate or "").upper()
    owners = {one.code: provision.state for provision in known.values() for one in provision.rates}
    rate = f"{state}-{rate}" if f"{state}-{rate}" in owners else rate
    return InputRow(
        month_of(row.month), series_name(row.item), row.value, state or owners.get(rate, ""), rate
    )


def _check(row: InputRow, index: int, known: Mapping[str, Provision]) -> Iterator[Problem]:
    yield from check_day(row.month, "month", index)
    if (item := ITEMS.get(row.item)) is None:
        near = "".join(f" Did you mean {name}?" for name in get_close_matches(row.item, ITEMS, 1))
        yield Problem(f"There is no item “{row.item}”.{near}", "item", index=index)
        return
    most = MOST[item.unit]
    least = -most if item.signed else int(item.divisor)
    yield from check_number(
        row.value, "value", index, least=least, most=most, places=ENTERED_PLACES[item.unit]
    )
    codes = [rate.code for state, one in known.items() if row.state in ("", state) for rate in one.rates]
    if item.scope == "system" and (row.state or row.rate):
        yield Problem(
            f"{item.name} is for the whole system. Leave the state and rate blank.", "state", index=index
        )
    elif (item.scope == "state" or row.state) and row.state not in known:
        yield Problem(f"{item.name} needs a state: {', '.join(known)}.", "state", index=index)
    elif item.scope == "state" and row.rate:
        yield Problem(f"{item.name} is for a whole state. Leave the rate blank.", "rate", index=index)
    elif item.scope == "rate" and row.rate not in codes:
        yield Problem(f"{item.name} needs a rate: {', '.join(codes)}.", "rate", index=index)


def _refuse_closed(changes: Mapping[int, InputRow]) -> None:
    closed = dict(GasCostMonth.objects.values_list("state").annotate(Max("month")))
    message = (
        "Account 191 is closed through {:%B %Y}. Enter the difference in an open month, as earlier-charges."
    )
    refuse_if_any(
        [
            Problem(message.format(closed[row.state]), "month", "closed", index)
            for index, row in changes.items()
            if PART_OF[row.item] == "account" and row.month <= closed.get(row.state, date.min)
        ]
    )


def _already_approved(changes: Mapping[int, InputRow]) -> Iterator[Problem]:
    costs = {index: row for index, row in changes.items() if PART_OF[row.item] == "costs"}
    approved = filings().filter(month__in={row.month for row in costs.values()})
    for state, month in approved.values_list("state", "month"):
        if touched := [
            index for index, row in costs.items() if row.month == month and row.state in ("", state)
        ]:
            message = (
                f"The {state} worksheet for {month:%B %Y} is approved, and keeps the figures that it had."
            )
            yield Problem(message, "value", "approved", touched[0])
