"""Raw files, between the store and a folder that is laid out like it."""

import hashlib
import shutil
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from django.core.files import File
from django.core.files.storage import default_storage

from apps.core import store
from apps.core.models import Blob
from labsite.backup import archive, progress
from labsite.backup.manifest import Contents

TABLE = Blob._meta.db_table

Named = Iterable[tuple[str, int]]  # the SHA-256 and size of each file


@dataclass
class Tally:
    files: int = 0
    copied: int = 0
    faults: list[str] = field(default_factory=list)


def named_by(contents: Contents, rows: Iterable[list[Any]]) -> Iterator[tuple[str, int]]:
    sha256, size = map(list(contents.tables[TABLE].columns).index, ("sha256", "size"))
    named = ((row[sha256], row[size]) for row in rows)
    return progress.shown(named, "raw files", contents.tables[TABLE].rows)


def _sound(path: Path, sha256: str) -> bool:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest() == sha256


def copy_out(named: Named, folder: Path, *, recheck: bool) -> Tally:
    """A copy that is there from an earlier night is judged by its size, or on `recheck` by its hash."""
    tally = Tally()
    folder.mkdir(mode=0o700, exist_ok=True)
    for sha256, size in named:
        tally.files += 1
        path = folder / store.name_of(sha256)
        if path.is_file() and path.stat().st_size == size and (not recheck or _sound(path, sha256)):
            continue
        path.parent.mkdir(mode=0o700, exist_ok=True)
        try:
            with store.open_checked(sha256) as original, archive.whole_file(path) as copy:
                shutil.copyfileobj(original, copy, 1 << 20)
            tally.copied += 1
        except store.DamagedError as error:
            tally.faults.append(str(error))
    return tally


def copy_in(named: Named, folder: Path) -> Tally:
    """Give the store what it lacks, and read every file back from it."""
    tally = Tally()
    for sha256, _size in named:
        tally.files += 1
        name = store.name_of(sha256)
        if not default_storage.exists(name):
            # The store would keep a bad copy for ever.
            if not (path := folder / name).is_file() or not _sound(path, sha256):
                tally.faults.append(f"{path} {'has been altered' if path.exists() else 'is missing'}.")
                continue
            with path.open("rb") as file:
                default_storage.save(name, File(file))
            tally.copied += 1
        try:
            store.open_checked(sha256).close()
        except store.DamagedError as error:
            tally.faults.append(f"{error} Remove it from the store, so that it can be copied anew.")
    return tally
