"""The agent's scheduler uploads a file with two slips in it, and is told of both."""

from collections.abc import Iterator
from datetime import datetime

from portal.demo.cast import AGENT, CREAMERY, FOUNDRY
from portal.demo.story import Beat, Step, business, on
from portal.files.kinds import all_kinds
from portal.files.sources import Source
from portal.files.uploads import run_upload, upload
from transport.gas_day import CENTRAL, DAY


def beats(step: Step) -> Iterator[Beat]:
    yield Beat(on(step.opening_day - 3 * DAY, 9, 50), send_faulty_file)


def send_faulty_file(step: Step, at: datetime) -> None:
    day = CENTRAL.day_of(at) + 10 * DAY
    rows = [(FOUNDRY.number, "95"), (CREAMERY.number, "9O"), ("T-1003", "70")]
    text = "agreement,begin,end,dk\n" + "".join(f"{number},{day},{day},{dk}\n" for number, dk in rows)
    source = Source("next-week.csv", all_kinds()["nominations"], text.encode())
    run_upload(upload(business(AGENT), at, source).pk)
