"""`make drill`. docs/faults.md explains it."""

import os
import shutil
import tempfile
import time
from argparse import ArgumentParser
from pathlib import Path
from statistics import median

import django

os.environ.pop("DATABASE_URL", None)  # the drill uses no database but its own
os.environ["DJANGO_SETTINGS_MODULE"] = "tests.settings"
django.setup()

from portal.stack.processes import interrupt_on_signals  # noqa: E402
from tests.faults.drill import drill  # noqa: E402
from tests.faults.full_disk import full_disk  # noqa: E402
from tests.faults.kills import VICTIMS  # noqa: E402
from tests.faults.work import WORKS  # noqa: E402


def report(one, kill):
    print(
        f"seed {one.seed} kill {len(one.done):2}: {kill.victim} ({kill.reach}) during {kill.work}, "
        f"{kill.where}; done {kill.seconds:.1f} s later",
        flush=True,
    )


def summarize(kills):
    print(f"\nSeconds until the work was done, median and worst:\n\n| During | {' | '.join(VICTIMS)} |")
    for kind in WORKS:
        cells = [[one.seconds for one in kills if (one.work, one.victim) == (kind.name, v)] for v in VICTIMS]
        print(f"| {kind.name} |", *(f"{median(c):.1f}, {max(c):.1f} |" if c else "|" for c in cells))


parser = ArgumentParser(prog="make drill ARGS=", description="Kills Citygate's processes while they work.")
parser.add_argument("--seed", type=int, default=1, help="of the first round; each later one adds 1")
parser.add_argument("--rounds", type=int, default=5)
parser.add_argument("--months", type=int, default=4, choices=range(1, 5), help="five kills a month")
parser.add_argument("--agreements", type=int, default=120, help="40 or more; over 2,500 makes two batches")
parser.add_argument("--at-once", type=int, default=3, help="rounds that run side by side")
parser.add_argument("--full-disk", type=Path, metavar="FOLDER", help="fill this small disk instead")
asked = parser.parse_args()
interrupt_on_signals()

started, folder = time.monotonic(), Path(tempfile.mkdtemp(prefix="citygate-drill-"))
print(f"Homes and logs are in {folder}, which is kept if the drill fails.", flush=True)
if asked.full_disk:
    full_disk(folder, asked.full_disk, asked.agreements)
    print("Passed: with space again, the site carried on by itself and had lost nothing.")
else:
    seeds = range(asked.seed, asked.seed + asked.rounds)
    rounds = drill(folder, seeds, asked.months, asked.agreements, asked.at_once, report)
    kills = [kill for one in rounds for kill in one.done]
    summarize(kills)
    print(
        f"\nPassed: {len(kills)} kills in {time.monotonic() - started:.0f} seconds. "
        f"{sum(one.copies for one in rounds)} mails were sent again, each under its first Message-ID."
    )
shutil.rmtree(folder)
