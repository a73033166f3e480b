"""`tocsin backup`, `restore`, `skip-numbers`, `move-to-postgres` and `import-raw`."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from labsite.backup import progress, refusal, summary
from labsite.cli.output import JsonOption, print_json
from labsite.cli.serve import DataOption

if TYPE_CHECKING:
    from labsite.backup.making import Outcome

DamageOption = Annotated[
    bool, typer.Option("--accept-damage", help="Go on although records or raw files are damaged.")
]


def register(app: typer.Typer) -> None:
    app.command()(backup)
    app.command()(restore)
    app.command("skip-numbers")(skip_numbers)
    app.command("move-to-postgres")(move_to_postgres)
    app.command("import-raw")(import_raw)


def require_data_folder(data: Path | None) -> None:
    """Loading the settings would make one, and a slip in its name would pass for an empty laboratory."""
    folder = data or Path(os.environ.get("TOCSIN_DATA") or "tocsin-data")
    if not folder.is_dir():
        raise refusal(f"there is no data folder at {folder.resolve()}. Name it with --data.")


@contextmanager
def _site(data: Path | None) -> Iterator[None]:
    """A full disk or a server that is down is no fault of the program, and gets no traceback."""
    from django.db import DatabaseError

    from labsite import processes, setup

    processes.stop_on_signals()
    try:
        setup.load_django(data)
        yield
    except OSError as error:
        raise refusal(f"{error.filename}: {error.strerror}" if error.filename else str(error)) from error
    except DatabaseError as error:
        raise refusal(f"the database failed: {error}") from error


def _passphrase() -> str:
    return os.environ.get("TOCSIN_BACKUP_PASSPHRASE", "")


def backup(
    folder: Annotated[Path, typer.Argument(metavar="FOLDER", help="Where this lab's backups are kept.")],
    data: DataOption = None,
    recheck: Annotated[
        bool, typer.Option("--recheck", help="Also hash the raw files that earlier backups copied.")
    ] = False,
    accept_damage: DamageOption = False,
    as_json: JsonOption = False,
) -> None:
    """Back up the database, raw data and keys, even while the site is in use."""
    require_data_folder(data)
    with _site(data):
        from labsite.backup.making import back_up

        made = back_up(folder, passphrase=_passphrase(), recheck=recheck, accept_damage=accept_damage)
    _report("Made", made, as_json)
    if not as_json and made.manifest.sealing is None:
        typer.echo("It holds the private keys in the clear. Set TOCSIN_BACKUP_PASSPHRASE to encrypt them.")


def restore(
    source: Annotated[
        Path, typer.Argument(metavar="BACKUP", help="A backup's file, or a folder for the newest in it.")
    ],
    data: DataOption = None,
    accept_damage: DamageOption = False,
    as_json: JsonOption = False,
) -> None:
    """Restore a backup on an empty system, and check it."""
    with _site(data):
        from labsite.backup import restoring

        restored = restoring.restore(source, passphrase=_passphrase(), accept_damage=accept_damage)
    _report("Restored", restored, as_json)
    if not as_json:
        typer.echo(
            f"Its documents point to {restored.manifest.site_url}/.\n"
            "If numbers were issued after it was made, run `tocsin skip-numbers` before you start the site."
        )


def _report(verb: str, outcome: "Outcome", as_json: bool) -> None:
    manifest = outcome.manifest
    if as_json:
        print_json(
            {
                "backup": str(outcome.path),
                "made_at": manifest.made_at.isoformat(),
                "release": manifest.release,
                "audit_entries": manifest.audit_sequence,
                "raw_files": outcome.raw_files,
                "raw_files_copied": outcome.raw_files_copied,
                "keys_encrypted": manifest.sealing is not None,
                "damage": outcome.damage,
            }
        )
        return
    typer.echo(
        f"{verb} {outcome.path}: the laboratory at {manifest.made_at:%Y-%m-%d %H:%M:%S} UTC, with "
        f"{manifest.audit_sequence} audit entries and {outcome.raw_files} raw files "
        f"({outcome.raw_files_copied} copied now)."
    )
    _warn(outcome.damage)


def _warn(damage: list[str]) -> None:
    if damage:
        typer.echo(f"DAMAGED: {summary(damage)}", err=True)


def skip_numbers(
    numbers: Annotated[
        list[str],
        typer.Argument(
            metavar="NUMBER...", help="The last that was issued of each series, and the last label."
        ),
    ],
    data: DataOption = None,
    yes: Annotated[bool, typer.Option("--yes", help="Do not ask first.")] = False,
) -> None:
    """After a restore, keep the numbers issued since the backup from being issued again."""
    require_data_folder(data)
    with _site(data):
        from labsite.backup import skipping

        for number in numbers:
            typer.echo(f"Up to {number}: {skipping.count_up_to(number)} to skip.")
        if not yes:
            typer.confirm("This cannot be undone. Skip them?", abort=True)
        skipping.skip_past(numbers)
    typer.echo("Skipped.")


def move_to_postgres(data: DataOption = None, accept_damage: DamageOption = False) -> None:
    """Move the data folder's SQLite database to the empty one at TOCSIN_DATABASE_URL."""
    require_data_folder(data)
    with _site(data):
        from labsite.backup import moving

        moved, damage = moving.move_to_postgres(accept_damage=accept_damage)
    typer.echo(
        f"Moved and checked {sum(table.rows for table in moved.tables.values())} rows, with "
        f"{moved.audit_sequence} audit entries. {moving.old_database()} now refuses all changes.\n"
        "From now on, run Tocsin with this TOCSIN_DATABASE_URL and the same data folder."
    )
    _warn(damage)


def import_raw(
    folder: Annotated[
        Path, typer.Argument(metavar="FOLDER", help="The raw/ of a data folder, or of a folder of backups.")
    ],
    data: DataOption = None,
) -> None:
    """Copy in the raw files that the store lacks, as after a change to S3, and check them all."""
    require_data_folder(data)
    if not folder.is_dir():
        raise refusal(f"{folder} is not a folder.")
    with _site(data):
        from apps.core import upkeep
        from apps.core.models import Blob
        from labsite.backup import raw

        blobs = Blob.objects.values_list("sha256", "size")
        tally = raw.copy_in(progress.shown(blobs.iterator(), "raw files", blobs.count()), folder)
        if tally.copied:
            upkeep.note(upkeep.RAW_IMPORTED, files=tally.copied)
    typer.echo(
        f"Copied {tally.copied} raw files. {tally.files - len(tally.faults)} of {tally.files} are sound."
    )
    _warn(tally.faults)
    if tally.faults:
        raise typer.Exit(1)
