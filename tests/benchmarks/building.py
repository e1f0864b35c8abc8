"""A home with a year of history. Every month is settled by the product."""

from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

from django.db import connections
from django.utils import timezone

from portal.stack.schema import prepare_database
from portal.stack.services import cores
from tests.benchmarks import utility
from transport.metering.doubts import screen_batch


def run(size):
    prepare_database()
    at = timezone.now()
    utility.add_staff()
    months = utility.add_history(range(size), 12, at)
    connections.close_all()
    with ProcessPoolExecutor(cores(at_most=4), get_context("fork")) as pool:
        list(pool.map(utility.close_month, months, [at] * len(months)))
    while screen_batch(at):
        pass
    utility.analyze()
