"""Whether a certificate leads to one that the caller trusts. Nothing is fetched to find out."""

import asyncio
from collections.abc import Coroutine, Sequence
from concurrent.futures import ThreadPoolExecutor
from datetime import datetime
from pathlib import Path
from typing import Any, TypeVar

import asn1crypto.x509
from cryptography import x509
from cryptography.hazmat.primitives.serialization import Encoding
from pyhanko_certvalidator import CertificateValidator, ValidationContext
from pyhanko_certvalidator.errors import PathError, ValidationError
from pyhanko_certvalidator.policy_decl import DisallowWeakAlgorithmsPolicy

from apps.certificates.fitness import MIN_RSA_BITS, WEAK_HASHES, is_authority, out_of_date
from apps.text import InputError, Text

T = TypeVar("T")
Certificates = Sequence[x509.Certificate]

NO_PATH = Text("no trusted certificate vouches for it", "沒有受信任的憑證為其背書")


def finish(coroutine: Coroutine[Any, Any, T]) -> T:
    """pyHanko is asynchronous. A thread of its own lets it run whether or not the caller has a loop."""
    with ThreadPoolExecutor(1) as thread:
        return thread.submit(asyncio.run, coroutine).result()


def as_asn1(certificate: x509.Certificate) -> asn1crypto.x509.Certificate:
    return asn1crypto.x509.Certificate.load(certificate.public_bytes(Encoding.DER))


def read_trust(pem: bytes) -> Certificates:
    try:
        certificates = x509.load_pem_x509_certificates(pem)
        for certificate in certificates:
            is_authority(certificate)  # its extensions are parsed only when they are first used
    except (ValueError, x509.DuplicateExtension, x509.InvalidVersion) as error:
        text = Text("The file holds no certificate in PEM form.", "此檔案不含 PEM 格式的憑證。")
        raise InputError(text) from error
    return certificates


def read_trust_file(path: Path) -> Certificates:
    named = Text("{path}: {cause}", "{path}：{cause}")
    try:
        return read_trust(path.read_bytes())
    except OSError as error:
        raise InputError(named.format(path=path, cause=error.strerror)) from error
    except InputError as error:
        raise InputError(named.format(path=path, cause=error.text)) from error


def distrust(chain: Certificates, trusted: Certificates, moment: datetime) -> Text | None:
    """Why `chain[0]` was not to be trusted at that moment, or None.

    A trusted CA vouches for what it issued. Any other trusted certificate vouches only for itself.
    """
    if cause := out_of_date(chain[:1], moment):
        return cause
    if chain[0] in trusted:
        return None
    roots = [as_asn1(each) for each in trusted if is_authority(each)]
    if not roots:
        return NO_PATH
    # Stated here, so that a stricter default in a later library cannot disown old documents.
    policy = DisallowWeakAlgorithmsPolicy(WEAK_HASHES, frozenset(), rsa_key_size_threshold=MIN_RSA_BITS)
    context = ValidationContext(
        trust_roots=roots, moment=moment, allow_fetching=False, algorithm_usage_policy=policy
    )
    validator = CertificateValidator(as_asn1(chain[0]), [as_asn1(each) for each in chain[1:]], context)
    try:
        finish(validator.async_validate_path())
    except PathError:
        return NO_PATH
    except (ValidationError, ValueError, NotImplementedError) as error:
        return Text.plain(error)
    return None
