"""Runs the same work with and without kills, and compares what comes of it."""

import time
from concurrent.futures import ThreadPoolExecutor, as_completed
from dataclasses import dataclass, field
from random import Random

from tests.faults import checks, kills
from tests.faults.site import CALLED_OFF, Stock, running, until
from tests.faults.work import WORKS


@dataclass(frozen=True)
class Kill:
    work: str
    victim: str
    reach: str
    where: str
    seconds: float  # from the end of the outage until the work was done and the site was healthy


@dataclass
class Round:
    """One home, in which each kind of work is done once a month, and something is killed each time."""

    seed: int
    months: int
    done: list[Kill] = field(default_factory=list)
    copies: int = 0  # of mail that arrived more than once

    def victims(self):
        """By month and work. Four months pair every work with every victim, and one has all the victims."""
        order = Random(self.seed).sample(kills.VICTIMS, len(kills.VICTIMS))
        return {
            (month, kind): order[(month + place) % len(order)]
            for month in range(self.months)
            for place, kind in enumerate(WORKS)
        }

    def run(self, stock, folder, report):
        chance, name = Random(self.seed), f"seed-{self.seed}"
        with running(stock, folder / name, folder / f"{name}.log") as site:
            for (month, kind), victim in self.victims().items():
                self.done.append(disturb(kind(site, month), victim, chance))
                report(self, self.done[-1])
            found = checks.totals(site)
            self.copies = len(site.mailbox.received) - len(set(site.mailbox.received))
            return found


def disturb(work, victim, chance):
    site, reach = work.site, chance.choice([kills.WHOLE, kills.WHOLE, kills.CHILDREN, kills.PARENT])
    work.prepare()
    process = kills.find(site, victim, work.queue)
    with work.half_done(victim, chance) as where:
        with kills.no_restarts(site):
            kills.kill(process, reach)
            work.during_outage(victim, chance)
        outage_ended = time.monotonic()
    until("a healthy site", site.is_healthy)
    return Kill(work.name, victim, reach, where, time.monotonic() - outage_ended)


def undisturbed(stock, folder, months):
    with running(stock, folder / "undisturbed", folder / "undisturbed.log") as site:
        for month in range(months):
            for kind in WORKS:
                work = kind(site, month)
                work.prepare()
                work.run()
        found = checks.totals(site)
    checks.check_undisturbed(found, months, stock.size)
    return found


def drill(folder, seeds, months, size, at_once=2, report=lambda *_: None):
    """Most of a round is waiting, so several run side by side. Returns the rounds if all is well."""
    stock, rounds = Stock.make(folder, size), [Round(seed, months) for seed in seeds]
    pool = ThreadPoolExecutor(at_once)
    try:
        expected = pool.submit(undisturbed, stock, folder, months)
        disturbed = [pool.submit(one.run, stock, folder, report) for one in rounds]
        for finished in as_completed([expected, *disturbed]):
            checks.compare(finished.result(), expected.result())
    finally:
        CALLED_OFF.set()
        pool.shutdown(cancel_futures=True)
        CALLED_OFF.clear()
    return rounds
