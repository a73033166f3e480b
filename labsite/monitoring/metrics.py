"""Counts of requests and tasks, added up over every process that shares the data folder."""

import logging
import os
import struct
from contextlib import suppress
from functools import cache
from itertools import count
from pathlib import Path
from typing import IO

from django.conf import settings
from django.core.files import locks
from prometheus_client import REGISTRY, CollectorRegistry, Counter, Histogram, generate_latest, values
from prometheus_client.core import Metric
from prometheus_client.multiprocess import MultiProcessCollector

from labsite.monitoring.backlog import Backlog

_SECONDS = (0.025, 0.05, 0.1, 0.2, 0.5, 1, 2, 5, 15, 60)
_UNREADABLE = (RuntimeError, ValueError, struct.error)

log = logging.getLogger(__name__)

# Labels come from the routes and tasks in the code, never from what a visitor sends.
REQUESTS = Counter("tocsin_requests", "Requests answered.", ["route", "method", "status"])
REQUEST_SECONDS = Histogram(
    "tocsin_request_duration_seconds", "Time until a response starts.", ["route"], buckets=_SECONDS
)
TASKS = Counter("tocsin_tasks", "Tasks run.", ["task", "outcome"])
TASK_SECONDS = Histogram("tocsin_task_duration_seconds", "Time that a task ran.", ["task"], buckets=_SECONDS)

_held: list[IO[bytes]] = []


def _folder() -> Path:
    return Path(settings.DATA_DIR, "monitoring", "metrics")


def _take_slot() -> int:
    """The lowest number that no living process holds.

    Process ids repeat between containers, and would leave new files behind at each start. Whoever takes
    a slot carries on from the counts in its files.
    """
    for slot in count():
        file = (_folder() / f"{slot}.lock").open("ab")
        if locks.lock(file, locks.LOCK_EX | locks.LOCK_NB):
            _held.append(file)
            break
        file.close()
    return slot


def _readable(path: Path) -> bool:
    with suppress(*_UNREADABLE, FileNotFoundError):
        MultiProcessCollector.merge([str(path)])
        return True
    return False


@cache
def share() -> None:
    """From now on, keep this process's counts where the others can read them."""
    _folder().mkdir(parents=True, exist_ok=True)
    slot = _take_slot()
    for path in _folder().glob(f"*_{slot}.db"):
        if not _readable(path):
            log.warning("%s was damaged, so its counts start again.", path)
            path.unlink()
    os.environ["PROMETHEUS_MULTIPROC_DIR"] = str(_folder())
    values.ValueClass = values.MultiProcessValue(lambda: slot)


class _Counts:
    def collect(self) -> list[Metric]:
        if not _held:
            return [family for family in REGISTRY.collect() if family.name.startswith("tocsin_")]
        paths = list(_folder().glob("*.db"))
        try:
            return list(MultiProcessCollector.merge([str(path) for path in paths]))
        except _UNREADABLE:  # one that is being made, or that a power cut spoiled
            return list(MultiProcessCollector.merge([str(path) for path in paths if _readable(path)]))


def exposition() -> bytes:
    registry = CollectorRegistry()
    registry.register(_Counts())
    registry.register(Backlog())
    return generate_latest(registry)
