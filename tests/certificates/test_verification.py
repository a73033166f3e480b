import random
from io import BytesIO
from zipfile import ZipFile

import pytest
from pyhanko.pdf_utils.incremental_writer import IncrementalPdfFileWriter

from apps.certificates.fitness import fingerprint
from apps.certificates.pdf import render
from apps.certificates.signing import sign
from apps.certificates.verification import verify
from apps.standards.results import Limit
from apps.text import InputError
from tests.certificates.documents import (
    LAB,
    blank_pdf,
    certificate,
    changed,
    failures,
    impostor_keys,
    lab_keys,
    signed,
    with_level,
)
from tests.standards.examples import CONE, typed


@pytest.fixture(scope="module")
def pdf():
    return sign(render(certificate()), lab_keys())


@pytest.fixture(scope="module")
def hex_string(pdf):
    """The positions of the signature's digits."""
    start = pdf.rindex(b"/Contents <") + len(b"/Contents <")
    return range(start, pdf.index(b">", start))


def unnoticed(pdf, changes):
    """Those changes of one byte, each a position and a value, after which the file is still valid."""
    assert all(pdf[at] != value for at, value in changes)
    return [(at, value) for at, value in changes if not failures(pdf[:at] + bytes([value]) + pdf[at + 1 :])]


def test_an_intact_certificate_is_valid_under_its_authority(pdf):
    report = verify(BytesIO(pdf), impostor_keys().authority_pem + lab_keys().authority_pem)
    assert report.valid
    assert report.signer_checked
    assert " ".join(check.name for check in report.checks) == "signature coverage signer time data verdicts"
    assert report.documents == [certificate()]


def test_without_trust_it_is_valid_and_says_that_the_signer_was_not_checked(pdf):
    report = verify(BytesIO(pdf))
    (detail,) = (check.detail.en for check in report.checks if check.name == "signer")
    assert report.valid
    assert not report.signer_checked
    for part in (
        "NOT checked",
        LAB,
        fingerprint(lab_keys().signer.certificate),
        lab_keys().authority_fingerprint,
    ):
        assert part in detail


def test_an_impostor_with_the_labs_name_is_not_trusted():
    forged = signed(certificate(), impostor_keys())
    assert "not trusted" in failures(forged, lab_keys().authority_pem)["signer"]


def test_carrying_the_labs_authority_does_not_make_an_impostor_trusted():
    keys = type(lab_keys())(impostor_keys().signer, lab_keys().issuers)
    assert "signer" in failures(signed(certificate(), keys), lab_keys().authority_pem)


def test_any_changed_byte_outside_the_signature_is_noticed(pdf, hex_string):
    draw = random.Random(1)
    edges = [*range(16), *range(hex_string.start - 12, hex_string.start), *range(len(pdf) - 40, len(pdf))]
    byte_range = range(hex_string.stop, hex_string.stop + 50)
    trailer = draw.sample(range(hex_string.stop, len(pdf)), 60)
    positions = [*edges, *byte_range, *trailer, *draw.sample(range(len(pdf)), 200)]
    assert unnoticed(pdf, [(at, pdf[at] ^ draw.randrange(1, 256)) for at in positions]) == []


def test_any_changed_digit_of_the_signature_is_noticed(pdf, hex_string):
    draw = random.Random(2)
    used = range(
        hex_string.start, hex_string.start + len(pdf[hex_string.start : hex_string.stop].rstrip(b"0"))
    )
    # The envelope's unsigned fields lie at its start, and between the certificates and the signature's value.
    positions = [*used[:120], *used[-1400:-760:3], *draw.sample(used, 200), used.stop + 2, hex_string[-1]]
    changes = [(at, ord(f"{int(chr(pdf[at]), 16) ^ draw.randrange(1, 16):X}")) for at in positions]
    assert unnoticed(pdf, changes) == []


def test_a_change_that_leaves_the_signatures_value_alone_is_noticed(pdf, hex_string):
    letters = [at for at in hex_string if chr(pdf[at]).isalpha()]
    lowered = [(at, pdf[at] | 0x20) for at in random.Random(3).sample(letters, 20)]
    blanked = [(hex_string[-1], blank) for blank in b" \n\0>"]
    assert unnoticed(pdf, [*lowered, *blanked, (len(pdf) - 1, ord("\r"))]) == []


def test_nothing_may_follow_the_signed_bytes(pdf):
    writer, updated = IncrementalPdfFileWriter(BytesIO(pdf)), BytesIO()
    writer.update_root()
    writer.write(updated)
    for longer in (pdf + b"\n", updated.getvalue()):
        assert list(failures(longer)) == ["coverage"]


@pytest.mark.parametrize("kept", [9, 5000, -700, -1])
def test_a_file_cut_short_is_invalid(pdf, kept):
    assert "signature" in failures(pdf[:kept])


def test_an_unsigned_pdf_is_invalid():
    assert "no signature" in failures(blank_pdf(certificate().to_json()))["signature"]


@pytest.mark.parametrize(
    ("data", "named"),
    [(None, "Tocsin's data"), (b"{", "Invalid JSON"), (b'{"format": 0}', "format")],
)
def test_signed_data_must_be_well_formed(data, named):
    assert named in failures(sign(blank_pdf(data), lab_keys()))["data"]


def test_a_signed_specification_must_have_its_hash():
    data = certificate().to_json().replace(b'"high_hz":10000', b'"high_hz":12000')
    assert "specification" in failures(sign(blank_pdf(data), lab_keys()))["data"]


@pytest.mark.parametrize(
    "figure",
    [
        {"value": 91.9, "margin": -0.1},
        {"margin": 9.0},
        {"limit": Limit(low=96)},
        {"limit": None},
        {"value": False},
        {"limit": Limit()},
        {"value": 1e300},
    ],
    ids=str,
)
def test_a_verdict_must_follow_from_its_figure(figure):
    assert "RUN-115-0004" in failures(signed(with_level(certificate(), **figure)))["verdicts"]


def test_a_result_cannot_pass_on_a_failed_figure_or_on_none():
    result = certificate().results[0]
    quiet = typed(CONE, "sound_pressure", "tap1", level_db=80)
    assert failures(signed(certificate(results=[changed(result, evaluation=quiet)]))) == {}
    for evaluation in (changed(quiet, verdict="pass"), changed(result.evaluation, figures=[])):
        content = certificate(results=[changed(result, evaluation=evaluation)])
        assert "does not follow" in failures(signed(content))["verdicts"]


def test_other_kinds_of_file_are_unusable():
    workbook = BytesIO()
    with ZipFile(workbook, "w") as archive:
        archive.writestr("xl/workbook.xml", "<workbook/>")
    for data in (b"", b"hz,db\n100,90\n", random.Random(4).randbytes(5000), workbook.getvalue()):
        with pytest.raises(InputError, match="neither"):
            verify(BytesIO(data))
