"""Says in words how an agreement changed, for its history."""

from collections.abc import Iterator
from decimal import Decimal

from transport.agreements.rules import PROVISIONS, Contract
from transport.agreements.timeline import open_end, value_on
from transport.gas_day import DAY
from transport.quantities import plain

LABELS = {"max_daily_dk": "maximum daily dk", "firm_daily_dk": "firm daily dk"}


def describe_change(before: Contract, after: Contract) -> str:
    return "; ".join(_changes(before, after))


def _changes(before: Contract, after: Contract) -> Iterator[str]:
    for label, was, now in (
        ("customer", before.customer, after.customer),
        ("tariff", before.tariff, after.tariff),
        ("first day", before.term.first, after.term.first),
        ("last day", open_end(before.term), open_end(after.term)),
    ):
        if was != now:
            yield f"{label} {_text(was)} → {_text(now)}"
    shared = before.term.overlap(after.term)
    spans = [
        span for one in (before, after) for runs in (one.provisions, one.agent, one.shipper) for span in runs
    ]
    edges = {edge for span in spans for edge in (span.first, span.last + DAY) if shared and edge in shared}
    told: dict[str, tuple[object, object]] = {}
    for day in sorted(edges):
        old, new = (
            {name: getattr(value_on(one.provisions, day), name) for name in PROVISIONS}
            | {
                role: getattr(value_on(getattr(one, role), day), "organization", None)
                for role in ("agent", "shipper")
            }
            for one in (before, after)
        )
        for name in old:
            if old[name] != new[name] and told.get(name) != (old[name], new[name]):
                told[name] = (old[name], new[name])
                label = LABELS.get(name, name.replace("_", " "))
                yield f"{label} {_text(old[name])} → {_text(new[name])} from {day}"


def _text(value: object) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return plain(value) if isinstance(value, Decimal) else str(value or "none")
