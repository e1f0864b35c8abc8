"""Nominations for tests, through the real operation."""

from decimal import Decimal

from tests.factories import LONG_AGO, SYSTEM, day
from transport.gas_day import Span
from transport.nominations.operations import submit_nominations
from transport.nominations.queries import scheduled_by_day
from transport.nominations.rules import Request


def ask(agreement, begin, end, dk, imbalance_dk=0, last_seen=None):
    quantities = Decimal(str(dk)), Decimal(str(imbalance_dk))
    return Request(str(agreement), day(begin), day(end or begin), *quantities, last_seen)


def nominate(agreement, begin, end, dk, imbalance_dk=0, *, actor=SYSTEM, at=LONG_AGO, **options):
    """By default from staff, with a reason, so that no deadline or maximum is in the way."""
    options.setdefault("reason", "Set up by a test" if actor is SYSTEM else "")
    return submit_nominations(actor, at, [ask(agreement, begin, end, dk, imbalance_dk)], **options)


def schedule(agreement, gas_day):
    gas_day = day(gas_day)
    return scheduled_by_day([agreement.pk], Span(gas_day, gas_day))[agreement.pk].get(gas_day)
