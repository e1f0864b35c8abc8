"""What a curtailment notice says. Pure."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from decimal import ROUND_DOWN, Decimal

from django.utils import dateformat

from transport.curtailments.limits import Window
from transport.gas_day import GasClock
from transport.quantities import TENTH

TEST = "THIS IS A TEST. Do not cut your use. Nothing is billed."


@dataclass(frozen=True, slots=True)
class Site:
    """One agreement's part in a step."""

    agreement: str
    customer: str
    clock: GasClock
    firm_dk: Decimal
    penalty_per_dk: Decimal
    windows: Sequence[Window]  # what the order holds from now on, in order
    others: Sequence[Window]  # and what other orders hold once the step takes effect


@dataclass(frozen=True, slots=True)
class Occasion:
    order: str
    drill: bool
    cancelled: bool
    cause: str
    phone: str
    at: datetime
    effective_at: datetime

    def ahead(self, site: Site) -> list[Window]:
        """The limits that outlast the step. With none, the site is released."""
        return [w for w in site.windows if w.until_at is None or w.until_at > self.effective_at]


def instant(at: datetime, clock: GasClock) -> str:
    return f"{dateformat.format(at.astimezone(clock.zone), 'D M j, g:i a')} {clock.label}"


def limit_in_words(allowed_dk: Decimal, firm_dk: Decimal) -> str:
    whole = allowed_dk + firm_dk
    if not whole:
        return "burn no gas"
    # Rounded down, so that a plant which keeps to the hourly figure keeps the limit.
    hourly = f"about {(whole / 24).quantize(TENTH, ROUND_DOWN):,.1f} dk an hour"
    if not allowed_dk:
        return f"burn only your firm gas, {firm_dk:,.1f} dk a day ({hourly})"
    firm = f", which includes your {firm_dk:,.1f} dk of firm gas" if firm_dk else ""
    return f"burn no more than {whole:,.1f} dk a day ({hourly}){firm}"


def period_in_words(window: Window, at: datetime, clock: GasClock) -> str:
    start = "now" if window.from_at <= at else instant(window.from_at, clock)
    if window.from_at == at:
        start += f" ({instant(at, clock)})"
    return f"From {start} until {instant(window.until_at, clock) if window.until_at else 'further notice'}"


def in_words(window: Window, firm_dk: Decimal, at: datetime, clock: GasClock) -> str:
    return f"{period_in_words(window, at, clock)}: {limit_in_words(window.allowed_dk, firm_dk)}."


def customer_subject(occasion: Occasion, site: Site) -> str:
    if not (ahead := occasion.ahead(site)) and site.others:
        lifted = f"Curtailment {occasion.order} is {'cancelled' if occasion.cancelled else 'lifted'}"
        return _marked(occasion, f"{site.agreement} is still limited by {site.others[0].order}. {lifted}")
    if occasion.cancelled:
        return _marked(occasion, f"Curtailment {occasion.order} is cancelled for {site.agreement}")
    if not ahead:
        start = instant(occasion.effective_at, site.clock)
        return _marked(occasion, f"Service restored: {site.agreement} may burn normally from {start}")
    whole, start = ahead[0].allowed_dk + site.firm_dk, instant(ahead[0].from_at, site.clock)
    limit = f"may burn {whole:,.1f} dk a day" if whole else "must stop burning gas"
    when = f"from {start}"
    if ahead[0].from_at < occasion.at:
        when = f"until {instant(ahead[0].until_at, site.clock) if ahead[0].until_at else 'further notice'}"
    if lower := next((other for other in site.others if other.allowed_dk < ahead[0].allowed_dk), None):
        when += f", but {lower.order} allows less"
        if lower.from_at > max(ahead[0].from_at, occasion.at):
            when += f" from {instant(lower.from_at, site.clock)}"
    return _marked(occasion, f"Curtailment: {site.agreement} {limit} {when}")


def customer_body(occasion: Occasion, site: Site) -> str:
    parts = [
        f"Order {occasion.order}, for {site.customer}, agreement {site.agreement}.",
        *_terms(occasion, site),
    ]
    if occasion.ahead(site):
        parts += [f"Why: {occasion.cause}" if occasion.cause else "", _cost(site.penalty_per_dk)]
    return _whole(occasion, parts)


def marketer_subject(occasion: Occasion, sites: Sequence[Site]) -> str:
    whom = sites[0].agreement if len(sites) == 1 else f"{len(sites):,} of your agreements"
    if occasion.cancelled:
        return _marked(occasion, f"Curtailment {occasion.order} is cancelled for {whom}")
    if any(occasion.ahead(site) for site in sites):
        return _marked(occasion, f"Curtailment {occasion.order} sets limits for {whom}")
    others = ", but another order still applies" if any(site.others for site in sites) else ""
    return _marked(occasion, f"Service restored for {whom} under {occasion.order}{others}")


def marketer_body(occasion: Occasion, sites: Sequence[Site]) -> str:
    parts = [f"Under order {occasion.order}, your customers have been told this."]
    parts += ["\n".join([f"{site.agreement}, {site.customer}", *_terms(occasion, site)]) for site in sites]
    if held := [site for site in sites if occasion.ahead(site)]:
        parts += [
            "Scheduled gas is capped at these limits, less firm gas, whatever you nominate.",
            f"Why: {occasion.cause}" if occasion.cause else "",
            _cost(max(site.penalty_per_dk for site in held)),
        ]
    return _whole(occasion, parts)


def _terms(occasion: Occasion, site: Site) -> list[str]:
    others = [
        f"Order {other.order} applies as before. {in_words(other, site.firm_dk, occasion.at, site.clock)}"
        for other in site.others
    ]
    if occasion.cancelled:
        return ["The order is withdrawn. It sets no limit, and no penalty arises from it.", *others]
    lines = [in_words(window, site.firm_dk, occasion.at, site.clock) for window in site.windows]
    if not occasion.ahead(site):
        lines.append(
            f"From {instant(occasion.effective_at, site.clock)} this order no longer limits your use."
        )
    return lines + others


def _cost(per_dk: Decimal) -> str:
    return (
        f"Gas burned above the limit costs a penalty of ${per_dk:,.2f} a dk, "
        "or the pipeline's penalty if that is greater. "
        "Gas that the utility supplies is also billed at firm rates, and the supply may be shut off."
    )


def _whole(occasion: Occasion, parts: Sequence[str]) -> str:
    call = (
        f"Call gas supply at any hour: {occasion.phone}"
        if occasion.phone
        else "Call the utility's gas supply desk."
    )
    other = "Any other order still applies. Where two overlap, keep to the lower limit."
    return "\n\n".join(filter(None, [TEST if occasion.drill else "", *parts, other, call]))


def _marked(occasion: Occasion, subject: str) -> str:
    return f"TEST ONLY: {subject}" if occasion.drill else subject
