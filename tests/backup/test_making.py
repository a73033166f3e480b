import errno
import json
import stat

import pytest
from django.db import connection

from apps.accounts.models import User
from apps.core import store
from apps.core.models import AuditEntry
from apps.text import InputError
from labsite.backup import archive
from labsite.backup.making import back_up
from tests.backup.systems import files_in, members_of, spoil, tables_of
from tests.lab import at_once


def test_a_backup_is_private_and_covers_every_table_and_key(lab, home, backups):
    (home / "keys/signing").mkdir()
    (home / "keys/signing/authority.pem").write_bytes(b"a key")
    (home / "keys/signing/.draft-1").write_bytes(b"half a k")
    made = back_up(backups)
    left_out = set(connection.introspection.table_names()) - set(made.manifest.tables)
    assert {name for name in left_out if "channels_lite" not in name} == {
        "django_migrations",
        "django_session",
    }
    keys = {name: content for name, content in members_of(made.path).items() if name.startswith("keys/")}
    assert keys == {"keys/signing/authority.pem": b"a key"}
    assert not any(stat.S_IMODE(path.stat().st_mode) & 0o077 for path in [backups, *backups.rglob("*")])
    entry = AuditEntry.objects.first()
    assert (entry.action, entry.data["file"]) == ("laboratory.backed_up", made.path.name)


@pytest.mark.postgres
def test_writers_go_on_and_the_backup_is_of_one_moment(committing_lab, backups, monkeypatch):
    add_table, entries = archive.Writer.add_table, AuditEntry.objects.count()

    def add_after_a_change(writer, table, rows):
        if table in ("accounts_user", "core_auditentry"):
            (added,) = at_once(lambda: committing_lab.staff(table, "auditor"))
            assert isinstance(added, User)
        add_table(writer, table, rows)

    monkeypatch.setattr(archive.Writer, "add_table", add_after_a_change)
    tables = tables_of(back_up(backups).path)
    assert (len(tables["accounts_user"]), User.objects.count()) == (6, 8)
    assert len(tables["core_auditentry"]) == tables["core_audithead"][0]["sequence"] == entries


def test_each_night_copies_only_new_files_and_a_recheck_mends_old_ones(lab, backups):
    first = store.put(b"first night").sha256
    earlier = back_up(backups)
    store.put(b"second night")
    rotten = spoil(backups, first)
    later = back_up(backups)
    assert (later.raw_files, later.raw_files_copied) == (2, 1)
    assert archive.find(backups) == later.path != earlier.path
    assert back_up(backups, recheck=True).raw_files_copied == 1
    assert rotten.read_bytes() == b"first night"


def test_a_damaged_raw_file_stops_a_backup_unless_the_damage_is_accepted(lab, home, backups):
    spoil(home, sha256 := store.put(b"a recording").sha256)
    with pytest.raises(InputError, match=f"no backup was made. The raw file {sha256} has been altered"):
        back_up(backups)
    assert files_in(backups) == {}
    assert sha256 in back_up(backups, accept_damage=True).damage[0]


def test_a_full_disk_leaves_no_backup(lab, backups, monkeypatch):
    def full(*arguments):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(archive.Writer, "finish", full)
    with pytest.raises(OSError, match="No space"):
        back_up(backups)
    assert files_in(backups) == {}
    assert not AuditEntry.objects.filter(action="laboratory.backed_up").exists()


def test_backups_are_not_put_among_the_laboratorys_own_files(lab, home):
    for folder in (home, home / "keys/backups", home / "raw"):
        with pytest.raises(InputError, match="a folder of their own"):
            back_up(folder)


def test_a_data_folder_that_is_not_there_is_not_made(tocsin, tmp_path, backups):
    assert "no data folder" in tocsin("backup", backups, "--data", tmp_path / "typo", status=2).stderr
    assert not (tmp_path / "typo").exists()


def test_the_manifest_keeps_its_shape(lab, backups):
    manifest = json.loads(members_of(back_up(backups).path)["manifest.json"])
    assert set(manifest) == {
        *("format", "release", "made_at", "site_url", "sealing", "sha256"),
        *("migrations", "tables", "audit_sequence", "audit_hash"),
    }
    assert (manifest["format"], ["core", "0001_initial"] in manifest["migrations"]) == (1, True)
