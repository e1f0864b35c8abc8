"""`make bench`: each job beside its floor, as a Markdown table. docs/performance.md has the method."""

import argparse
import hashlib
import json
import os
import shutil
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from datetime import UTC, datetime
from pathlib import Path

from portal.stack.home import Home, make_spare_folder
from portal.stack.postgres import Postgres
from portal.stack.processes import interrupt_on_signals
from tests.benchmarks import report
from transport.gas_day import CENTRAL

ROOT = Path(__file__).resolve().parents[2]
# In this order, because those that come later add months that have not happened yet.
JOBS = ("queries", "suggestions", "pages", "exports", "rush", "load", "settle", "workers", "nightly")
ONLY_AT_THE_LARGEST = ("pages", "suggestions", "rush", "workers")


def main():
    parser = argparse.ArgumentParser(prog="python -m tests.benchmarks", description=__doc__)
    parser.add_argument("--sizes", type=int, nargs="+", default=[1000, 10_000], metavar="AGREEMENTS")
    parser.add_argument("--jobs", nargs="*", choices=JOBS, default=JOBS, help="with none, it only builds")
    parser.add_argument("--rebuild", action="store_true", help="do not use the homes built earlier")
    parser.add_argument("--every-page", action="store_true", help="list each page, and not only the slowest")
    given = parser.parse_args()
    interrupt_on_signals()
    results, failed = {}, False
    try:
        for size in sorted(given.sizes, reverse=True):
            built = built_home(size, given.rebuild)
            left_out = () if size == max(given.sizes) else ONLY_AT_THE_LARGEST
            if jobs := [job for job in JOBS if job in given.jobs and job not in left_out]:
                failed |= not measure(built, size, jobs, results.setdefault(size, {}))
    finally:  # after Ctrl-C too
        if results:
            print(report.markdown(results, given.every_page))
    if failed:
        sys.exit("A job failed, so its rows are missing. Its error is above.")


def built_home(size, rebuild):
    """Kept until the schema, the made-up utility or the gas day changes."""
    recipe = hashlib.sha256(str(CENTRAL.day_of(datetime.now(UTC))).encode())
    builders = [Path(__file__).with_name(f"{name}.py") for name in ("building", "repeating", "utility")]
    for path in [*sorted(ROOT.glob("*/migrations/*.py")), *builders]:
        recipe.update(path.read_bytes())
    home = make_spare_folder() / f"bench-{size}"
    stamp = home / "recipe"
    if rebuild or not stamp.exists() or stamp.read_text() != recipe.hexdigest():
        shutil.rmtree(home, ignore_errors=True)
        with Postgres(
            Home(home), ["fsync=off", "full_page_writes=off", "maintenance_work_mem=256MB"]
        ).running():
            run(home, size, "building")
        stamp.write_text(recipe.hexdigest())
    return home


def measure(built, size, jobs, found):
    """On a copy, so that every job really commits and the next run starts from the same data."""
    with tempfile.TemporaryDirectory(prefix="bench-run-", dir=built.parent) as folder:
        server = Postgres(Home(Path(folder)))
        shutil.copytree(built / server.data.name, server.data)
        server.hand_over(server.data)
        os.sync()
        with server.running():
            for job in jobs:
                with suppress(subprocess.CalledProcessError):  # the other jobs' figures are still wanted
                    found[job] = run(folder, size, job)
    return len(found) == len(jobs)


def run(home, size, job):
    """Each job has a process of its own, so that its peak memory is its own."""
    print(f"{size:,} agreements: {job}", end="", file=sys.stderr, flush=True)
    ours = ("CITYGATE_", "DATABASE_URL", "REDIS_URL", "EMAIL_URL")  # never the operator's services
    environment = {name: value for name, value in os.environ.items() if not name.startswith(ours)}
    environment |= {"CITYGATE_HOME": str(home), "DJANGO_SETTINGS_MODULE": "tests.benchmarks.settings"}
    started = time.monotonic()
    command = [sys.executable, "-m", "tests.benchmarks.job", job, str(size)]
    done = subprocess.run(command, cwd=ROOT, env=environment, stdout=subprocess.PIPE, check=True)
    print(f", {time.monotonic() - started:.0f} s", file=sys.stderr)
    return json.loads(done.stdout)


if __name__ == "__main__":
    main()
