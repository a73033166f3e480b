"""The real commands, from one PC to a server and back."""

import sqlite3
import subprocess
import sys

import psycopg
import pytest

from tests.backup.systems import command, tables_of
from tests.hardware_agent.bench import ROOT
from tests.labsite.commands import ENVIRONMENT
from tests.production.services import PrivatePostgres
from tests.release import kept

_APPLY = """
from labsite import setup
setup.load_django(None)
from apps.accounts.models import User
from tests.lab import Lab
lab = Lab.__new__(Lab)
lab.maker = User.objects.filter(is_manufacturer=True).earliest("id")
print(lab.submitted().number)
"""


def apply(**variables):
    environment = ENVIRONMENT | variables
    return subprocess.run(
        [sys.executable, "-c", _APPLY], cwd=ROOT, env=environment, capture_output=True, text=True
    )


def test_one_command_moves_a_laboratory_to_postgres(tmp_path):
    on_one_pc = {"TOCSIN_DATA": str(kept.data_folder(kept.RELEASES[-1], tmp_path)), "TOCSIN_DEMO": "true"}
    command("migrate", **on_one_pc)
    before = tables_of(command("backup", tmp_path / "before", "--json", **on_one_pc)["backup"])
    with PrivatePostgres("--fsync=off") as postgres:
        on_a_server = on_one_pc | {"TOCSIN_DATABASE_URL": postgres.database()}
        in_use = sqlite3.connect(tmp_path / "data/tocsin.sqlite3")
        in_use.execute("SELECT count(*) FROM accounts_user").fetchall()
        assert "Stop Tocsin first" in command("move-to-postgres", status=2, **on_a_server)
        in_use.close()

        assert "Moved and checked" in command("move-to-postgres", **on_a_server)
        after = tables_of(command("backup", tmp_path / "after", "--json", **on_a_server)["backup"])
        added = [after["core_auditentry"].pop()["action"] for _ in range(2)]
        assert added == ["laboratory.database_moved", "laboratory.backed_up"]
        assert {name for name in before if _in_any_order(before[name]) != _in_any_order(after[name])} == {
            "core_audithead"
        }
        assert apply(**on_a_server).stdout.startswith("DEMO-")
        assert "PostgreSQL" in apply(**on_one_pc).stderr
        with psycopg.connect(postgres.url("tocsin")) as db, pytest.raises(psycopg.Error, match="write-once"):
            db.execute("DELETE FROM testruns_result")


def _in_any_order(rows):
    return sorted(rows, key=lambda row: str(next(iter(row.values()))))
