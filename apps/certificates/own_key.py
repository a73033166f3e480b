"""Read the lab's own key from the files that its CA gave it, and refuse one that should not sign."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from datetime import UTC, datetime

from asn1crypto.pkcs12 import Pfx
from cryptography import x509
from cryptography.exceptions import UnsupportedAlgorithm
from cryptography.hazmat.primitives.asymmetric.types import PrivateKeyTypes
from cryptography.hazmat.primitives.serialization import load_pem_private_key, pkcs12

from apps.certificates.fitness import is_authority, issued_by, misuse, name_of, out_of_date, weakness
from apps.certificates.keys import Credential, Keys, PrivateKey
from apps.text import InputError, Text

MAX_ISSUERS = 8

Found = tuple[PrivateKeyTypes | None, list[x509.Certificate]]


class PassphraseNeededError(InputError):
    """A file is encrypted, and no passphrase was given."""


def read(files: Mapping[str, bytes], passphrase: str | None = None) -> Keys:
    """From PKCS #12, PEM and DER files, by name. Together they hold a key, its certificate and its chain."""
    found = [_read(name, data, passphrase.encode() if passphrase else None) for name, data in files.items()]
    private = [key for key, _ in found if key]
    certificates = list(dict.fromkeys(each for _, listed in found for each in listed))
    if len(private) != 1:
        text = Text("the files hold {n} private keys, and must hold one", "檔案含 {n} 把私鑰，應恰有一把")
        raise _refused(text.format(n=len(private)))
    if not certificates:
        raise _refused(Text("the files hold no certificate", "檔案不含憑證"))
    (key,) = private
    try:
        chain = _chain(key, certificates)
        cause = weakness(chain) or misuse(chain[0]) or out_of_date(chain, datetime.now(UTC)) or _gap(chain)
    except (ValueError, UnsupportedAlgorithm, x509.DuplicateExtension) as error:
        if isinstance(error, InputError):
            raise
        cause = Text("a certificate cannot be read ({why})", "無法讀取憑證（{why}）").format(why=error)
    if cause:
        raise _refused(cause)
    assert isinstance(key, PrivateKey)
    return Keys(Credential(key, chain[0]), tuple(chain[1:]), imported=True)


def _read(name: str, data: bytes, passphrase: bytes | None) -> Found:
    try:
        if b"-----BEGIN " in data:
            listed = x509.load_pem_x509_certificates(data) if b"BEGIN CERTIFICATE-" in data else []
            encrypted = b"BEGIN ENCRYPTED PRIVATE KEY" in data or b"Proc-Type: 4,ENCRYPTED" in data
            if not encrypted:
                return (load_pem_private_key(data, None) if b"PRIVATE KEY-" in data else None), listed
            with suppress(ValueError, TypeError):
                return load_pem_private_key(data, passphrase), listed
        else:
            with suppress(ValueError):
                return None, [x509.load_der_x509_certificate(data)]
            Pfx.load(data)["auth_safe"]["content_type"].native  # noqa: B018
            for attempt in (passphrase, None):
                with suppress(ValueError):
                    key, own, others = pkcs12.load_key_and_certificates(data, attempt)
                    return key, [own, *others] if own else others
    except (ValueError, TypeError, UnsupportedAlgorithm) as error:
        text = Text(
            "{name} is not a whole PKCS #12 file, PEM file or certificate",
            "{name} 不是完整的 PKCS #12 檔、PEM 檔或憑證",
        )
        raise _refused(text.format(name=name)) from error
    if passphrase is None:
        raise PassphraseNeededError(
            Text("{name} needs a passphrase.", "{name} 需要通行密語。").format(name=name)
        )
    text = Text("the passphrase does not open {name}", "通行密語無法開啟 {name}")
    raise _refused(text.format(name=name))


def _chain(key: PrivateKeyTypes, certificates: Sequence[x509.Certificate]) -> list[x509.Certificate]:
    """In order from the key's own. Where a certificate was renewed, the one that lasts longest is taken."""
    rest = sorted(certificates, key=lambda each: each.not_valid_after_utc, reverse=True)
    link = next((each for each in rest if each.public_key() == key.public_key()), None)
    if link is None:
        raise _refused(Text("the private key does not match any certificate", "私鑰與任何憑證均不相符"))
    chain: list[x509.Certificate] = []
    while link is not None and len(chain) <= MAX_ISSUERS:
        chain.append(link)
        rest.remove(link)
        issuers = (each for each in rest if is_authority(each) and issued_by(chain[-1], each))
        link = None if link.issuer == link.subject else next(issuers, None)
    return chain


def _gap(chain: Sequence[x509.Certificate]) -> Text | None:
    """PDF readers have the roots, but need the signer to carry what lies between."""
    if len(chain) > 1 or issued_by(chain[0], chain[0]):
        return None
    return Text(
        "the chain is missing: add the certificate of {issuer}, which issued that of {name}",
        "缺少憑證鏈：請加入簽發 {name} 之 {issuer} 的憑證",
    ).format(name=name_of(chain[0]), issuer=chain[0].issuer.rfc4514_string())


def _refused(cause: Text) -> InputError:
    return InputError(Text("The key was not imported: {cause}.", "未匯入金鑰：{cause}。").format(cause=cause))
