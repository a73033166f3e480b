import io
import json
from datetime import UTC, datetime

import pytest
from allauth.account.models import EmailAddress
from django.core.management import call_command
from django.db import DatabaseError, connection

from apps.accounts.models import User
from apps.certificates import verification
from apps.certificates.models import SignedPdf
from apps.core import audit, guards, numbering, store, upkeep
from apps.core.models import AuditEntry, Notice
from apps.lots.models import Policy
from apps.testruns.models import RunState
from apps.testruns.services import runs
from apps.text import InputError
from labsite.backup import schema, skipping
from labsite.backup.making import back_up
from labsite.backup.restoring import restore
from tests.backup.systems import (
    every_row,
    files_in,
    lose_the_database,
    members_of,
    move_house,
    rewrite,
    spoil,
    sql,
)

AWKWARD = 'tab\t, line\n\r\u2028, \\N, \\., "%s", 𠮷 🔥'
ROUND_SECOND = datetime(2026, 1, 31, 16, 0, 0, tzinfo=UTC)


@pytest.fixture
def made(committing_lab, settings, home, backups, tmp_path):
    """A small laboratory's backup, and an empty system."""
    store.put(b"a recording")
    (home / "keys/authority.pem").write_bytes(b"a private key")
    path = back_up(backups).path
    lose_the_database()
    move_house(settings, tmp_path / "new")
    return path


def nothing_is_there(settings):
    return not User.objects.exists() and not AuditEntry.objects.exists() and not files_in(settings.KEY_DIR)


@pytest.mark.postgres
def test_everything_comes_back_and_the_laboratory_goes_on(committing_lab, settings, home, backups, tmp_path):
    lab = committing_lab
    lab.approved()
    lab.render()
    Notice.objects.create(
        user=lab.maker, key=AWKWARD, text={"en": AWKWARD, "zh": [0.1, 1e-300]}, about=7, at=ROUND_SECOND
    )
    before = every_row()
    back_up(backups, passphrase="correct horse")
    assert not any(b"PRIVATE KEY" in each for each in members_of(next(backups.glob("*.zip"))).values())
    lose_the_database()
    new = move_house(settings, tmp_path / "new")
    with pytest.raises(InputError, match="not the passphrase"):
        restore(backups, passphrase="wrong horse")
    with pytest.raises(InputError, match="keys are encrypted"):
        restore(backups)

    restore(backups, passphrase="correct horse")
    after = every_row()
    assert after["core_auditentry"].pop()["action"] == "laboratory.restored"
    assert {table for table in before if before[table] != after[table]} == {"core_audithead"}
    assert files_in(new) == files_in(home)
    assert Notice.objects.filter(at=ROUND_SECOND).exists()
    trust = (new / "keys/signing/authority.pem").read_bytes()
    reports = [verification.verify(io.BytesIO(store.load(p.blob_id)), trust) for p in SignedPdf.objects.all()]
    assert [(report.valid, report.signer_checked) for report in reports] == [(True, True)] * 2
    with pytest.raises(DatabaseError, match="write-once"):
        sql("DELETE FROM core_auditentry")
    assert guards.unguarded() == []
    assert lab.submitted().number.endswith("-0002")
    assert audit.check_chain().broken_at is None


@pytest.mark.postgres
def test_a_backup_from_before_a_migration_is_migrated_and_its_waiting_runs_end(committing_lab, backups):
    lab = committing_lab
    item = lab.item(lab.testing(), "impedance")
    with audit.change():
        run = runs.begin(lab.technician, item, "agent", "", agent=lab.agent(lab.closed_address()))
    assert run.state == RunState.QUEUED
    EmailAddress.objects.bulk_create([EmailAddress(email="Old@Example.org", user=lab.auditor)])
    call_command("migrate", "account", "0005", verbosity=0)
    try:
        made = back_up(backups)
    finally:
        call_command("migrate", verbosity=0)
    assert ("account", "0006_emailaddress_lower") not in made.manifest.migrations
    lose_the_database()

    restore(backups)
    assert schema.pending(connection) == []
    assert EmailAddress.objects.filter(email="old@example.org").exists()  # as allauth's 0006 leaves it
    run.refresh_from_db()
    assert (run.state, "restored from a backup" in run.problem["en"]) == (RunState.FAILED, True)


