"""Verify a signed document or an evidence bundle, with no database, no network and no Django."""

from io import SEEK_END
from typing import IO
from zipfile import ZipFile

from apps.certificates.bundle import MANIFEST_SIGNATURE, README
from apps.certificates.document_checks import check_document
from apps.certificates.report import Report
from apps.certificates.signer_checks import Trust
from apps.certificates.trust import read_trust
from apps.text import InputError, Text

SNIFF_BYTES = 1024
ZIP_MAGIC = b"PK\x03\x04"
ZIP_NAME_OFFSET = 30  # of the first member's name

FOREIGN = Text("The file is neither a PDF nor an evidence bundle.", "此檔案既不是 PDF，也不是證據包。")


def verify(file: IO[bytes], trust: bytes | None = None, trust_tsa: bytes | None = None) -> Report:
    """Check a seekable file against PEM certificates.

    Without `trust` the signer is not checked. With `trust_tsa` every document needs a time-stamp under it.
    Damage is reported as a failed check. InputError is only for a file that is plainly something else,
    or is intact but in the format of a later release.
    """
    return verify_under(
        file, Trust(*(None if pem is None else read_trust(pem) for pem in (trust, trust_tsa)))
    )


def verify_under(file: IO[bytes], trust: Trust) -> Report:
    report = Report(signer_checked=trust.signers is not None)
    size = file.seek(0, SEEK_END)
    file.seek(max(0, size - SNIFF_BYTES))
    tail = file.read()
    file.seek(0)
    head = file.read(SNIFF_BYTES)
    file.seek(0)

    # Either end gives a file away, so that damage to the other end does not make it foreign.
    if not head.startswith(ZIP_MAGIC) and (b"%PDF-" in head or b"%%EOF" in tail):
        check_document(report, file.read(), trust)
    elif archive := _open_bundle(file):
        from apps.certificates.bundle_checks import check_bundle  # a PDF need not wait for SciPy

        with archive:
            check_bundle(report, archive, trust)
    elif head.startswith(README.encode(), ZIP_NAME_OFFSET) or MANIFEST_SIGNATURE.encode() in tail:
        report.fail("archive", Text("The bundle is cut short or damaged.", "證據包不完整或已損毀。"))
    else:
        raise InputError(FOREIGN)
    return report


def _open_bundle(file: IO[bytes]) -> ZipFile | None:
    """None if it cannot be read as a ZIP, or is one of other things, such as a workbook."""
    try:
        archive = ZipFile(file)
    except Exception:  # a damaged directory raises more than BadZipFile
        return None
    names = archive.namelist()
    if MANIFEST_SIGNATURE in names or any(name.startswith("specifications/") for name in names):
        return archive
    return None
