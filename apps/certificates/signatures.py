"""Check a signature so strictly that no byte of a signed file can change.

A PDF viewer accepts changes to the parts that a signature cannot cover: the letter case and padding
of its own hex string, and the unsigned fields of its CMS envelope. Here each has one right value,
and `envelope` says how that holds for a time-stamp too.
"""

import hashlib
import re
from dataclasses import dataclass
from datetime import datetime

from asn1crypto import cms, core
from cryptography.x509 import Certificate, load_der_x509_certificate
from pyhanko.sign.general import find_unique_cms_attribute
from pyhanko.sign.validation.generic_cms import validate_sig_integrity

from apps.certificates import envelope
from apps.certificates.fitness import fingerprint, misuse, name_of, weakness
from apps.certificates.timestamps import Stamp
from apps.certificates.trust import Certificates, distrust
from apps.text import Text

BYTE_RANGE = re.compile(rb"/ByteRange\s*\[\s*0\s+(\d{1,12})\s+(\d{1,12})\s+(\d{1,12})\s*\]")
HEX_STRING = re.compile(rb"<((?:[0-9A-F]{2})+)>")

UNSIGNED = Text("The file has no signature, or it is damaged.", "檔案沒有簽章，或簽章已損毀。")
SIGNATURE_ALTERED = Text("The signature itself was altered.", "簽章本身已遭變更。")
DATA_ALTERED = Text("The file was changed after it was signed.", "檔案於簽署後已遭變更。")


class SignatureError(Exception):
    def __init__(self, text: Text) -> None:
        super().__init__(text)
        self.text = text


@dataclass(frozen=True)
class Signer:
    chain: Certificates  # the signer's own certificate first, its CA's last
    stamp: Stamp | None

    def __str__(self) -> str:
        return name_of(self.chain[0])

    def fingerprints(self) -> tuple[str, str]:
        """Of the signer and of its CA."""
        return fingerprint(self.chain[0]), fingerprint(self.chain[-1])

    @property
    def expires_at(self) -> datetime:
        return min(link.not_valid_after_utc for link in self.chain)

    def distrust(self, trusted: Certificates, signed_at: datetime) -> Text | None:
        """Why none of `trusted` vouches for this signer, or None if one does.

        Judged at the time of signing, so that a document outlives the certificate that signed it.
        """
        return distrust(self.chain, trusted, signed_at) or misuse(self.chain[0]) or weakness(self.chain[:1])


@dataclass(frozen=True)
class SignedPdf:
    """A PDF taken apart at its signature, without parsing anything that is not yet known to be intact."""

    covered: bytes
    signature: bytes
    surplus: int  # how many bytes follow the signed range

    @classmethod
    def split(cls, pdf: bytes) -> "SignedPdf":
        for match in reversed(list(BYTE_RANGE.finditer(pdf))):
            start, end, rest = map(int, match.groups())
            if start < end <= len(pdf) and pdf.endswith((b"/Contents ", b"/Contents"), 0, start):
                covered = pdf[:start] + pdf[end : end + rest]
                return cls(covered, _unpadded(pdf[start:end]), len(pdf) - end - rest)
        raise SignatureError(UNSIGNED)


def _unpadded(gap: bytes) -> bytes:
    match = HEX_STRING.fullmatch(gap)
    if not match:
        raise SignatureError(SIGNATURE_ALTERED)
    padded = bytes.fromhex(match[1].decode())
    length = 4 + int.from_bytes(padded[2:4])  # an envelope begins 30 82, then its length in two bytes
    if any(padded[length:]):
        raise SignatureError(SIGNATURE_ALTERED)
    return padded[:length]


def check_signature(data: bytes, signature: bytes) -> Signer:
    """Who signed exactly these bytes. Says nothing of whether to trust them."""
    try:
        signed = cms.ContentInfo.load(signature, strict=True)["content"]
        info = signed["signer_infos"][0]
        carried = {choice.chosen.sha256: choice.chosen for choice in signed["certificates"]}
        attributes, value = info["signed_attrs"], info["signature"].native
        named = find_unique_cms_attribute(attributes, envelope.CERTIFICATES_ATTRIBUTE)["certs"]
        links = [carried[entry["cert_hash"].native] for entry in named]
        chain = [load_der_x509_certificate(link.dump()) for link in links]
        envelope.verify(chain[0], value, attributes.untag().dump())
        sealed = _sealed_token(info, chain[0])
        as_made = envelope.around(links, attributes, value, sealed) == signature
        intact, genuine = validate_sig_integrity(info, links[0], "data", hashlib.sha256(data).digest())
        signer = Signer(chain, Stamp.read(sealed.token, value) if sealed else None)
        # Names and extensions are parsed when they are first used, which must not be later.
        str(signer), misuse(chain[0]), weakness(chain[:1])
    except Exception as error:  # damaged ASN.1 raises errors of every kind
        raise SignatureError(SIGNATURE_ALTERED) from error
    if not (as_made and genuine):
        raise SignatureError(SIGNATURE_ALTERED)
    if not intact:
        raise SignatureError(DATA_ALTERED)
    return signer


def _sealed_token(info: cms.SignerInfo, signer: Certificate) -> envelope.SealedToken | None:
    """The time-stamp that the signed attributes promise. Any other has no place in the envelope."""
    if all(attribute["type"].dotted != envelope.PROMISE_ATTRIBUTE for attribute in info["signed_attrs"]):
        return None
    token = find_unique_cms_attribute(info["unsigned_attrs"], envelope.STAMP_ATTRIBUTE).dump()
    seal = find_unique_cms_attribute(info["unsigned_attrs"], envelope.SEAL_ATTRIBUTE).dump()
    sealed = envelope.SealedToken(token, core.OctetString.load(seal).native)
    envelope.verify(signer, sealed.seal, envelope.SEALED + token)
    return sealed
