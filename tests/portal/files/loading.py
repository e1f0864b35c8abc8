"""Loads text as a file, for the tests of each kind."""

from portal.files.kinds import all_kinds
from portal.files.loading import load_files
from portal.files.options import Options
from portal.files.sources import Source
from transport.actors import Actor
from transport.refusals import Forbidden, Problem, Refusal


def load(kind, text, at, actor=None, **options):
    """The `Outcome`, or raises `Refusal`."""
    source = Source(f"{kind}.csv", all_kinds()[kind], text.encode() if isinstance(text, str) else text)
    (job,) = load_files(actor or Actor.system("command"), at, [source], Options(**options))
    if job.refusals and job.refusals[0].code == "forbidden":
        raise Forbidden(job.refusals[0].message)
    if job.problems:
        raise Refusal(job.refusals or [Problem(each.message, each.column) for each in job.problems])
    return job.outcome
