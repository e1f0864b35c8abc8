"""Reading one page of a long list without sorting the whole of it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from django.db.models import Q, QuerySet


@dataclass(frozen=True)
class InRuns:
    """Rows whose `order_by` begins with `runs`: in order, the rows with each value of its first key.

    Within a run the next key decides, so PostgreSQL can follow its index and stop at a full page.
    """

    rows: QuerySet[Any]
    runs: Sequence[Q]

    def __getitem__(self, part: slice) -> list[Any]:
        skip, wanted = part.start, part.stop - part.start
        found: list[Any] = []
        for run in self.runs:
            rows = self.rows.filter(run).order_by(*self.rows.query.order_by[1:])
            found += rows[skip : skip + wanted - len(found)]
            if len(found) == wanted:
                return found
            if found:
                skip = 0
            elif skip:
                skip -= rows.count()
        return list(self.rows[part])  # the page reaches past the runs, so it is read whole
