"""Moving a laboratory from SQLite to PostgreSQL."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from django.conf import settings
from django.db import OperationalError, connection, connections, transaction

from apps.core import guards, upkeep
from labsite.backup import loading, refusal, summary
from labsite.backup.manifest import Contents
from labsite.backup.snapshot import Snapshot
from labsite.doctor import records


def old_database() -> Path:
    return Path(settings.DATA_DIR / "tocsin.sqlite3")


@contextmanager
def _alone_with(path: Path) -> Iterator[Any]:
    """A connection that SQLite grants only while no other process has the file open, and then keeps so."""
    options = {"timeout": 2, "transaction_mode": "EXCLUSIVE", "init_command": "PRAGMA locking_mode=EXCLUSIVE"}
    described = {"ENGINE": "django.db.backends.sqlite3", "NAME": path, "OPTIONS": options}
    connections.settings["source"] = connections.configure_settings({"default": described})["default"]
    try:
        try:
            with transaction.atomic("source"):
                pass
        except OperationalError as error:
            raise refusal(f"{path} cannot be had alone ({error}). Stop Tocsin first.") from error
        yield connections["source"]
    finally:
        connections["source"].close()
        del connections["source"], connections.settings["source"]


def move_to_postgres(*, accept_damage: bool = False) -> tuple[Contents, list[str]]:
    """Gives what was moved, and the damage that came along."""
    if connection.vendor != "postgresql":
        raise refusal("set TOCSIN_DATABASE_URL to the new PostgreSQL database first.")
    if not (path := old_database()).is_file():
        raise refusal(f"there is no {path} to move.")
    loading.require_empty()
    with _alone_with(path) as old:
        snapshot = Snapshot(old)
        with loading.loaded(snapshot, read_back=True):
            if (damage := records.faults()) and not accept_damage:
                raise refusal(
                    f"nothing was moved. {summary(damage)} To move it as it is, add --accept-damage."
                )
            upkeep.note(upkeep.MOVED, entries=snapshot.contents.audit_sequence, damage=len(damage))
            # Before the commit, so that at no moment can both be written to. Should the commit fail,
            # the old one can still be read, and moved again.
            guards.retire(old)
    return snapshot.contents, damage
