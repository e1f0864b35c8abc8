"""Brings a database up to this version of the code."""

from django.core.management import call_command


def migrate() -> None:
    call_command("migrate", interactive=False, verbosity=0, skip_checks=True)
    call_command("createcachetable", verbosity=0)
