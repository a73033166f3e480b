"""Restoring a backup on an empty system."""

from contextlib import ExitStack
from pathlib import Path

from apps.core import audit, upkeep
from apps.testruns.models import Run, RunState
from apps.testruns.services import runs
from apps.text import Text
from labsite.backup import archive, keyfolder, loading, raw, refusal, schema, summary
from labsite.backup.making import Outcome
from labsite.doctor import records

_NOT_STARTED = Text(
    "The laboratory was restored from a backup in which this run had not begun. Start it again if need be.",
    "實驗室資料已由備份還原，而備份當時此次執行尚未開始。如仍需要，請重新啟動。",
)


def restore(path: Path, *, passphrase: str = "", accept_damage: bool = False) -> Outcome:
    def require_none(damage: list[str]) -> None:
        if damage and not accept_damage:
            raise refusal(
                f"nothing was restored. {summary(damage)} "
                "Try another backup, or take this one as it is with --accept-damage."
            )

    path = archive.find(path).resolve()
    with path.open("rb") as file, ExitStack() as until_committed:
        backup = archive.Backup(path, file)
        manifest = backup.contents
        schema.known(manifest.migrations, str(path))
        loading.require_empty()
        keys = keyfolder.unseal(backup.keys(), manifest.sealing, passphrase)
        keyfolder.require_room(keys)

        # Files that no row names are never served, and a second try need not copy them again.
        tally = raw.copy_in(raw.named_by(manifest, backup.rows(raw.TABLE)), path.parent / archive.RAW)
        require_none(tally.faults)
        with loading.loaded(backup):
            damage = tally.faults + records.faults()
            require_none(damage)
            upkeep.note(
                upkeep.RESTORED,
                file=path.name,
                made_at=manifest.made_at,
                release=manifest.release,
                entries=manifest.audit_sequence,
                damage=len(damage),
            )
            _end_unsent_runs()
            until_committed.enter_context(keyfolder.installed(keys))
    return Outcome(path, manifest, tally.files, tally.copied, damage)


def _end_unsent_runs() -> None:
    """The worker would start them, on a bench that has long since been cleared or given another sample."""
    with audit.change():
        for run in Run.objects.unfinished().filter(progress__isnull=True).order_by("id"):
            runs.stop(run, RunState.FAILED, _NOT_STARTED)
