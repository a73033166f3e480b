"""A folder of backups.

tocsin-20260131T180000Z.zip   one backup: manifest.json, tables/NAME.jsonl with a row to a line, and keys/
raw/ab/ab12...                the raw files of all the backups, each once, laid out as in the data folder
"""

import hashlib
import json
import os
import re
import tempfile
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from datetime import UTC, datetime
from itertools import islice
from pathlib import Path
from typing import IO, Any

from apps import __version__
from apps.core.storage import sync_folder
from labsite.backup import refusal
from labsite.backup.manifest import FORMAT, Manifest

RAW = "raw"
KEYS = "keys/"
DRAFT = ".draft-"
_MANIFEST = "manifest.json"
_NAME = "tocsin-%Y%m%dT%H%M%SZ.zip"
_ROWS_AT_ONCE = 200
_ROW = json.JSONEncoder(ensure_ascii=False, separators=(",", ":"))


def name_at(moment: datetime) -> str:
    return moment.astimezone(UTC).strftime(_NAME)


def find(path: Path) -> Path:
    """The archive itself, or the newest in a folder."""
    if not path.is_dir():
        return path
    names = (each for each in path.iterdir() if re.fullmatch(r"tocsin-\d{8}T\d{6}Z\.zip", each.name))
    if (newest := max(names, default=None)) is None:
        raise refusal(f"{path} holds no backup.")
    return newest


@contextmanager
def whole_file(path: Path) -> Iterator[IO[bytes]]:
    """A file for its owner only, which gets its name once it is complete and on the disk."""
    descriptor, draft = tempfile.mkstemp(dir=path.parent, prefix=DRAFT)
    try:
        with os.fdopen(descriptor, "w+b") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        Path(draft).replace(path)
    finally:
        Path(draft).unlink(missing_ok=True)
    sync_folder(path.parent)


def _member(table: str) -> str:
    return f"tables/{table}.jsonl"


def rows_in(archive: zipfile.ZipFile, table: str) -> Iterator[list[Any]]:
    with archive.open(_member(table)) as member:
        rest = b""
        while chunk := member.read(1 << 20):
            lines, _break, rest = (rest + chunk).rpartition(b"\n")
            yield from json.loads(b"[" + lines.replace(b"\n", b",") + b"]")


class Writer:
    def __init__(self, file: IO[bytes]) -> None:
        self.zip = zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=3)
        self.sha256: dict[str, str] = {}

    def add(self, name: str, chunks: Iterable[bytes]) -> None:
        digest = hashlib.sha256()
        with self.zip.open(name, "w", force_zip64=True) as member:
            for chunk in chunks:
                digest.update(chunk)
                member.write(chunk)
        self.sha256[name] = digest.hexdigest()

    def add_table(self, table: str, rows: Iterator[list[Any]]) -> None:
        def some() -> bytes:
            return "".join(f"{_ROW.encode(row)}\n" for row in islice(rows, _ROWS_AT_ONCE)).encode()

        self.add(_member(table), iter(some, b""))

    def finish(self, manifest: Manifest) -> None:
        self.zip.writestr(_MANIFEST, manifest.model_dump_json(indent=1))


def _ordinal(release: str) -> list[int]:
    return [int(number) for number in re.findall(r"\d+", release)[:3]]


class Backup:
    """An archive whose every member has been checked against its manifest."""

    def __init__(self, path: Path, file: IO[bytes]) -> None:
        self.path = path
        try:
            self._zip = zipfile.ZipFile(file)
            self.contents = self._manifest()
            self._check()
        except (zipfile.BadZipFile, zlib.error, EOFError, KeyError, TypeError, NotImplementedError) as error:
            raise refusal(f"{path} is damaged, or is no backup of Tocsin: {error}") from error

    def _manifest(self) -> Manifest:
        try:
            stated = json.loads(self._zip.read(_MANIFEST))
            if stated["format"] <= FORMAT and _ordinal(stated["release"]) <= _ordinal(__version__):
                return Manifest.model_validate(stated)
        except ValueError as error:
            raise zipfile.BadZipFile("its manifest cannot be read.") from error
        raise refusal(
            f"{self.path} is from a newer release, {stated['release']}, than this one, {__version__}. "
            "Upgrade Tocsin first."
        )

    def _check(self) -> None:
        hashes = self.contents.sha256
        for name in {*hashes, *map(_member, self.contents.tables)}:
            with self._zip.open(name) as member:
                if hashlib.file_digest(member, "sha256").hexdigest() != hashes.get(name):  # type: ignore[call-overload]
                    raise zipfile.BadZipFile(f"{name} has been altered.")

    def rows(self, table: str) -> Iterator[list[Any]]:
        return rows_in(self._zip, table)

    def keys(self) -> dict[str, bytes]:
        names = (name for name in self.contents.sha256 if name.startswith(KEYS))
        return {name.removeprefix(KEYS): self._zip.read(name) for name in names}
