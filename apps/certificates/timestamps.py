"""Read an RFC 3161 time-stamp token, and judge who made it."""

import hashlib
from dataclasses import dataclass
from datetime import datetime
from typing import Self

from asn1crypto import cms, tsp
from cryptography import x509
from cryptography.x509.oid import ExtendedKeyUsageOID
from pyhanko.sign.general import extract_certificate_info
from pyhanko.sign.validation.generic_cms import validate_sig_integrity

from apps.certificates.envelope import DIGEST
from apps.certificates.fitness import WEAK_HASHES, name_of
from apps.certificates.trust import Certificates, distrust
from apps.text import InputError, Text

MAX_TOKEN_BYTES = 16 << 10  # a signature leaves this much room for one


@dataclass(frozen=True)
class Stamp:
    """An intact token. Its time is only a claim until `distrust` finds nothing against it."""

    at: datetime
    nonce: int | None
    chain: Certificates  # the authority's own certificate first

    def __str__(self) -> str:
        return name_of(self.chain[0])

    @classmethod
    def read(cls, token: bytes, stamped: bytes) -> Self:
        """Raises InputError unless it is a sound token for exactly these bytes."""
        try:
            signed = cms.ContentInfo.load(token, strict=True)["content"]
            (signer,) = signed["signer_infos"]
            said = bytes(signed["encap_content_info"]["content"])
            digest = signer["digest_algorithm"]["algorithm"].native
            carried = extract_certificate_info(signed)
            chain = [carried.signer_cert, *carried.other_certs]
            sound = validate_sig_integrity(signer, chain[0], "tst_info", hashlib.new(digest, said).digest())
            info = tsp.TSTInfo.load(said)
            imprint = info["message_imprint"]
            of = imprint["hash_algorithm"]["algorithm"].native, imprint["hashed_message"].native
            certificates = [x509.load_der_x509_certificate(each.dump()) for each in chain]
            stamp = cls(info["gen_time"].native, info["nonce"].native, certificates)
            meant = _for_stamping(certificates[0])
        except Exception as error:  # damaged ASN.1 raises errors of every kind
            raise InputError(Text("the time-stamp is malformed", "時戳格式不符")) from error
        if not all(sound) or stamp.at.tzinfo is None:
            raise InputError(Text("the time-stamp is not intact", "時戳不完整"))
        if of != (DIGEST, hashlib.sha256(stamped).digest()):
            raise InputError(Text("the time-stamp is of something else", "時戳的對象並非此簽章"))
        if digest in WEAK_HASHES:
            raise InputError(Text("the time-stamp is signed with a weak hash", "時戳的雜湊演算法強度不足"))
        if not meant:
            raise InputError(
                Text("the time-stamp's certificate is not for time-stamping", "時戳的憑證並非供時戳使用")
            )
        return stamp

    def distrust(self, authorities: Certificates) -> Text | None:
        return distrust(self.chain, authorities, self.at)


def _for_stamping(certificate: x509.Certificate) -> bool:
    """That must be its only purpose, and marked critical (RFC 3161, 2.3)."""
    purposes = [each for each in certificate.extensions if isinstance(each.value, x509.ExtendedKeyUsage)]
    return any(each.critical and list(each.value) == [ExtendedKeyUsageOID.TIME_STAMPING] for each in purposes)
