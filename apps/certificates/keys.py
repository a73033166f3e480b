"""The lab's signing keys, kept in one folder. No file in it is ever changed or replaced.

authority.pem   the private key and certificate of the built-in CA
signer-1.pem    a signing key, its certificate and, if it was imported, its chain. The highest number signs.
"""

import os
import re
import tempfile
import time
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import Self

from cryptography import x509
from cryptography.exceptions import UnsupportedAlgorithm
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec, rsa
from cryptography.x509.oid import NameOID

from apps.certificates.fitness import fingerprint, issued_by, out_of_date
from apps.text import InputError, Text

AUTHORITY = "authority.pem"
IMPORTED = b"Imported into Tocsin\n"  # the first line of such a file. PEM readers skip it.
AUTHORITY_LIFE = timedelta(days=40 * 365)
SIGNER_LIFE = timedelta(days=3 * 365)
RENEW_BEFORE = timedelta(days=30)
CLOCK_SKEW = timedelta(days=1)  # a worker whose clock lags must not sign before the certificate begins
MAX_NAME_BYTES = 64  # ub-common-name, RFC 5280
KEY_BITS = 3072
DRAFT, DRAFT_LIFE_S = ".draft-", 3600
PEM = serialization.Encoding.PEM

PrivateKey = rsa.RSAPrivateKey | ec.EllipticCurvePrivateKey


@dataclass(frozen=True)
class Credential:
    key: PrivateKey
    certificate: x509.Certificate


@dataclass(frozen=True)
class Keys:
    """What signing needs. The built-in CA's private key stays in the folder."""

    signer: Credential
    issuers: tuple[x509.Certificate, ...]  # the nearest first
    imported: bool = False

    @classmethod
    def open(cls, folder: Path, lab_name: str, *, now: datetime | None = None) -> Self:
        """The key that signs now. Processes that race all get the same one.

        A built-in key is made if there is no key, or the last built-in one is about to expire.
        An imported key is never replaced by one: when it expires, signing stops.
        """
        now = now or datetime.now(UTC)
        newest = max(numbers(folder), default=0)
        if not newest or cls.load(folder, newest).due(now):
            newest += 1
            _store_once(signer_path(folder, newest), _pem(_built_in(folder, lab_name, now)))
        keys = cls.load(folder, newest)
        if cause := out_of_date(keys.chain, now):
            raise _unusable(signer_path(folder, newest), cause)
        return keys

    @classmethod
    def load(cls, folder: Path, number: int) -> Self:
        """Any key, in date or not. It makes nothing."""
        path = signer_path(folder, number)
        signer, issuers, imported = _load(path)
        if not imported:
            issuers = (_load(folder / AUTHORITY)[0].certificate,)
            if not issued_by(signer.certificate, issuers[0]):
                cause = Text("it was not issued by authority.pem", "並非由 authority.pem 簽發")
                raise _unusable(path, cause)
        return cls(signer, issuers, imported)

    @property
    def chain(self) -> tuple[x509.Certificate, ...]:
        return self.signer.certificate, *self.issuers

    @property
    def expires_at(self) -> datetime:
        return min(link.not_valid_after_utc for link in self.chain)

    @property
    def renewable(self) -> bool:
        return not self.imported and self.expires_at < self.issuers[0].not_valid_after_utc

    def due(self, now: datetime) -> bool:
        return self.renewable and self.expires_at - now < RENEW_BEFORE

    @property
    def authority(self) -> x509.Certificate:
        """What a verifier must trust: the built-in CA, or an imported key's own certificate.

        Not that key's CA, whose other customers would then pass for the lab.
        """
        return self.signer.certificate if self.imported else self.issuers[0]

    @property
    def authority_pem(self) -> bytes:
        """For this key alone. `trust_pem` covers every key."""
        return self.authority.public_bytes(PEM)

    @property
    def authority_fingerprint(self) -> str:
        return fingerprint(self.authority)


def signer_path(folder: Path, number: int) -> Path:
    return folder / f"signer-{number}.pem"


def numbers(folder: Path) -> list[int]:
    """Of the signing keys, oldest first."""
    try:
        names = [re.fullmatch(r"signer-([1-9]\d*)\.pem", path.name) for path in folder.iterdir()]
    except FileNotFoundError:
        return []
    except OSError as error:
        raise _unusable(folder, Text("it is missing or unreadable", "檔案不存在或無法讀取")) from error
    return sorted(int(name[1]) for name in names if name)


def readable(folder: Path) -> dict[int, Keys]:
    """By number. A damaged file from years ago must not stop today's work. `key_health` reports it."""
    found = {}
    for number in numbers(folder):
        with suppress(InputError):
            found[number] = Keys.load(folder, number)
    return found


def trust_pem(folder: Path) -> bytes:
    """The file for `tocsin verify --trust`, which vouches for every key there has been. It makes nothing."""
    return b"".join(dict.fromkeys(each.authority_pem for each in readable(folder).values()))


def rotate(folder: Path, lab_name: str) -> int:
    """Make a built-in key that signs from now on, and give its number."""
    return _append(folder, _pem(_built_in(folder, lab_name, datetime.now(UTC))))


def add(folder: Path, keys: Keys) -> int:
    """Keep an imported key that signs from now on, and give its number."""
    return _append(folder, IMPORTED + _pem(keys.signer) + b"".join(c.public_bytes(PEM) for c in keys.issuers))


