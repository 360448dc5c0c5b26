"""The form of log lines: plain for a person at one computer, JSON for a server's collector."""

import json
import logging
import re
from datetime import UTC, datetime

# Whoever holds one of these addresses can set a password. Django logs a failed request's path.
_SECRET_LINK = re.compile(r"(/first-account/|/password/[0-9]+/)[\w-]+")
# What `extra` may add. Django and Celery attach much else, requests and arguments included.
_FACTS = ("status_code", "work", "attempt", "seconds")


class Plain(logging.Formatter):
    def __init__(self) -> None:
        super().__init__("%(asctime)s %(levelname)s %(name)s: %(message)s")

    def format(self, record: logging.LogRecord) -> str:
        return _without_secrets(super().format(record))


class Json(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        line = {
            "time": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds"),
            "level": record.levelname,
            "logger": record.name,
            "process": record.process,
            "message": record.getMessage(),
            **{name: getattr(record, name) for name in _FACTS if hasattr(record, name)},
        }
        if record.exc_info:
            line["exception"] = self.formatException(record.exc_info)
        return _without_secrets(json.dumps(line, default=str))


def _without_secrets(text: str) -> str:
    return _SECRET_LINK.sub(r"\1...", text)
