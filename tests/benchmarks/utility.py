"""A made-up utility of any size. Its daily facts go in by SQL; all else goes through the product."""

from datetime import timedelta

from django.db import connection, transaction

from tests.benchmarks.timing import execute, unchecked
from tests.factories import make_user
from tests.portal.files.loading import load
from transport.gas_day import CENTRAL, add_months, month_span

POINTS_AN_AGENT = 200
TARIFFS = ("SD-81", "ND-81", "SD-81", "SD-82", "ND-82")
RECEIPT_POINTS = 15
STAFF = ("gas-supply", "billing", "admin")
WEEKLY_PRICES = {"ventura-weekly": "3.85", "cig-weekly": "3.41"}
MONTHLY_PRICES = {
    **{"nd-wacog": "3.412", "sd-wacog": "3.412", "ventura-monthly": "3.965", "sd-fuel": "0.021"},
    **{"sd-70-cost-of-gas": "4.871", "sd-76-cost-of-gas": "5.63", "sd-conservation": "0.013"},
    **{"nd-70-basic": "2.05", "nd-70-delivery": "1.214", "nd-70-cost-of-gas": "4.925"},
    **{"nd-73-basic": "0.9", "nd-73-delivery": "0.877", "nd-73-cost-of-gas": "5.112"},
}

# Each agreement has a usual day of 40 to 940 dk. It nominates from 12% under that to 12% over.
USUAL = "(40 + abs(hashint8(a.id)) %% 900)"
NOMINATED = f"round({USUAL} * (88 + abs(hashint8(-a.id)) %% 25) / 100.0, 1)"
WOBBLE = "(90 + abs(hashint8(a.id * 100000 + (day - date '2000-01-01'))) %% 21) / 100.0"
DAYS = "(SELECT %(first)s::date + n AS day FROM generate_series(0, %(last)s::date - %(first)s::date) n) days"
EACH = "transport_agreement a JOIN transport_terms t ON t.agreement_id = a.id"


def email(role):
    """One user of each role. The agent serves 200 delivery points, and the customer has two."""
    return f"{role}0@example.com"


def load_rows(kind, header, rows, at):
    lines = [header, *(",".join(map(str, row)) for row in rows)]
    return load(kind, "\n".join(lines), at) if len(lines) > 1 else None


def after(month):
    """An instant when the month has ended and no day of the next one has."""
    return CENTRAL.end(month_span(month).last) + timedelta(hours=3)


def point(n):
    """Three agreements in ten share one large receipt point."""
    return "Point 0" if n % 10 in (0, 3, 6) else f"Point {1 + n % (RECEIPT_POINTS - 1)}"


def add_agreements(numbers, start, at):
    """One in eight has firm gas, one in ten a negotiated rate, and one in two a shipper besides its agent."""
    load_rows(
        "agreements",
        "agreement,customer,tariff,meter,start,receipt_point,max_daily_dk,agent,shipper,firm_daily_dk,community",
        (
            (
                *(f"A{n:05}", f"Customer {n // 2}", TARIFFS[n % 5], f"M{n:05}", start, point(n), 2000),
                f"Agent {n // POINTS_AN_AGENT}",
                "" if n % 2 else f"Shipper {n // (2 * POINTS_AN_AGENT)}",
                *(("", "") if n % 8 else (10, "Pierre")),
            )
            for n in numbers
        ),
        at,
    )
    rates = ((f"A{n:05}", start, add_months(start, 36), "0.15") for n in numbers if n % 10 == 1)
    load_rows("negotiated-rates", "agreement,start,end,rate_per_dk", rates, at)
    sizes = {"customer": 2, "agent": POINTS_AN_AGENT, "shipper": 2 * POINTS_AN_AGENT}
    users = {
        (f"{role}{n // size}@example.com", role, f"{role.title()} {n // size}")
        for role, size in sizes.items()
        for n in numbers
    }
    load_rows("users", "email,role,organization", sorted(users), at)


def add_staff():
    for role in STAFF:
        make_user(role, email=email(role))


