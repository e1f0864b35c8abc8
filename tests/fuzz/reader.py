"""Coverage-guided fuzzing of the file reader. Whatever the bytes, it must answer with rows or problems.

pip install atheris
python -m tests.fuzz.reader CORPUS_FOLDER -max_total_time=300

The first byte picks the kind and the second the options. An empty folder is seeded from the tests' files.
"""

import json
import os
import sys
from pathlib import Path

import atheris
import django

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "portal.settings")
with atheris.instrument_imports(include=["portal.files.reader"]):
    django.setup()
    from portal.files.kinds import all_kinds, reads
    from portal.files.options import Options
    from portal.files.preview import preview_of
    from portal.files.reader.reading import read
from tests.portal.files import test_publishers, test_reads, test_tables
from transport.gas_day import CENTRAL

KINDS = list(all_kinds().values())
OPTIONS = [
    Options(meter="M", series="s"),
    Options(),
    Options(meter="M", unit="Ccf", midnight_days=True, timezone="-06:00", skip_blanks=True),
    Options(meter="M", unit="dk", date_order="dmy", decimal_mark="comma", timezone="Europe/London"),
    Options(meter="M", unit="cf", date_order="ymd", columns={"register": "2"}, values={"agreement": "A"}),
]
reads.clocks_of = lambda names: dict.fromkeys(names, CENTRAL)


DATES = "2025-11-02|2025-03-09|11/3/2025|Jan-25|2199-12-31|1900-01-01|45963.04|1762066800|2025-11-02 01:00|"
TIMES = (
    "0|1|2|24|25|0915|00:00|01:00|02:30|24:00|9 AM|2025-03-09 02:00|2025-11-03T09:00-06:00|2025-11-02 00:00|"
)
FIGURES = "1|15|60|1440|0|-5|99999999999999|2 Mcf|"
CELLS = {
    **dict.fromkeys(["gas_day", "date", "month", "begin", "end date"], DATES + "09:00"),
    **dict.fromkeys(["start", "time", "hour", "end", "hour ending", "timestamp"], DATES + TIMES),
    **dict.fromkeys(["days", "minutes", "quantity", "therms", "register", "pressure_psig"], FIGURES),
    **dict.fromkeys(["meter", "unit", "timezone", "type", "estimated"], "dk|Mcf|UTC|electric|Total|"),
}


def table_of_reads(data):
    """Random bytes seldom make a sound table, so half of the runs pick its headings and cells instead."""
    source = atheris.FuzzedDataProvider(data)
    header = [source.PickValueInList(list(CELLS)) for _ in range(source.ConsumeIntInRange(1, 4))]
    header.append(source.PickValueInList(["therms", "register (Ccf)"]))
    rows = [
        [source.PickValueInList(CELLS.get(name, FIGURES).split("|")) for name in header]
        for _ in range(source.ConsumeIntInRange(1, 4))
    ]
    return "\n".join(map(",".join, [header, *rows])).encode()


def read_one(data):
    if len(data) > 2:
        kind, content = KINDS[data[0] % len(KINDS)], data[2:]
        if data[0] >= 128:
            kind, content = reads.KIND, table_of_reads(content)
        reading = read(kind, content, OPTIONS[data[1] % len(OPTIONS)])
        json.dumps(preview_of(reading))
        assert reading.rows or reading.problems or reading.notes


def seeds():
    for kind in KINDS:
        for layout in kind.layouts:
            rows = [[column.name for column in layout.columns], *layout.examples]
            yield kind.name, "\n".join(map(",".join, rows))
    yield "reads", f"Date,{','.join(f'{n}:00' for n in range(24))},Total dk\n1/1/2025{',1' * 25}"
    yield "prices", "2025-01-01,3.5\n2025-02-01,4"
    yield from (("receipts", content) for content in test_tables.SAVED.values())
    for test in [*vars(test_reads).values(), test_publishers.test_reads]:
        for mark in getattr(test, "pytestmark", ()) if callable(test) else ():
            texts = (case[0] if isinstance(case, tuple) else case for case in mark.args[1])
            yield from (("reads", test_reads.lines(text)) for text in texts)


if __name__ == "__main__":
    corpus = Path(sys.argv[1])
    corpus.mkdir(exist_ok=True)
    for number, (name, content) in enumerate(() if any(corpus.iterdir()) else seeds()):
        data = content.encode() if isinstance(content, str) else content
        (corpus / f"seed-{number}").write_bytes(bytes([list(all_kinds()).index(name), 0]) + data)
    atheris.Setup(sys.argv, read_one)
    atheris.Fuzz()
