"""Runs one job in the home that CITYGATE_HOME names, and prints its figures as JSON."""

import json
import sys
from importlib import import_module

import django

from portal.cli import database
from portal.stack.processes import interrupt_on_signals

if __name__ == "__main__":
    name, size = sys.argv[1:]
    interrupt_on_signals()
    django.setup()
    with database():
        print(json.dumps(import_module(f"tests.benchmarks.{name}").run(int(size))))
