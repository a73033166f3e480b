"""Log lines for people and for programs. Neither kind holds a secret, and no text can pass for a line."""

import logging
import re
from contextvars import ContextVar
from dataclasses import dataclass, field
from datetime import UTC, datetime
from functools import cache
from typing import Any

from django.conf import settings
from pythonjsonlogger.json import JsonFormatter

from labsite import environment

_MASK = "***"
_SHORTEST_SECRET = 8  # masking less would garble ordinary words
_CREDENTIALS = re.compile(r"(?<=://)[^\s/@]*:[^\s/]*(?=@)|(?<=Bearer )[\w.~+/=-]+")
_QUERY = re.compile(r"(https?://[^\s?'\"]{1,2000}\?)[^\s'\"]+")
_UNPRINTABLE = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069]")


@dataclass(frozen=True)
class Work:
    """A request or a task. Its `fields` go on each line, and each key of `hidden` gives way to its value."""

    fields: dict[str, Any] = field(default_factory=dict)
    hidden: dict[str, str] = field(default_factory=dict)


current: ContextVar[Work | None] = ContextVar("work", default=None)


@cache
def _secrets() -> list[str]:
    known = environment.secrets() | {settings.SECRET_KEY}
    return sorted((each for each in known if len(each) >= _SHORTEST_SECRET), key=len, reverse=True)


def _work(record: logging.LogRecord) -> Work:
    """Django logs some responses after the last middleware has returned."""
    return getattr(getattr(record, "request", None), "work", None) or current.get() or Work()


def _masked(text: str, work: Work) -> str:
    for secret, instead in (work.hidden | dict.fromkeys(_secrets(), _MASK)).items():
        text = text.replace(secret, instead)
    return _QUERY.sub(rf"\1{_MASK}", _CREDENTIALS.sub(_MASK, text))


def _fields(record: logging.LogRecord) -> dict[str, Any]:
    """Only our own. Libraries attach whole requests and the arguments of tasks."""
    fields = _work(record).fields | getattr(record, "fields", {})
    return {name: value for name, value in fields.items() if value is not None}


class Json(JsonFormatter):
    def add_fields(
        self, log_data: dict[str, Any], record: logging.LogRecord, message_dict: dict[str, Any]
    ) -> None:
        work = _work(record)
        log_data |= {
            "time": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds"),
            "level": record.levelname.lower(),
            "logger": record.name,
            "message": _masked(record.getMessage(), work),
            **_fields(record),
        }
        if trace := message_dict.get("exc_info"):
            log_data["exception"] = _masked(trace, work)


class Plain(logging.Formatter):
    def __init__(self) -> None:
        super().__init__("%(asctime)s %(levelname)s %(name)s: %(message)s")

    def formatMessage(self, record: logging.LogRecord) -> str:  # noqa: N802
        fields = (f"{name}={value}" for name, value in _fields(record).items())
        return " ".join([super().formatMessage(record), *fields])

    def format(self, record: logging.LogRecord) -> str:
        """Only the start of a record is at the margin."""
        text = _masked(super().format(record), _work(record))
        return _UNPRINTABLE.sub(lambda found: ascii(found[0])[1:-1], text).replace("\n", "\n    ")
