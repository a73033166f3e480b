import asyncio
import shutil
import stat
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime, timedelta
from io import BytesIO

import pytest
from cryptography import x509
from pyhanko.pdf_utils.reader import PdfFileReader

from apps.certificates.keys import Keys, rotate
from apps.certificates.signing import sign, sign_detached
from apps.certificates.trust import finish
from apps.text import InputError
from tests.certificates.authorities import tool
from tests.certificates.documents import LAB, blank_pdf, certificate, failures, lab_keys, signed

LONG_AGO = datetime(2015, 6, 1, tzinfo=UTC)


@pytest.fixture(scope="module")
def old_folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("old") / "keys"
    Keys.open(folder, LAB, now=LONG_AGO)
    return folder


@pytest.fixture
def folder(old_folder, tmp_path):
    """Keys whose signing certificate expired in 2018."""
    return shutil.copytree(old_folder, tmp_path / "keys")


def test_racing_callers_all_get_the_same_private_keys(tmp_path):
    folder = tmp_path / "lab" / "keys"
    with ThreadPoolExecutor(3) as threads:
        opened = list(threads.map(lambda _: Keys.open(folder, LAB * 3), range(3)))

    assert len({(keys.authority, keys.signer.certificate) for keys in opened}) == 1
    assert sorted(path.name for path in folder.iterdir()) == ["authority.pem", "signer-1.pem"]
    if sys.platform != "win32":
        assert stat.S_IMODE(folder.stat().st_mode) == 0o700
        assert {stat.S_IMODE(path.stat().st_mode) for path in folder.iterdir()} == {0o600}


def test_the_published_authority_is_a_certificate_and_no_key():
    pem = lab_keys().authority_pem
    assert b"PRIVATE" not in pem
    assert (
        x509.load_pem_x509_certificate(pem).extensions.get_extension_for_class(x509.BasicConstraints).value.ca
    )


def test_the_signing_key_is_renewed_only_in_its_last_month(folder):
    first = Keys.open(folder, LAB, now=LONG_AGO)
    ends = first.signer.certificate.not_valid_after_utc

    kept = Keys.open(folder, LAB, now=ends - timedelta(days=31))
    renewed = Keys.open(folder, LAB, now=ends - timedelta(days=29))

    assert kept.signer.certificate == first.signer.certificate
    assert renewed.signer.certificate.not_valid_after_utc > ends + timedelta(days=1000)
    assert renewed.authority == first.authority


def test_a_document_outlives_the_certificate_that_signed_it(folder, monkeypatch):
    class Then(datetime):
        @classmethod
        def now(cls, tz=None):
            return LONG_AGO

    old = Keys.open(folder, LAB, now=LONG_AGO)
    with monkeypatch.context() as patch:
        patch.setattr("pyhanko.sign.signers.pdf_signer.datetime", Then)
        document = signed(certificate(), old)
    current = Keys.open(folder, LAB)
    rotated = Keys.load(folder, rotate(folder, LAB))

    assert old.signer.certificate.not_valid_after_utc < datetime.now(UTC)
    assert len({keys.signer.certificate for keys in (old, current, rotated)}) == 3
    assert failures(document, rotated.authority_pem) == {}
    assert failures(signed(certificate(), rotated), old.authority_pem) == {}
    assert "expired" in failures(signed(certificate(), old), old.authority_pem)["signer"]


def test_a_lost_authority_is_reported_and_not_replaced(folder):
    (folder / "authority.pem").unlink()
    with pytest.raises(InputError, match=r"authority\.pem.*missing"):
        Keys.open(folder, LAB)
    assert not (folder / "authority.pem").exists()


def test_a_damaged_key_file_is_named(folder):
    (folder / "signer-1.pem").write_text("half a key")
    with pytest.raises(InputError, match=r"signer-1\.pem"):
        Keys.open(folder, LAB)


def test_a_signer_of_another_authority_is_refused(folder, tmp_path):
    Keys.open(tmp_path / "other", LAB)
    shutil.copy(tmp_path / "other" / "signer-1.pem", folder / "signer-2.pem")
    with pytest.raises(InputError, match="not issued by"):
        Keys.open(folder, LAB)


def test_the_signature_is_pades():
    (signature,) = PdfFileReader(BytesIO(sign(blank_pdf(), lab_keys()))).embedded_signatures
    assert signature.sig_object["/SubFilter"] == "/ETSI.CAdES.detached"


def test_poppler_finds_the_whole_file_validly_signed(tmp_path):
    path = tmp_path / "signed.pdf"
    path.write_bytes(sign(blank_pdf(), lab_keys()))
    said = subprocess.run([tool("pdfsig"), "-nocert", path], capture_output=True, text=True).stdout
    assert "Total document signed" in said
    assert "Signature is Valid" in said


def test_openssl_accepts_a_detached_signature(tmp_path):
    (tmp_path / "data").write_bytes(b"listing")
    (tmp_path / "signature").write_bytes(sign_detached(b"listing", lab_keys()))
    (tmp_path / "ca").write_bytes(lab_keys().authority_pem)
    arguments = "cms -verify -binary -inform DER -in signature -content data -CAfile ca"
    done = subprocess.run([tool("openssl"), *arguments.split()], cwd=tmp_path, capture_output=True)
    assert (done.returncode, done.stdout) == (0, b"listing"), done.stderr


def test_signing_works_inside_an_event_loop():
    async def in_a_view():
        assert asyncio.get_running_loop()
        return failures(signed(certificate()), lab_keys().authority_pem)

    assert finish(in_a_view()) == {}
