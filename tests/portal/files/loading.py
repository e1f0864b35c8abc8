"""Loads text as a file, for the tests of each kind."""

from portal.files.loading import load_clean
from portal.files.options import Options
from transport.actors import Actor


def load(kind, text, at, actor=None, **options):
    """The `Outcome`, or raises `Refusal`."""
    return load_clean(actor or Actor.system("command"), at, kind, text, Options(**options))
