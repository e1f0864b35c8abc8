"""The utility's whole day, added up by PostgreSQL so that 10,000 delivery points come back as a few rows.

It covers the usual case, in which each nomination's sender still serves the agreement and the latest is in
force. Any other agreement comes back by its id, for the caller to work out with `queries`.
"""

from collections.abc import Collection, Mapping, Sequence
from datetime import date, datetime
from decimal import Decimal
from typing import Any, NamedTuple

from django.db import connection

from transport.actors import Actor
from transport.agreements.access import visible_agreements
from transport.gas_day import Span

Kind = tuple[str, bool]  # a tariff, and whether the agreement has other arrangements

MOST_BITS = 62  # that fit a bigint

_IN_FORCE = """{0}.superseded_at IS NULL AND {0}.start <= %(last)s
    AND ({0}."end" IS NULL OR {0}."end" >= %(first)s)"""
_THROUGHOUT = """{0}.agreement_id = a.id AND {0}.role = '{0}' AND {0}.superseded_at IS NULL
    AND {0}.start <= %(first)s AND ({0}."end" IS NULL OR {0}."end" >= %(last)s)"""
_SERVED = f"""
    SELECT a.id, a.tariff, t.other_arrangements, t.receipt_point_id AS point,
        ARRAY[shipper.organization_id, agent.organization_id] AS marketers,
        coalesce(shipper.organization_id, agent.organization_id, a.customer) AS shipper
    FROM ({{visible}}) a (id, tariff, customer)
    JOIN transport_terms t ON t.agreement_id = a.id AND {_IN_FORCE.format("t")}
    LEFT JOIN transport_appointment shipper ON {_THROUGHOUT.format("shipper")}
    LEFT JOIN transport_appointment agent ON {_THROUGHOUT.format("agent")}
    WHERE a.tariff = ANY(%(codes)s)"""
_NOMINATIONS = 'transport_nomination WHERE "end" >= %(first)s AND begin <= %(last)s'
_MAY_HAVE_LAPSED = "(marketer_id IS NOT NULL AND array_position(marketers, marketer_id) IS NULL)"


class ShipperSum(NamedTuple):
    point: int
    shipper: int
    unusual: int | None  # an agreement whose figures here are not to be used
    delivery_points: int
    missing: int
    nominated_dk: Decimal
    confirmed_dk: Decimal


def sums_by_shipper(actor: Actor, codes: Collection[str], day: date) -> list[ShipperSum]:
    sql = f"""
        SELECT point, shipper, CASE WHEN {_MAY_HAVE_LAPSED} OR served.id IN (
                SELECT agreement_id FROM transport_outage WHERE suspended_from <= %(first)s
                    AND (suspended_through IS NULL OR suspended_through >= %(first)s)
            ) THEN served.id END,
            count(*), count(*) - count(dk), coalesce(sum(dk), 0),
            coalesce(sum(CASE WHEN confirmed_dk < dk THEN confirmed_dk ELSE dk END), 0)
        FROM served
        LEFT JOIN (
            SELECT DISTINCT ON (agreement_id) agreement_id, marketer_id, dk FROM {_NOMINATIONS}
            ORDER BY agreement_id, automatic, arrived_at DESC, id DESC
        ) latest ON latest.agreement_id = served.id
        LEFT JOIN transport_cut cut
            ON cut.agreement_id = served.id AND gas_day = %(first)s AND cut.superseded_at IS NULL
        GROUP BY 1, 2, 3"""
    return list(map(ShipperSum._make, _fetch(actor, codes, Span(day, day), sql)))


class CycleSum(NamedTuple):
    point: int
    shipper: int
    unusual: int | None
    tariff: str
    other_arrangements: bool
    passed: int  # how many of the deadlines these nominations came after
    change_dk: Decimal


def sums_by_cycle(
    actor: Actor, codes: Collection[str], day: date, deadlines: Sequence[datetime]
) -> list[CycleSum]:
    """`deadlines` are in order. The second that one names is still in time."""
    sql = f"""
        SELECT point, shipper, unusual, tariff, other_arrangements,
            width_bucket(arrived_at - interval '1 second', %(deadlines)s::timestamptz[]), sum(change)
        FROM (
            SELECT point, shipper, tariff, other_arrangements, arrived_at,
                CASE WHEN bool_or({_MAY_HAVE_LAPSED}) OVER own THEN served.id END AS unusual,
                dk - lag(dk, 1, 0) OVER (own ORDER BY automatic DESC, arrived_at, n.id) AS change
            FROM served JOIN (SELECT * FROM {_NOMINATIONS}) n ON agreement_id = served.id
            WINDOW own AS (PARTITION BY served.id)
        ) steps
        GROUP BY 1, 2, 3, 4, 5, 6"""
    return list(map(CycleSum._make, _fetch(actor, codes, Span(day, day), sql, deadlines=deadlines)))


def may_lack_nominations(actor: Actor, span: Span, expected: Mapping[Kind, Span]) -> list[int]:
    """Leaves out the agreements that are certainly nominated on every day expected of their kind."""
    # A run of days is a run of bits, counted from the span's first day. Only one sender is checked here,
    # so an agreement with two (min and max differ) stays in.
    sql = f"""
        SELECT DISTINCT served.id FROM served
        JOIN unnest(%(tariffs)s::text[], %(any_days)s::bool[], %(days)s::bigint[])
            AS expected (tariff, other_arrangements, days) USING (tariff, other_arrangements)
        LEFT JOIN (
            SELECT agreement_id, min(marketer_id) AS marketer_id, max(marketer_id) AS other_id, bit_or(
                (2::bigint << (least("end", %(last)s) - %(first)s))
                    - (1::bigint << (greatest(begin, %(first)s) - %(first)s))
            ) AS named
            FROM {_NOMINATIONS} GROUP BY agreement_id
        ) n ON agreement_id = served.id
        WHERE coalesce(named, 0) & days <> days OR marketer_id <> other_id OR {_MAY_HAVE_LAPSED}"""
    if span.days > MOST_BITS:
        return list(visible_agreements(actor, span).values_list("pk", flat=True))
    tariffs, any_days = map(list, zip(*expected, strict=True))
    days = [sum(1 << (day - span.first).days for day in one) for one in expected.values()]
    return [pk for (pk,) in _fetch(actor, tariffs, span, sql, tariffs=tariffs, any_days=any_days, days=days)]


def _fetch(actor: Actor, codes: Collection[Any], span: Span, sql: str, **more: Any) -> Sequence[Any]:
    visible = visible_agreements(actor, span).order_by().values_list("pk", "tariff", "customer")
    with connection.cursor() as cursor:
        served = _SERVED.format(visible=cursor.mogrify(*visible.query.sql_with_params()))
        cursor.execute(
            f"WITH served AS ({served}) {sql}",
            {"codes": list(codes), "first": span.first, "last": span.last, **more},
        )
        return cursor.fetchall()