def test_a_system_with_records_is_refused(lab, backups):
    back_up(backups)
    before = every_row()
    with pytest.raises(InputError, match="is not empty"):
        restore(backups)
    assert every_row() == before


def test_a_backup_that_cannot_be_trusted_or_understood_is_refused(made, settings, backups):
    sound, members = made.read_bytes(), members_of(made)
    migrations = json.loads(members["manifest.json"])["migrations"]
    users = members["tables/accounts_user.jsonl"].replace(b"rival@", b"other@")
    within = sound.index(b"tables/accounts_user.jsonl") + 100
    for spoiling, message in [
        (lambda: made.write_bytes(sound[: len(sound) // 2]), "is damaged"),
        (lambda: made.write_bytes(sound[:within] + b"rot" + sound[within + 3 :]), "is damaged"),
        (
            lambda: rewrite(made, {"tables/accounts_user.jsonl": users}, rehash=False),
            "user.jsonl has been altered",
        ),
        (lambda: rewrite(made, tables=None), "manifest cannot be read"),
        (lambda: rewrite(made, format=2, tables=None), "from a newer release"),
        (lambda: rewrite(made, release="100.0"), "from a newer release, 100.0"),
        (lambda: rewrite(made, migrations=[*migrations, ["core", "9999_later"]]), "newer.*core.9999_later"),
        (lambda: rewrite(made, {"keys/../outside": b"x"}), "outside the key folder"),
        (
            lambda: spoil(backups, next(backups.glob("raw/*/*")).name),
            "nothing was restored.*has been altered",
        ),
        (lambda: next(backups.glob("raw/*/*")).unlink(), "nothing was restored.*is missing"),
        (made.unlink, "holds no backup"),
    ]:
        made.write_bytes(sound)
        spoiling()
        with pytest.raises(InputError, match=message):
            restore(backups)
        assert nothing_is_there(settings)
        assert files_in(settings.DATA_DIR) == {}


def test_another_key_is_never_overwritten(made, settings):
    (key := settings.KEY_DIR / "authority.pem").write_bytes(b"another laboratory's")
    with pytest.raises(InputError, match="not the backup's key"):
        restore(made)
    assert key.read_bytes() == b"another laboratory's"


@pytest.mark.postgres
def test_a_broken_chain_restores_nothing_unless_the_damage_is_accepted(made, settings):
    name = "tables/core_auditentry.jsonl"
    rewrite(made, {name: members_of(made)[name].replace(b'"system"', b'"nobody"', 1)})
    with pytest.raises(
        InputError, match=r"nothing was restored. Audit entry 1 is missing or has been altered"
    ):
        restore(made)
    assert nothing_is_there(settings)
    assert len(restore(made, accept_damage=True).damage) == AuditEntry.objects.first().data["damage"] == 1


@pytest.mark.long
@pytest.mark.parametrize(
    ("table", "message"), [("accounts_user", "does not take the data"), ("core_blob", "has 0 rows")]
)
def test_lost_rows_restore_nothing(made, settings, table, message):
    rewrite(made, {f"tables/{table}.jsonl": b""})
    with pytest.raises(InputError, match=message):
        restore(made)
    assert nothing_is_there(settings)


def test_numbers_issued_after_the_backup_can_be_skipped(lab):
    last = numbering.next_number("TA").replace("0001", "0007")
    with pytest.raises(InputError, match="never been restored"):
        skipping.skip_past([last])
    upkeep.note(upkeep.RESTORED)
    Policy(id=1, label_code="AB", first_label=1001).save()
    with pytest.raises(InputError, match="TA-1999-0009 is neither"):
        skipping.skip_past([last.replace("0007", "0099"), "TA-1999-0009"])
    skipping.skip_past([last, "AB0000001500", last.replace("0007", "0003")])
    assert [entry.data["count"] for entry in AuditEntry.objects.filter(action__contains="skip")] == [500, 6]
    assert numbering.next_number("TA").endswith("-0008")
    assert numbering.take("labels")[0] == 501
