from collections.abc import Collection

from django.db.models.functions import Lower

from portal.files.kit import Column, Kind, Layout, Shape, Type
from portal.files.reader.reads.figures import sort_reads
from transport.agreements.models import Meter
from transport.gas_day import CENTRAL, GasClock
from transport.metering.operations import METER_STAFF, record_reads
from transport.metering.rows import DayRow, DialRow, IntervalRow, PeriodRow
from transport.metering.sites import sites_of


def clocks_of(names: Collection[str]) -> dict[str, GasClock]:
    meters = Meter.objects.annotate(key=Lower("number")).filter(key__in=[name.lower() for name in names])
    sites = sites_of(list(meters.values_list("pk", flat=True))).values()
    known = {site.number.lower(): site.services[-1].clock for site in sites}
    return {name: known.get(name.lower(), CENTRAL) for name in names}


def optional(name: str, kind: Type, about: str, aliases: str = "", option: str | None = None) -> Column:
    return Column(name, kind, about, aliases.split(", ") if aliases else (), required=False, option=option)


METER = Column("meter", help="Its number, as on the agreement.", option="meter")
UNIT = Column("unit", help="dk, Dth, MMBtu, therm, kWh, Mcf, Ccf or cf.", option="unit")
QUANTITY = Column("quantity", Type.NUMBER, "The gas used.")

# Whatever a file may have. Its values decide which of the four layouts it is.
ANY_COLUMNS = [
    METER,
    optional(
        "gas_day", Type.STAMP, "The date.", "date, usage date, read date, reading date, meter read date"
    ),
    optional(
        "start",
        Type.TIME,
        "When an hour, a day or a period starts.",
        "start date time, start date, interval start, interval start time, period start, "
        "billing period start, bill start date, service from, interval beginning, date time, timestamp, "
        "date and time, read date time, date hour, bill start, service start, "
        "billing period, bill period, service period, service dates, previous read date, prior read date",
    ),
    optional("begin", Type.TIME, "A billing period's first day."),
    optional(
        "time",
        Type.TIME,
        "When a dial was read, or the time of day beside a date.",
        "start time, read time, reading time, time of day, hour beginning, start hour, hour, hr",
    ),
    optional(
        "end",
        Type.TIME,
        "A billing period's last day, or when an hour ends.",
        "end date time, end date, interval end, interval end time, period end, billing period end, "
        "bill end date, service to, bill end, service end, interval ending, period ending, "
        "current read date, present read date",
    ),
    optional(
        "end_time",
        Type.TIME,
        "The time of day at which it ends.",
        "hour ending, he, hour end, end hour, time ending",
    ),
    optional("month", Type.MONTH, "A calendar month as the billing period."),
    optional(
        "days",
        Type.INTEGER,
        "A billing period's length.",
        "days in bill, billing days, number of days, days billed, days used, days of service, service days",
    ),
    optional("minutes", Type.INTEGER, "An interval's length.", "interval minutes, duration minutes"),
    optional(
        "quantity",
        Type.NUMBER,
        QUANTITY.help,
        "usage, use, consumption, gas usage, gas used, energy, corrected volume, cor vol, corr vol, "
        "volume, qty, used, value",
    ),
    optional(
        "register",
        Type.NUMBER,
        "What a cumulative dial shows.",
        "register reading, meter reading, meter read, dial reading, index, reading, odometer, totalizer",
    ),
    optional("multiplier", Type.TEXT, "Of a dial. Only 1 is taken.", "meter multiplier, meter constant"),
    optional("unit", Type.TEXT, UNIT.help, option="unit"),
    optional(
        "timezone",
        Type.TEXT,
        "Of times that have no offset.",
        "tz, interval timezone, time zone name",
        option="timezone",
    ),
    optional(
        "estimated",
        Type.TEXT,
        "Yes, or a note that says so.",
        "estimation, read type, reading type, read method, reading details, quality, reading quality, "
        "status, notes, note",
    ),
    optional(
        "service",
        Type.TEXT,
        "Rows of electricity or water are left out.",
        "type, service type, commodity, fuel",
    ),
    optional("pressure_psig", Type.NUMBER, "Only for an uncorrected volume."),
    optional("temperature_f", Type.NUMBER, "Only for an uncorrected volume."),
    optional("supercompressibility", Type.NUMBER, "Only for an uncorrected volume."),
]
DATES = ("gas_day", "start", "begin", "time", "end", "end_time", "month")

KIND = Kind(
    name="reads",
    help="Meter reads: days, hours or parts of them, dials or billing periods. Green Button XML too.",
    order=60,
    roles=METER_STAFF,
    needs=["agreements"],
    store=lambda actor, at, rows, options: record_reads(actor, at, rows),
    shape=Shape(
        Layout(dict, ANY_COLUMNS, one_of=[DATES, ("quantity", "register")]),
        lambda table: sort_reads(table, clocks_of),
    ),
    layouts=[
        Layout(
            DayRow,
            [METER, Column("gas_day", Type.DAY, "Named for the date on which it starts."), QUANTITY, UNIT],
            [["M-100", "2025-01-01", "184.5", "dk"], ["M-100", "2025-01-02", "190.2", "dk"]],
            "days",
        ),
        Layout(
            IntervalRow,
            [
                METER,
                Column("start", Type.INSTANT, "Central Clock Time, unless it has an offset."),
                QUANTITY,
                UNIT,
            ],
            [["M-100", "2025-01-01 09:00", "7400", "cf"], ["M-100", "2025-01-01 10:00", "7650", "cf"]],
            "hours",
        ),
        Layout(
            DialRow,
            [
                METER,
                Column("time", Type.INSTANT, "A gas day needs a reading at its start and its end."),
                Column("register", Type.NUMBER, "What the dial shows."),
                UNIT,
            ],
            [["M-100", "2025-01-01 09:00", "85819", "Ccf"], ["M-100", "2025-01-02 09:00", "86653", "Ccf"]],
            "dials",
        ),
        Layout(
            PeriodRow,
            [
                METER,
                Column("begin", Type.DAY, "The first day."),
                Column("end", Type.DAY, "The last day."),
                QUANTITY,
                UNIT,
            ],
            [["M-100", "2025-01-01", "2025-01-31", "143", "therm"]],
            "periods",
        ),
    ],
)