def add_nominations(span, through=None):
    """Like receipts and reads, they are stored a day at a time, as they would arrive.

    One agreement in four is nominated daily and the rest weekly. Each nomination has its audit entry.
    One in fifty has not nominated the days after `span`.
    """
    with transaction.atomic():
        unchecked()
        execute(
            f"""WITH asked AS MATERIALIZED (
                    SELECT a.id, a.number, p.organization_id, day, {NOMINATED} AS dk,
                        day - interval '13 hours' AS at,
                        CASE WHEN a.id %% 4 = 0 THEN day ELSE least(day + 6, %(last)s::date) END AS through
                    FROM {DAYS}, {EACH} JOIN transport_appointment p ON p.agreement_id = a.id
                    WHERE p.role = 'agent' AND (a.id %% 4 = 0 OR (day - %(first)s::date) %% 7 = 0)
                        AND (a.id %% 50 <> 4 OR day <= %(ended)s)
                    ORDER BY day, a.id
                ), sent AS (
                    INSERT INTO transport_submission
                        (arrived_at, actor, via, organization_id, on_behalf, reason)
                    SELECT DISTINCT at, 'A scheduler', 'api', organization_id, false, '' FROM asked ORDER BY 1
                    RETURNING id, arrived_at, organization_id
                ), audited AS (
                    INSERT INTO transport_auditentry
                        (at, action, summary, details, actor, via, actor_organization_id, agreement_id)
                    SELECT at, 'nomination.submitted', format('Nominated %%s dk a day for %%s', dk, number),
                        '{{}}', 'A scheduler', 'api', organization_id, id
                    FROM asked
                )
                INSERT INTO transport_nomination (agreement_id, begin, "end", dk, imbalance_dk, submission_id,
                    arrived_at, marketer_id, automatic, cycle)
                SELECT asked.id, day, through, dk, 0, sent.id, at, sent.organization_id, false, 'timely'
                FROM asked JOIN sent ON sent.arrived_at = at AND sent.organization_id = asked.organization_id
                ORDER BY day, asked.id""",
            {"first": span.first, "last": through or span.last, "ended": span.last},
        )


def add_receipts(span):
    with transaction.atomic():
        unchecked()
        execute(
            f"""INSERT INTO transport_receipt (agreement_id, gas_day, dk, recorded_at)
                SELECT a.id, day, {NOMINATED}, day + interval '40 hours' FROM {DAYS}, {EACH}
                ORDER BY day, a.id""",
            {"first": span.first, "last": span.last},
        )


def reads_sql(columns):
    return f"SELECT {columns}, day, round({USUAL} * {WOBBLE}, 1), 'dk' FROM {DAYS}, {EACH}"


def add_reads(span, only="true"):
    with connection.cursor() as cursor:
        cursor.execute(
            f"""INSERT INTO transport_dayread (recorded_at, sent_by, meter_id, gas_day, quantity, unit)
                {reads_sql("day + interval '40 hours', 'Telemetry', t.meter_id")}
                WHERE {only} ORDER BY day, a.id""",
            {"first": span.first, "last": span.last},
        )


def reads_file(span):
    """The same reads as a clean CSV."""
    with connection.cursor() as cursor:
        cursor.execute(
            reads_sql("'M' || substr(a.number, 2)") + " ORDER BY a.id, day",
            {"first": span.first, "last": span.last},
        )
        return "meter,gas_day,quantity,unit\n" + "".join(f"{a},{b},{c},{d}\n" for a, b, c, d in cursor)


def add_month(month, at, numbers):
    """Prices, degree days, a pipeline charge at each point, and an order that curtails one in a hundred."""
    days = [day for day in month_span(month) if day <= at.date()]
    prices = [(series, month, price) for series, price in MONTHLY_PRICES.items()]
    prices += [(series, day, price) for series, price in WEEKLY_PRICES.items() for day in days[::7]]
    load_rows("prices", "series,date,price", prices, at)
    if at < after(month):
        return
    load_rows("degree-days", "community,month,normal,actual", [("Pierre", f"{month:%Y-%m}", 900, 850)], at)
    charges = [
        (f"{month:%Y%m} {name}", name, days[9], "daily-imbalance", "both", "1500.00")
        for name in sorted(set(map(point, numbers)))
    ]
    load_rows("pipeline-charges", "reference,receipt_point,gas_day,kind,direction,amount", charges, at)
    order = f"COLD-{month:%Y%m}-{numbers[0]}"
    cuts = [(order, f"A{n:05}", days[17], days[18], 300) for n in numbers if n % 100 == 2]
    load_rows("curtailments", "order,agreement,begin,end,allowed_dk", cuts, at)
