"""How log records are written."""

import json
import logging
from datetime import UTC, datetime

from portal.stack.outages import explain_outage

SLOW_TASK_SECONDS = 1


class OutagesInBrief(logging.Filter):
    """In an outage every request and sweep fails. Tracebacks would bury the cause, or fill the disk."""

    def filter(self, record: logging.LogRecord) -> bool:
        error = record.exc_info[1] if record.exc_info else None
        unsent = record.name == "celery.beat" and type(error).__name__ == "SchedulingError"
        if outage := "The broker did not take a scheduled task." if unsent else explain_outage(error):
            record.msg, record.args = "%s (%s)", (outage, str(error).partition("\n")[0])
            record.exc_info = record.exc_text = None
        return True


class SlowTasksOnly(logging.Filter):
    """Sweeps run more than once a second, and nearly all of them find nothing to do."""

    def filter(self, record: logging.LogRecord) -> bool:
        return getattr(record, "data", {}).get("runtime", SLOW_TASK_SECONDS) >= SLOW_TASK_SECONDS


class JsonLines(logging.Formatter):
    """One object a line. Pass `extra={"fields": {...}}` to add fields of your own."""

    def format(self, record: logging.LogRecord) -> str:
        line = {
            "at": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds"),
            "level": record.levelname.lower(),
            "logger": record.name,
            "process": record.process,
            "message": record.getMessage(),
            **getattr(record, "fields", {}),
        }
        if record.exc_info:
            line["traceback"] = self.formatException(record.exc_info)
        return json.dumps(line, default=str)
