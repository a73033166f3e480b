import pytest
from django.db import connection

from apps.certificates import pdf
from apps.certificates.models import SignedPdf
from apps.core import store
from apps.core.models import AuditEntry
from apps.testruns.models import Result
from labsite.backup.making import back_up
from labsite.doctor import NAMES, THOROUGH
from labsite.doctor.examination import examine
from tests.backup.systems import spoil, sql
from tests.certificates.documents import blank_pdf
from tests.lab import drop_guards
from tests.scale.stencil import undone


def faults(*names):
    return {name: " ".join(found.faults) for name, found in examine(names) if found.faults}


@pytest.fixture
def issued(lab, monkeypatch):
    monkeypatch.setattr(pdf, "render", lambda content: blank_pdf(content.to_json()))
    lab.approved()
    lab.render()


@pytest.mark.postgres
def test_a_sound_laboratory_passes_and_each_harm_is_found_by_its_check(issued, home, backups):
    found = dict(examine())
    assert (tuple(found), [name for name in NAMES if found[name].faults]) == (NAMES, [])
    assert [name for name in NAMES if found[name].warnings] == ["background", "backup"]
    assert found["certificates"].covered.startswith("2 signed documents verify")
    back_up(backups)
    assert dict(examine(["backup"]))["backup"].warnings == []

    drop_guards()
    assert "can be changed" in faults("write_once")["write_once"]
    first, second = SignedPdf.objects.order_by("pk")
    run, last = Result.objects.first().run_id, AuditEntry.objects.first().sequence
    for harm, expected in [
        ("UPDATE core_auditentry SET actor_name = 'x' WHERE sequence = 3", {"audit_chain": "entry 3 "}),
        (f"DELETE FROM core_auditentry WHERE sequence = {last}", {"audit_chain": f"entry {last} "}),
        (f"UPDATE testruns_result SET verdict = 'fail' WHERE run_id = {run}", {"hashes": f"run:{run} "}),
        ("""UPDATE products_specification SET "values" = '{}'""", {"hashes": "not those in its file"}),
        (
            f"UPDATE certificates_signedpdf SET blob_id = '{second.blob_id}'",
            {"hashes": f"certificate:{first.pk} ", "certificates": "does not say what was issued"},
        ),
    ]:
        with undone():
            sql(harm)
            found = faults(*THOROUGH)
        assert {name: words for name, words in expected.items() if words in found.get(name, "")} == expected
        assert set(found) == set(expected), harm

    spoil(home, first.blob_id)
    assert set(faults(*THOROUGH)) == {"raw_files", "certificates"}
    (home / "keys/signing/signer-1.pem").unlink()
    assert "gone from the key folder" in faults("signing_keys")["signing_keys"]


def test_a_missing_file_font_and_service_are_each_named(lab, home, settings, monkeypatch):
    (home / "raw" / store.name_of(sha256 := store.put(b"a recording").sha256)).unlink()
    monkeypatch.setattr(pdf, "FONTS", {"tocsin:sans": home / "gone.otf"})
    settings.REDIS_URL = lab.closed_address().replace("http", "redis")
    found = faults("fonts", "redis", "raw_files")
    assert f"{sha256} is missing" in found["raw_files"]
    assert "gone.otf is missing" in found["fonts"]
    assert "Redis cannot be used" in found["redis"]


def test_a_check_that_cannot_be_made_has_failed(lab):
    with connection.cursor() as cursor:
        cursor.execute("DELETE FROM django_migrations WHERE app = 'lots'")
    assert faults("audit_chain") == {
        "audit_chain": "Not checked. The database has pending migrations. Run: tocsin migrate"
    }
