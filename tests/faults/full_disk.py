"""Fills the disk under a running site, and checks what its users are told and that nothing is lost."""

import os
import shutil
import tempfile
from contextlib import contextmanager, suppress
from datetime import timedelta
from itertools import count
from pathlib import Path

from tests.faults import checks, utility
from tests.faults.drill import undisturbed
from tests.faults.site import Stock, running, until
from tests.faults.work import WORKS, Load

LARGEST_DISK = 1_000_000_000
SAID = "disk is full"


@contextmanager
def filled(folder):
    """Takes whatever is freed meanwhile too, each time that the function it gives is called."""
    with tempfile.TemporaryFile(dir=folder, buffering=0) as ballast:

        def fill():
            with suppress(OSError):
                while ballast.write(bytes(1 << 16)):
                    pass

        fill()
        yield fill


def until_refused(fill, what, attempt):
    """PostgreSQL has room in its files for a while. What it takes until then must be kept."""
    for number in count():
        assert number < 2000, f"{what} was never refused."
        fill()
        response = attempt(number)
        assert response is not None, f"{what}: the connection broke, and nobody was told why."
        if response.status_code >= 400:
            assert response.status_code == 503 and SAID in response.text, f"{what}: {response.text[:600]}"
            print(f"{what}: 503 naming the disk, after {number} accepted", flush=True)
            return


def try_everything(site, folder, fill):
    def nominate(number):
        day = str(site.stock.today + timedelta(20))
        sent = {"agreement": utility.WITH_USERS[0], "begin": day, "end": day, "dk": f"{number}.0"}
        response = site.request("POST", "/api/v1/nominations/", "agent", json=sent)
        if response:
            site.acknowledged[response.json()["id"]] = sent
        return response

    def upload(number):
        file = ("reads.csv", os.urandom(100_000).hex())
        return site.request("POST", "/files/upload/", "gas-supply", files={"file": file})

    def settle(number):
        return site.request("POST", "/runs/new/", "billing", data={"month": "2025-01"})

    for what, attempt in (("The API", nominate), ("An upload", upload), ("A page", settle)):
        until_refused(fill, what, attempt)
    file = folder / "reads.csv"
    file.write_text(utility.reads_file(utility.MONTHS[0], site.stock.size))
    for command in (["load", str(file)], ["settle", "2025-01"], ["backup"]):
        fill()
        assert SAID in (errors := site.installation.run(*command, status=1)), errors
        print(f"citygate {command[0]}: exit 1 naming the disk", flush=True)


def full_disk(folder, disk: Path, size):
    assert shutil.disk_usage(disk).total < LARGEST_DISK, "Give a file system of its own, of about 300 MB."
    stock = Stock.make(folder, size)
    expected = undisturbed(stock, folder, months=1)
    with tempfile.TemporaryDirectory(dir=disk) as scratch:
        Path(scratch).chmod(0o711)
        with running(stock, Path(scratch) / "home", folder / "full-disk.log") as site:
            load = Load(site, 0)
            load.prepare()
            site.rows("SELECT 1")
            with filled(scratch) as fill:
                site.request("POST", f"{load.page}confirm/", "gas-supply")
                until(
                    "the load to name the disk",
                    lambda: SAID in site.request("GET", load.page, "gas-supply").text,
                )
                print("A load in the background: its page names the disk", flush=True)
                try_everything(site, folder, fill)
            until("a healthy site", site.is_healthy)
            checks.check_nominations(site)
            for kind in WORKS:
                work = kind(site, 0)
                work.prepare()
                work.run()
            found = checks.totals(site)
    del expected["nominations"]  # there are more here, and each has been checked
    checks.compare(found, expected)
