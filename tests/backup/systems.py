"""Ways to lose, spoil and compare a laboratory's data."""

import hashlib
import json
import subprocess
import sys
import zipfile

from django.apps import apps
from django.core.management import call_command
from django.db import connection

from tests.hardware_agent.bench import ROOT
from tests.lab import drop_guards
from tests.labsite.commands import ENVIRONMENT


def move_house(settings, folder):
    (folder / "keys").mkdir(mode=0o700, parents=True)
    folder.chmod(0o700)
    settings.DATA_DIR, settings.KEY_DIR = folder, folder / "keys"
    raw = {"BACKEND": "apps.core.storage.WriteOnceStorage", "OPTIONS": {"location": folder / "raw"}}
    settings.STORAGES = settings.STORAGES | {"default": raw}
    return folder


def lose_the_database():
    """Leaves it as `migrate` leaves a new one."""
    drop_guards()
    call_command("flush", interactive=False, verbosity=0)


def sql(statement, *values):
    with connection.cursor() as cursor:
        cursor.execute(statement, values or None)


def spoil(folder, sha256):
    """Change one bit of a raw file."""
    path = folder / "raw" / sha256[:2] / sha256
    content = path.read_bytes()
    path.chmod(0o600)
    path.write_bytes(bytes([content[0] ^ 1]) + content[1:])
    return path


def every_row():
    """Through Django's own fields, which a backup does not use."""
    tables = connection.introspection.table_names()
    return {
        model._meta.db_table: list(model._base_manager.order_by("pk").values())
        for model in apps.get_models(include_auto_created=True)
        if model._meta.db_table in tables
    }


def files_in(folder):
    return {str(path.relative_to(folder)): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def members_of(path):
    with zipfile.ZipFile(path) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def tables_of(path):
    """A backup as someone would read it from the manual alone."""
    members = members_of(path)
    return {
        name: [
            {
                column: json.loads(value) if kind == "json" and value is not None else value
                for (column, kind), value in zip(table["columns"].items(), json.loads(line), strict=True)
            }
            for line in members[f"tables/{name}.jsonl"].split(b"\n")[:-1]
        ]
        for name, table in json.loads(members["manifest.json"])["tables"].items()
    }


def rewrite(path, members=None, rehash=True, **stated):
    members = members_of(path) | (members or {})
    manifest = json.loads(members.pop("manifest.json")) | stated
    if rehash:
        manifest["sha256"] = {name: hashlib.sha256(content).hexdigest() for name, content in members.items()}
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in (members | {"manifest.json": json.dumps(manifest)}).items():
            archive.writestr(name, content)


def command(*arguments, status=0, **variables):
    """The real command, with no settings but these."""
    done = subprocess.run(
        [sys.executable, "-m", "labsite.cli", *map(str, arguments)],
        cwd=ROOT,
        env=ENVIRONMENT | variables,
        capture_output=True,
        text=True,
    )
    assert (done.returncode, "Traceback" in done.stderr) == (status, False), done.stdout + done.stderr
    return json.loads(done.stdout) if "--json" in arguments and status != 2 else done.stdout + done.stderr
