"""The two promises: what a release stored still opens, and what was written against it still works."""

import json
import subprocess
import sys

import pytest

from apps import __version__
from hardware_agent.journal import Journal
from tests.backup.systems import command, members_of
from tests.hardware_agent.bench import ROOT
from tests.labsite.commands import ENVIRONMENT
from tests.release import interface, kept

each_release = pytest.mark.parametrize("release", kept.RELEASES)


def test_this_release_is_kept():
    assert __version__ in kept.RELEASES, "Run: python -m tests.release.make"


@each_release
def test_no_released_migration_has_changed(release):
    assert kept.promised(release)["migrations"].items() <= interface.migrations().items()


@each_release
def test_routes_keys_flags_and_the_agents_protocol_are_still_there(release):
    assert list(interface.Interface().breaks(kept.promised(release))) == []


def test_a_break_would_be_noticed():
    earlier = {"offers": ["Lot.colour: string"], "demands": {"tocsin verify": []}}
    assert list(interface.Interface().breaks(earlier)) == [
        "gone: Lot.colour: string",
        "tocsin verify now needs file",
    ]


@each_release
@pytest.mark.parametrize("name", ["certificate.pdf", "bundle.zip"])
def test_its_documents_verify(release, name):
    report = command(
        "verify", kept.HERE / release / name, "--trust", kept.HERE / release / "ca.pem", "--json"
    )
    assert (report["valid"], report["signer_checked"]) == (True, True)
    assert ("recomputation" in {check["name"] for check in report["checks"]}) == (name == "bundle.zip")


@each_release
def test_its_data_folder_and_its_agents_journal_open_whole(release, tmp_path):
    folder = kept.unpacked(release, tmp_path)
    variables = {"TOCSIN_DATA": str(folder / "data"), "TOCSIN_DEMO": "true"}
    command("migrate", **variables)
    reading = [sys.executable, "-m", "tests.release.reading"]
    rows = json.loads(subprocess.check_output(reading, cwd=ROOT, env=ENVIRONMENT | variables))
    tables = json.loads(members_of(next(folder.glob("backups/*.zip")))["manifest.json"])["tables"]
    assert {name: rows[name] for name, table in tables.items() if rows[name] < table["rows"]} == {}

    waiting = (journal := Journal(folder / "journal")).unfinished().status
    assert [journal.load(waiting.id, file)[:4] for file in waiting.files()] == [b"RIFF"]


@each_release
def test_its_backup_restores(release, tmp_path):
    backups = kept.unpacked(release, tmp_path) / "backups"
    variables = {"TOCSIN_DATA": str(tmp_path / "new"), "TOCSIN_DEMO": "true"}
    assert (
        command("restore", backups, "--json", TOCSIN_BACKUP_PASSPHRASE=kept.PASSPHRASE, **variables)["damage"]
        == []
    )
    checks = {check["name"]: check for check in command("doctor", "--json", **variables)["checks"]}
    assert checks["certificates"]["detail"].startswith("7 signed documents verify")
