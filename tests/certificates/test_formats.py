"""What is handed out has a version, and its names are frozen."""

import json
from io import BytesIO
from zipfile import ZipFile

import pytest

from apps.certificates.bundle import stream_bundle
from apps.certificates.content import sha256_of
from apps.certificates.signing import sign, sign_detached
from apps.certificates.verification import verify
from apps.certificates.versions import LaterFormatError
from labsite.cli import verify as command
from tests.certificates.documents import (
    blank_pdf,
    bundled,
    certificate,
    changed,
    failures,
    lab_keys,
    signed,
    type_test,
)
from tests.certificates.test_bundle import resign, zipped

LATER = r"format 2, and Tocsin \S+ reads formats up to 1"


def brief():
    return certificate(results=certificate().results[:1])


def pdf_with(*without, **fields):
    data = {name: value for name, value in json.loads(brief().to_json()).items() if name not in without}
    return sign(blank_pdf(json.dumps(data | fields).encode()), lab_keys())


@pytest.fixture
def members():
    with ZipFile(BytesIO(bundled(brief()))) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def test_a_later_document_is_unusable_and_not_called_invalid(tocsin, tmp_path):
    (tmp_path / "later.pdf").write_bytes(pdf_with("holder", format=2, owner="x"))
    done = tocsin("verify", tmp_path / "later.pdf", status=2)
    assert "later.pdf: The data is in format 2" in done.stderr
    assert "later release" in done.stderr
    assert done.stdout == ""


def test_a_document_must_state_its_format_and_nothing_unknown():
    assert "format" in failures(pdf_with("format"))["data"]
    assert "revoked" in failures(pdf_with(revoked=True))["data"]


def test_a_later_manifest_is_unusable(members):
    members["manifest.json"] = b'{"format": 2}'
    assert "manifest" in failures(zipped(members))
    members["manifest.p7s"] = sign_detached(members["manifest.json"], lab_keys())
    with pytest.raises(LaterFormatError, match=LATER):
        verify(BytesIO(zipped(members)))


def test_a_later_document_does_not_hide_a_bundles_damage(members):
    members["documents/1-TA-115-0042.pdf"] = pdf_with(format=2)
    resign(members, lab_keys())
    with pytest.raises(LaterFormatError, match=LATER):
        verify(BytesIO(zipped(members)))
    assert {"files", "data"} <= set(failures(zipped(members | {"extra.txt": b"x"})))


def test_a_later_measurement_is_not_recomputed_as_if_it_were_known():
    (result,) = brief().results
    data = json.dumps(json.loads(type_test().store[result.measurement_sha256]) | {"format": 2}).encode()
    content = certificate(results=[changed(result, measurement_sha256=sha256_of(data))])
    bundle = b"".join(stream_bundle([signed(content)], lambda _: data, lab_keys()))
    assert "format 2" in failures(bundle)["recomputation"]


def test_the_names_in_a_manifest(members):
    manifest = json.loads(members["manifest.json"])
    assert (manifest["format"], " ".join(manifest)) == (1, "format created_at software_version entries")
    assert " ".join(manifest["entries"][0]) == "path role name sha256 size"


def test_the_names_in_the_json_of_verify(tmp_path, capsys):
    (path := tmp_path / "a.pdf").write_bytes(pdf := signed(brief()))
    command.verify(path, as_json=True)
    said = json.loads(capsys.readouterr().out)
    assert (said["format"], " ".join(said)) == (1, "format valid signer_checked time_proven checks documents")
    assert " ".join(said["checks"][0]) == "name ok detail file"
    (document,) = said["documents"]
    assert set(document) == {
        *("kind", "number", "title", "holder", "model", "issued_on", "valid_until", "status_url", "demo"),
        *("simulated", "file", "pdf_sha256", "claimed_at", "proven_at", "signer_expired"),
    }
    assert document["pdf_sha256"] == sha256_of(pdf)
