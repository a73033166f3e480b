"""Whether a certificate is fit to sign documents. Importing, signing and verifying ask the same."""

from collections.abc import Sequence
from datetime import UTC, datetime

from cryptography import x509
from cryptography.exceptions import InvalidSignature, UnsupportedAlgorithm
from cryptography.hazmat.primitives import hashes
from cryptography.hazmat.primitives.asymmetric import ec, rsa
from cryptography.x509.oid import ExtendedKeyUsageOID, NameOID, PublicKeyAlgorithmOID

from apps.text import Text

MIN_RSA_BITS = 2048
CURVES = (ec.SECP256R1, ec.SECP384R1, ec.SECP521R1)
WEAK_HASHES = frozenset({"md2", "md5", "sha1"})
DOCUMENT_PURPOSES = {
    ExtendedKeyUsageOID.ANY_EXTENDED_KEY_USAGE,
    ExtendedKeyUsageOID.EMAIL_PROTECTION,  # what CAs gave to document signers before RFC 9336
    x509.ObjectIdentifier("1.3.6.1.5.5.7.3.36"),  # documentSigning, RFC 9336
    x509.ObjectIdentifier("1.2.840.113583.1.1.5"),  # Adobe's
    x509.ObjectIdentifier("1.3.6.1.4.1.311.10.3.12"),  # Microsoft's
}


def fingerprint(certificate: x509.Certificate) -> str:
    """SHA-256, written as OpenSSL prints it."""
    return certificate.fingerprint(hashes.SHA256()).hex(":").upper()


def name_of(certificate: x509.Certificate) -> str:
    names = certificate.subject.get_attributes_for_oid(NameOID.COMMON_NAME)
    return str(names[0].value) if names else certificate.subject.rfc4514_string()


def issued_by(certificate: x509.Certificate, issuer: x509.Certificate) -> bool:
    try:
        certificate.verify_directly_issued_by(issuer)
    except (ValueError, TypeError, InvalidSignature, UnsupportedAlgorithm):
        return False
    return True


def is_authority(certificate: x509.Certificate) -> bool:
    return any(isinstance(e.value, x509.BasicConstraints) and e.value.ca for e in certificate.extensions)


def misuse(certificate: x509.Certificate) -> Text | None:
    """Why its issuer did not mean it for signing documents, or None."""
    if is_authority(certificate):
        return Text(
            "the certificate is a CA's, which is for issuing certificates and not for signing documents",
            "此為 CA 憑證，用於簽發憑證，而非簽署文件",
        )
    for value in (extension.value for extension in certificate.extensions):
        if isinstance(value, x509.KeyUsage) and not (value.digital_signature or value.content_commitment):
            return Text(
                "the certificate's key usage has neither digitalSignature nor nonRepudiation",
                "憑證的金鑰用途不含 digitalSignature 或 nonRepudiation",
            )
        if isinstance(value, x509.ExtendedKeyUsage) and DOCUMENT_PURPOSES.isdisjoint(value):
            return Text(
                "the certificate's extended key usage does not include signing documents",
                "憑證的延伸金鑰用途不含文件簽署",
            )
    return None


def weakness(chain: Sequence[x509.Certificate]) -> Text | None:
    """Of a signer's certificate and its issuers, in that order."""
    own = chain[0].public_key()
    plain_rsa = chain[0].public_key_algorithm_oid == PublicKeyAlgorithmOID.RSAES_PKCS1_v1_5
    if not (plain_rsa or (isinstance(own, ec.EllipticCurvePublicKey) and isinstance(own.curve, CURVES))):
        return Text(
            "the key is neither RSA (PKCS #1) nor ECDSA on P-256, P-384 or P-521",
            "金鑰既非 RSA（PKCS #1），亦非 P-256、P-384 或 P-521 曲線的 ECDSA",
        )
    for link in chain:
        key, digest = link.public_key(), link.signature_hash_algorithm
        if isinstance(key, rsa.RSAPublicKey) and key.key_size < MIN_RSA_BITS:
            return Text(
                "the RSA key of {name} is too weak: it has {bits} bits, and needs {least}",
                "{name} 的 RSA 金鑰強度不足：僅 {bits} 位元，須達 {least} 位元",
            ).format(name=name_of(link), bits=key.key_size, least=MIN_RSA_BITS)
        if digest and digest.name in WEAK_HASHES and link.issuer != link.subject:
            return Text(
                "the certificate of {name} is signed with {digest}, which is too weak",
                "{name} 的憑證以 {digest} 簽署，強度不足",
            ).format(name=name_of(link), digest=digest.name.upper())
    return None


def out_of_date(chain: Sequence[x509.Certificate], moment: datetime) -> Text | None:
    for link in chain:
        if moment < link.not_valid_before_utc:
            text = Text("the certificate of {name} is not valid until {at}", "{name} 的憑證於 {at} 始生效")
            return text.format(name=name_of(link), at=written(link.not_valid_before_utc))
        if moment > link.not_valid_after_utc:
            text = Text("the certificate of {name} expired on {at}", "{name} 的憑證已於 {at} 過期")
            return text.format(name=name_of(link), at=written(link.not_valid_after_utc))
    return None


def written(moment: datetime) -> str:
    return f"{moment.astimezone(UTC):%Y-%m-%d %H:%M:%S} UTC"
