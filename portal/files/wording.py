"""A load's outcome and findings in words, for the terminal and the drop folder."""

from collections.abc import Iterator, Sequence

from portal.files.loading import Job
from portal.files.reader.findings import Finding
from portal.templatetags.figures import when
from transport.loads.models import Load, Status
from transport.quantities import counted

FLAGS = {
    "columns": "--column NAME=HEADING",
    "values": "--set NAME=VALUE",
    "midnight_days": "--accept-midnight-days",
    "skip_blanks": "--skip-blanks",
    "date_order": "--date-order mdy or dmy",
    "decimal_mark": "--decimal-mark point or comma",
}


def loaded_before(earlier: Load) -> str:
    return f"The same rows were loaded on {when(earlier.sent_at)}, from {earlier.name}."


def outcome_of(load: Load) -> str:
    if load.status == Status.REPEATED and load.repeats:
        return f"Nothing changed. {loaded_before(load.repeats)}"
    counts = f"{load.added:,} new, {load.corrected:,} corrected, {load.unchanged:,} unchanged"
    return (
        f"{'Would load' if load.dry_run else 'Loaded'} {counted(load.rows, 'row')} of {load.kind}: {counts}."
    )


def line(name: str, finding: Finding, *, note: bool = False, flags: bool = True) -> str:
    place = [name, f"row {finding.row}" if finding.row else "", finding.column and f"column {finding.column}"]
    flag = finding.option and flags and not note and FLAGS.get(finding.option, f"--{finding.option}")
    text = (
        f"{', '.join(filter(None, place))}: {'note: ' * note}{finding.message}{f' ({flag})' if flag else ''}"
    )
    return "".join(char if char.isprintable() else " " for char in text)


def findings_of(jobs: Sequence[Job], *, flags: bool = True) -> Iterator[str]:
    for job in jobs:
        yield from (line(job.load.name, note, note=True) for note in job.notes)
        yield from (line(job.load.name, problem, flags=flags) for problem in job.problems)
