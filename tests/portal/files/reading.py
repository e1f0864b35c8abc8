"""Reads text or bytes as a kind of file, with no database."""

import io
from dataclasses import astuple

from portal.files.kinds import all_kinds
from portal.files.options import Options
from portal.files.reader.reading import read
from portal.spreadsheets import open_workbook


def reading(kind, content, **options):
    data = content.encode() if isinstance(content, str) else content
    return read(all_kinds()[kind], data, Options(**options))


def rows(kind, content, **options):
    found = reading(kind, content, **options)
    assert found.problems == []
    return found.rows


def values(kind, content, **options):
    return [astuple(row) for row in rows(kind, content, **options)]


def problem(kind, content, **options):
    (only,) = reading(kind, content, **options).problems
    return only


def workbook(**sheets):
    target = io.BytesIO()
    with open_workbook(target, in_memory=True) as book:
        for name, lines in sheets.items():
            sheet = book.add_worksheet(name)
            for number, line in enumerate(lines):
                sheet.write_row(number, 0, line)
    return target.getvalue()


def green_button(readings, uom=169, multiplier=-3, service=1, offset=None, extra=""):
    """`readings` are (start in seconds, duration, value)."""

    def entry(body, own, related=""):
        links = f'<link rel="self" href="{own}"/><link rel="related" href="{related}"/>'
        return f"<entry>{links}<content>{body}</content></entry>"

    def reading_type(own, code, power):
        fields = f"<e:powerOfTenMultiplier>{power}</e:powerOfTenMultiplier><e:uom>{code}</e:uom>"
        return entry(f"<e:ReadingType>{fields}</e:ReadingType>", own)

    block = "".join(
        f"<e:IntervalReading><e:timePeriod><e:duration>{duration}</e:duration><e:start>{start}</e:start>"
        f"</e:timePeriod><e:value>{value}</e:value>{extra}</e:IntervalReading>"
        for start, duration, value in readings
    )
    category = f"<e:ServiceCategory><e:kind>{service}</e:kind></e:ServiceCategory>"
    zone = f"<e:dstOffset>3600</e:dstOffset><e:tzOffset>{offset}</e:tzOffset>"
    entries = [
        entry(f"<e:LocalTimeParameters>{zone}</e:LocalTimeParameters>", "/Time/1") if offset else "",
        reading_type("/ReadingType/other", 72, 0),
        entry(f"<e:UsagePoint>{category}</e:UsagePoint>", "/Point/1"),
        entry("<e:MeterReading/>", "/Point/1/Reading/1", "/ReadingType/gas"),
        reading_type("/ReadingType/gas", uom, multiplier),
        entry(f"<e:IntervalBlock>{block}</e:IntervalBlock>", "/Point/1/Reading/1/Block/1"),
    ]
    return (
        f'<feed xmlns="http://www.w3.org/2005/Atom" xmlns:e="http://naesb.org/espi">{"".join(entries)}</feed>'
    )
