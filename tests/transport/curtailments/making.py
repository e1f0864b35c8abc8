"""Orders for tests, through the real operations."""

from decimal import Decimal

from tests.factories import LONG_AGO, SYSTEM, central, day, make_agreement
from tests.transport.nominations.making import nominate
from transport.agreements.models import NegotiatedRate
from transport.curtailments.operations import issue_order
from transport.curtailments.planning import Shortfall
from transport.curtailments.queries import limits_by_day
from transport.curtailments.standings import own_limits
from transport.gas_day import Span

NIGHT = central("2025-01-18 03:00")  # six hours before the gas day of the 17th ends


def flowing(number="A1", dk=240, tariff="SD-81", rate=None, imbalance_dk=0, **terms):
    """An agreement nominated through January and February 2025."""
    agreement = make_agreement(number, tariff, **terms)
    nominate(agreement, "2025-01-01", "2025-02-28", dk, imbalance_dk)
    if rate:
        NegotiatedRate.objects.create(
            agreement=agreement, start=agreement.start, rate_per_dk=Decimal(rate), recorded_at=LONG_AGO
        )
    return agreement


def issue(shortfall, at=NIGHT, adjustments=None, reason="", actor=SYSTEM, **wanted):
    wanted.setdefault("points", [] if "state" in wanted else ["Pierre"])
    return issue_order(actor, at, Shortfall(Decimal(shortfall), **wanted), adjustments, reason)


def allowances(order, at):
    return {row.agreement.number: row.allowed_dk for row in own_limits(order, central(at)).values()}


def limit_on(agreement, gas_day):
    gas_day = day(gas_day)
    return limits_by_day([agreement.pk], Span(gas_day, gas_day)).get(agreement.pk, {}).get(gas_day)
