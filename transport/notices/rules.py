"""When a delivery is tried again, and when it is late."""

from dataclasses import dataclass
from datetime import timedelta

URGENT_OVERDUE = timedelta(minutes=2)
OVERDUE = timedelta(minutes=30)
LINK_LIFE = timedelta(days=7)
WEBHOOK_PATIENCE = timedelta(days=3)  # mail is tried for as long as it takes


@dataclass(frozen=True, slots=True)
class Result:
    """What came of one attempt."""

    succeeded: bool
    detail: str
    final: bool = False  # trying again is pointless


def retry_wait(failures: int, urgent: bool) -> timedelta:
    """Doubles from five seconds: to a minute for an urgent notice's first hours, otherwise to fifteen."""
    longest = 60 if urgent and failures <= 240 else 900
    return timedelta(seconds=min(longest, 5 * 2 ** min(failures - 1, 10)))
