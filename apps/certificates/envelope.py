"""The one CMS envelope that Tocsin makes (RFC 5652, 5.1), so that a verifier can demand exactly it.

A time-stamp is an unsigned attribute, which anyone could strip, swap or re-encode. So the signed
attributes promise it, and a second signature, the seal, covers its bytes. Other readers ignore both.
"""

from collections.abc import Sequence
from dataclasses import dataclass

from asn1crypto import cms, core, x509
from cryptography.exceptions import InvalidSignature
from cryptography.hazmat.primitives.asymmetric import ec, rsa
from cryptography.hazmat.primitives.asymmetric.padding import PKCS1v15
from cryptography.hazmat.primitives.asymmetric.utils import decode_dss_signature, encode_dss_signature
from cryptography.hazmat.primitives.hashes import SHA256
from cryptography.x509 import Certificate

from apps.certificates.keys import PrivateKey

DIGEST = "sha256"
CERTIFICATES_ATTRIBUTE = "signing_certificate_v2"
STAMP_ATTRIBUTE = "signature_time_stamp_token"
_ARC = "2.25.71715522396497613915137372160529285186"  # a UUID, which needs no registration (ITU-T X.667)
PROMISE_ATTRIBUTE, SEAL_ATTRIBUTE = f"{_ARC}.1", f"{_ARC}.2"
SEALED = b"Tocsin time-stamp seal\0"  # precedes the token, so that a seal is a signature of nothing else


@dataclass(frozen=True)
class SealedToken:
    token: bytes
    seal: bytes

    def attributes(self) -> cms.CMSAttributes:
        return cms.CMSAttributes(
            [
                {"type": STAMP_ATTRIBUTE, "values": [cms.ContentInfo.load(self.token)]},
                {"type": SEAL_ATTRIBUTE, "values": [core.OctetString(self.seal)]},
            ]
        )


def sign(key: PrivateKey, data: bytes) -> bytes:
    if isinstance(key, rsa.RSAPrivateKey):
        return key.sign(data, PKCS1v15(), SHA256())
    r, s = decode_dss_signature(key.sign(data, ec.ECDSA(SHA256())))
    return encode_dss_signature(r, min(s, key.curve.group_order - s))


def verify(certificate: Certificate, value: bytes, data: bytes) -> None:
    """Raises InvalidSignature. Anyone can turn ECDSA's (r, s) into (r, n − s), so only the lower counts."""
    key = certificate.public_key()
    if isinstance(key, rsa.RSAPublicKey):
        key.verify(value, data, PKCS1v15(), SHA256())
    elif isinstance(key, ec.EllipticCurvePublicKey):
        key.verify(value, data, ec.ECDSA(SHA256()))
        if 2 * decode_dss_signature(value)[1] > key.curve.group_order:
            raise InvalidSignature
    else:
        raise InvalidSignature


def around(
    chain: Sequence[x509.Certificate], attributes: cms.CMSAttributes, value: bytes, stamp: SealedToken | None
) -> bytes:
    """The envelope of these signed parts."""
    own = chain[0]
    mechanism = "ecdsa" if own.public_key.algorithm == "ec" else "rsa"
    info = {
        "version": "v1",
        "sid": {"issuer_and_serial_number": {"issuer": own.issuer, "serial_number": own.serial_number}},
        "digest_algorithm": {"algorithm": DIGEST},
        "signed_attrs": cms.CMSAttributes.load(attributes.untag().dump()),
        "signature_algorithm": {"algorithm": f"{DIGEST}_{mechanism}"},
        "signature": value,
        "unsigned_attrs": stamp and stamp.attributes(),
    }
    content = {
        "version": "v1",
        "digest_algorithms": [{"algorithm": DIGEST}],
        "encap_content_info": {"content_type": "data"},
        "certificates": chain,
        "signer_infos": [info],
    }
    return cms.ContentInfo({"content_type": "signed_data", "content": content}).dump()