def _append(folder: Path, pem: bytes) -> int:
    number = max(numbers(folder), default=0) + 1
    while not _store_once(signer_path(folder, number), pem):
        number += 1
    return number


def _built_in(folder: Path, lab_name: str, now: datetime) -> Credential:
    # Once it has issued a key, a missing CA is a loss to report: a new one would disown every document.
    path = folder / AUTHORITY
    issued = (not _load(signer_path(folder, number))[2] for number in numbers(folder))
    if not path.exists() and not any(issued):
        _store_once(path, _pem(_issue(lab_name, None, now)))
    authority = _load(path)[0]
    if cause := out_of_date([authority.certificate], now):
        raise _unusable(path, cause)
    return _issue(lab_name, authority, now)


def _name(lab_name: str, role: str) -> x509.Name:
    room = MAX_NAME_BYTES - len(f" {role}")
    short = lab_name.encode()[:room].decode(errors="ignore").strip()
    return x509.Name([x509.NameAttribute(NameOID.COMMON_NAME, f"{short} {role}".strip())])


def _issue(lab_name: str, authority: Credential | None, now: datetime) -> Credential:
    """A signing certificate from `authority`, or with none a self-signed CA."""
    key = rsa.generate_private_key(65537, KEY_BITS)
    is_ca = authority is None
    subject = _name(lab_name, "Root CA" if is_ca else "Signer")
    issuer_key: PrivateKey
    issuer, issuer_key, ends = subject, key, now + AUTHORITY_LIFE
    if authority:
        issuer, issuer_key = authority.certificate.subject, authority.key
        ends = min(now + SIGNER_LIFE, authority.certificate.not_valid_after_utc)
    usage = x509.KeyUsage(
        digital_signature=not is_ca,
        content_commitment=not is_ca,
        key_cert_sign=is_ca,
        crl_sign=is_ca,
        key_encipherment=False,
        data_encipherment=False,
        key_agreement=False,
        encipher_only=False,
        decipher_only=False,
    )
    certificate = (
        x509.CertificateBuilder()
        .subject_name(subject)
        .issuer_name(issuer)
        .public_key(key.public_key())
        .serial_number(x509.random_serial_number())
        .not_valid_before(now - CLOCK_SKEW)
        .not_valid_after(ends)
        .add_extension(x509.BasicConstraints(ca=is_ca, path_length=0 if is_ca else None), critical=True)
        .add_extension(usage, critical=True)
        .add_extension(x509.SubjectKeyIdentifier.from_public_key(key.public_key()), critical=False)
        .add_extension(
            x509.AuthorityKeyIdentifier.from_issuer_public_key(issuer_key.public_key()), critical=False
        )
        .sign(issuer_key, hashes.SHA256())
    )
    return Credential(key, certificate)


def _pem(credential: Credential) -> bytes:
    key = credential.key.private_bytes(PEM, serialization.PrivateFormat.PKCS8, serialization.NoEncryption())
    return key + credential.certificate.public_bytes(PEM)


def _store_once(path: Path, pem: bytes) -> bool:
    """The file appears whole or not at all, for its owner only. False if another was there first."""
    folder = path.parent
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        _discard_drafts(folder)
        descriptor, draft = tempfile.mkstemp(dir=folder, prefix=DRAFT)
        try:
            with os.fdopen(descriptor, "wb") as file:
                file.write(pem)
                file.flush()
                os.fsync(file.fileno())
            path.hardlink_to(draft)
        except FileExistsError:
            return False
        finally:
            Path(draft).unlink()
            _flush(folder)
    except OSError as error:
        cause = Text("it cannot be written ({why})", "無法寫入（{why}）").format(why=error.strerror)
        raise _unusable(path, cause) from error
    return True


def _discard_drafts(folder: Path) -> None:
    """A crash leaves one behind, with a private key in it."""
    for draft in folder.glob(f"{DRAFT}*"):
        with suppress(FileNotFoundError):
            if draft.stat().st_mtime < time.time() - DRAFT_LIFE_S:
                draft.unlink()


def _flush(folder: Path) -> None:
    """So that a power cut cannot take away a key that has signed. Windows has no such call."""
    if os.name == "posix":
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


def _load(path: Path) -> tuple[Credential, tuple[x509.Certificate, ...], bool]:
    """The key, the certificates that follow its own, and whether it was imported."""
    try:
        pem = path.read_bytes()
        # Our own file: proving its primes again would take longer than a signature does.
        key = serialization.load_pem_private_key(pem, password=None, unsafe_skip_rsa_key_validation=True)
        certificate, *issuers = x509.load_pem_x509_certificates(pem)
    except OSError as error:
        raise _unusable(path, Text("it is missing or unreadable", "檔案不存在或無法讀取")) from error
    except (ValueError, TypeError, UnsupportedAlgorithm) as error:
        cause = Text("it must hold an unencrypted key and a certificate", "須含有未加密的私鑰及憑證")
        raise _unusable(path, cause) from error
    if not isinstance(key, PrivateKey) or key.public_key() != certificate.public_key():
        raise _unusable(path, Text("it must hold the certificate's own key", "須含有該憑證本身的私鑰"))
    return Credential(key, certificate), tuple(issuers), pem.startswith(IMPORTED)


def _unusable(path: Path, cause: Text) -> InputError:
    text = Text("The key file {name} cannot be used: {cause}.", "金鑰檔 {name} 無法使用：{cause}。")
    return InputError(text.format(name=path.name, cause=cause))
