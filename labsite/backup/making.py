"""Making a backup of a laboratory that is in use."""

from dataclasses import dataclass
from datetime import timedelta
from pathlib import Path
from time import time

from django.conf import settings
from django.db import connection
from django.utils import timezone

from apps import __version__
from apps.core import guards, upkeep
from labsite.backup import archive, keyfolder, progress, raw, refusal, schema, summary
from labsite.backup.manifest import FORMAT, Manifest
from labsite.backup.snapshot import Snapshot, one_moment

_ABANDONED_SECONDS = 24 * 3600
_SHORTEST_PASSPHRASE = 12


@dataclass(frozen=True)
class Outcome:
    """Of a backup or a restore."""

    path: Path
    manifest: Manifest
    raw_files: int
    raw_files_copied: int
    damage: list[str]


def back_up(
    folder: Path, *, passphrase: str = "", recheck: bool = False, accept_damage: bool = False
) -> Outcome:
    if settings.PRODUCTION and len(passphrase) < _SHORTEST_PASSPHRASE:
        raise refusal(
            "a backup holds the private keys. In production, set TOCSIN_BACKUP_PASSPHRASE to "
            f"{_SHORTEST_PASSPHRASE} characters or more, and keep it somewhere other than this server."
        )
    guards.refuse_if_retired()
    _prepare(folder := folder.resolve())
    made_at = named_at = timezone.now()
    while (path := folder / archive.name_at(named_at)).exists():
        named_at += timedelta(seconds=1)

    with archive.whole_file(path) as file, (writer := archive.Writer(file)).zip:
        with one_moment(connection):
            snapshot = Snapshot(connection)
            for name, table in snapshot.contents.tables.items():
                writer.add_table(name, progress.shown(snapshot.rows(name), name, table.rows))
        # Keys and raw files are written before the rows that rest on them, and never removed.
        # So all that the snapshot needs is there now, and its transaction need not wait for them.
        keys, sealing = keyfolder.seal(keyfolder.collect(), passphrase)
        for name, content in keys.items():
            writer.add(archive.KEYS + name, [content])
        named = raw.named_by(snapshot.contents, archive.rows_in(writer.zip, raw.TABLE))
        tally = raw.copy_out(named, folder / archive.RAW, recheck=recheck)
        if tally.faults and not accept_damage:
            raise refusal(
                f"no backup was made. {summary(tally.faults)} "
                "Bring the files back with `tocsin import-raw`, or go without them with --accept-damage."
            )
        manifest = Manifest(
            **dict(snapshot.contents),
            format=FORMAT,
            release=__version__,
            made_at=made_at,
            site_url=settings.SITE_URL,
            sealing=sealing,
            sha256=writer.sha256,
        )
        writer.finish(manifest)

    # Just before an upgrade, this code may be newer than the tables.
    if not schema.pending(connection):
        upkeep.note(
            upkeep.BACKED_UP, file=path.name, entries=manifest.audit_sequence, damage=len(tally.faults)
        )
    return Outcome(path, manifest, tally.files, tally.copied, tally.faults)


def _prepare(folder: Path) -> None:
    own = (settings.KEY_DIR, settings.DATA_DIR / archive.RAW)
    if folder == settings.DATA_DIR or any(folder.is_relative_to(each) for each in own):
        raise refusal(f"{folder} holds the laboratory's own files. Give the backups a folder of their own.")
    folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    for draft in folder.glob(f"{archive.DRAFT}*"):  # of a backup that was killed
        if time() - draft.stat().st_mtime > _ABANDONED_SECONDS:
            draft.unlink()
