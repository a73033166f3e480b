from datetime import UTC, datetime, timedelta
from io import BytesIO

import pytest
from asn1crypto import cms

from apps.certificates import pdf, services
from apps.certificates.models import Rendering, SignedPdf
from apps.certificates.signatures import SignedPdf as Split
from apps.certificates.signer_checks import Trust
from apps.certificates.signing import sign
from apps.certificates.trust import read_trust_file
from apps.certificates.tsa import Tsa
from apps.certificates.verification import verify_under
from apps.core import store
from apps.text import InputError
from tests.certificates.authorities import Authority
from tests.certificates.documents import blank_pdf, certificate, failures, lab_keys, signed


@pytest.fixture
def authority(tmp_path):
    return Authority(tmp_path / "authority")


@pytest.fixture
def server(authority, monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with authority.stamping() as server:
        yield server


@pytest.fixture
def stamped(server):
    return sign(blank_pdf(certificate().to_json()), lab_keys(), Tsa(server.url))


def report_under(document, authority):
    return verify_under(BytesIO(document), Trust(None, authority and read_trust_file(authority.root)))


def test_a_time_is_proven_only_under_an_authority_that_the_reader_trusts(stamped, authority, tmp_path):
    reports = [report_under(stamped, each) for each in (authority, None, Authority(tmp_path / "other"))]
    assert [(each.valid, each.time_proven) for each in reports] == [
        (True, True),
        (True, False),
        (False, False),
    ]
    assert abs(reports[0].signed[0].proven_at - datetime.now(UTC)) < timedelta(minutes=5)
    assert not report_under(signed(certificate()), authority).valid


def test_openssl_finds_the_stamp_where_pades_puts_it_and_no_byte_of_it_can_change(stamped, authority):
    (signer,) = cms.ContentInfo.load(Split.split(stamped).signature)["content"]["signer_infos"]
    (token,) = (
        each["values"][0].dump()
        for each in signer["unsigned_attrs"]
        if each["type"].native == "signature_time_stamp_token"
    )
    (authority.folder / "token").write_bytes(token)
    (authority.folder / "signature").write_bytes(signer["signature"].native)
    assert b"OK" in authority.openssl("ts -verify -token_in -in token -data signature -CAfile root.crt")

    start = stamped.lower().index(token.hex().encode())
    for at in range(start, start + 2 * len(token), 97):
        other = b"1" if stamped[at : at + 1] == b"0" else b"0"
        assert "signature" in failures(stamped[:at] + other + stamped[at + 1 :]), at - start


def test_a_bad_answer_is_named(server, authority, lab, tmp_path):
    honest, tsa = server.answer, Tsa(server.url, read_trust_file(authority.root))
    tsa.stamp(b"signature")
    earlier = (authority.folder / "query").read_bytes()
    for answer, cause in [
        (lambda query: (503, b""), "HTTP 503"),
        (lambda query: (200, b"<html>"), "not a time-stamp"),
        (lambda query: (200, bytes(20_000)), "too long"),
        (lambda query: honest(earlier), "another request"),
        (lambda query: honest(authority.openssl("ts -query -sha256 -cert", b"other")), "of something else"),
        (lambda query: honest(authority.openssl("ts -query -sha512", b"other")), r"refused \(bad_alg\)"),
    ]:
        server.answer = answer
        with pytest.raises(InputError, match=cause):
            tsa.stamp(b"signature")
    server.answer = honest
    with pytest.raises(InputError, match="not trusted"):
        Tsa(server.url, read_trust_file(Authority(tmp_path / "other").root)).stamp(b"signature")
    with pytest.raises(InputError, match="cannot be reached"):
        Tsa(lab.closed_address()).stamp(b"signature")


def test_documents_wait_while_the_authority_is_down(lab, server, authority, settings, monkeypatch):
    monkeypatch.setattr(pdf, "render", lambda content: blank_pdf(content.to_json()))
    settings.TSA_URL, settings.TSA_CA = server.url, authority.root
    honest, server.answer = server.answer, lambda query: (503, b"")
    lab.approved()
    lab.render()
    assert ["HTTP 503" in each.problem for each in Rendering.objects.all()] == [True, True]
    server.answer = honest
    Rendering.objects.update(claimed_until=datetime.now(UTC) - services._CLAIM)
    lab.render()
    documents = [store.load(each.blob_id) for each in SignedPdf.objects.all()]
    assert [report_under(each, authority).time_proven for each in documents] == [True, True]
