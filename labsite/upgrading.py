"""Locks that let one migration run at a time, and none under a process that expects the old tables."""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO

from django.conf import settings
from django.core.files import locks
from django.core.management import call_command
from django.db import connection

from apps.text import InputError, Text
from labsite import preflight

# Long enough for a process that is only starting, and about to refuse the old tables, to go away.
PATIENCE_SECONDS = 5
_ADVISORY_KEY = int.from_bytes(b"tocsin")

_held: list[IO[bytes]] = []


def _open(name: str) -> IO[bytes]:
    folder = Path(settings.DATA_DIR, "locks")
    folder.mkdir(exist_ok=True)
    return (folder / name).open("a+b")


def hold_tables() -> None:
    """Wait for a migration to end. No other starts while this process lives."""
    _held.append(file := _open("tables"))
    locks.lock(file, locks.LOCK_SH)


@contextmanager
def alone() -> Iterator[None]:
    """Refuses while a site, worker or scheduler runs from this data folder, and makes new ones wait."""
    deadline = time.monotonic() + PATIENCE_SECONDS
    with _open("tables") as file:
        while not locks.lock(file, locks.LOCK_EX | locks.LOCK_NB):
            if time.monotonic() > deadline:
                raise InputError(Text.plain("stop the site, the workers and the scheduler first."))
            time.sleep(0.1)
        yield


@contextmanager
def _in_turn() -> Iterator[None]:
    """Both locks end with the process. PostgreSQL's also holds between computers."""
    with _open("migration") as file:
        locks.lock(file, locks.LOCK_EX)
        if connection.vendor != "postgresql":
            yield
            return
        import psycopg  # which is slow to load, and which one PC does without

        with psycopg.connect(**connection.get_connection_params(), autocommit=True) as own:
            own.execute("SELECT pg_advisory_lock(%s)", [_ADVISORY_KEY])
            yield


def _apply() -> None:
    for alias in settings.DATABASES:
        call_command("migrate", database=alias, verbosity=0, skip_checks=True)


def migrate() -> None:
    preflight.await_database()
    with _in_turn():
        preflight.require_migratable()
        if preflight.pending():
            with alone():
                _apply()
        else:
            _apply()  # which renews the write-once triggers
