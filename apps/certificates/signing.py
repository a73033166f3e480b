"""Signatures: PAdES inside a PDF, and detached CAdES beside a bundle's manifest."""

from datetime import UTC, datetime
from io import BytesIO
from typing import TYPE_CHECKING, Any

from asn1crypto import cms, core, tsp
from pyhanko.pdf_utils.incremental_writer import IncrementalPdfFileWriter
from pyhanko.pdf_utils.writer import BasePdfFileWriter
from pyhanko.sign import PdfSignatureMetadata, PdfSigner, Signer
from pyhanko.sign.fields import SigSeedSubFilter
from pyhanko.sign.general import simple_cms_attribute
from pyhanko.sign.signers.constants import ESIC_EXTENSION_1
from pyhanko_certvalidator.registry import SimpleCertificateStore

from apps.certificates import envelope
from apps.certificates.envelope import CERTIFICATES_ATTRIBUTE, DIGEST, PROMISE_ATTRIBUTE, SEAL_ATTRIBUTE
from apps.certificates.keys import Keys
from apps.certificates.signatures import SignatureError, SignedPdf, check_signature
from apps.certificates.timestamps import MAX_TOKEN_BYTES
from apps.certificates.trust import as_asn1, finish
from apps.text import InputError, Text

if TYPE_CHECKING:
    from apps.certificates.tsa import Tsa


class _Signer(Signer):
    """Signs the hashes of its issuers' certificates as well as its own (RFC 5035, 5.4).

    CMS otherwise leaves those certificates unsigned, and a byte of one could change unnoticed.
    """

    def __init__(self, keys: Keys, tsa: "Tsa | None" = None) -> None:
        self.chain = [as_asn1(certificate) for certificate in keys.chain]
        self.keys, self.tsa = keys, tsa
        super().__init__(
            signing_cert=self.chain[0], cert_registry=SimpleCertificateStore.from_certs(self.chain[1:])
        )

    async def async_sign_raw(self, data: bytes, digest_algorithm: str, dry_run: bool = False) -> bytes:
        return envelope.sign(self.keys.signer.key, data)

    async def signed_attrs(self, *args: Any, **kwargs: Any) -> cms.CMSAttributes:
        usual = await super().signed_attrs(*args, **kwargs)
        chain = tsp.SigningCertificateV2({"certs": [{"cert_hash": link.sha256} for link in self.chain]})
        others = [attribute for attribute in usual if attribute["type"].native != CERTIFICATES_ATTRIBUTE]
        if self.tsa:
            others.append(simple_cms_attribute(PROMISE_ATTRIBUTE, core.Boolean(True)))
        return cms.CMSAttributes([*others, simple_cms_attribute(CERTIFICATES_ATTRIBUTE, chain)])

    async def unsigned_attrs(
        self,
        digest_algorithm: str,
        signature: bytes,
        signed_attrs: cms.CMSAttributes,
        timestamper: Any = None,
        dry_run: bool = False,
    ) -> cms.CMSAttributes | None:
        if self.tsa is None:
            return None
        if dry_run:  # pyHanko is finding out how much room to leave, which need not cost a stamp
            room = core.OctetString(bytes(MAX_TOKEN_BYTES))
            return cms.CMSAttributes([simple_cms_attribute(SEAL_ATTRIBUTE, room)])
        token = self.tsa.stamp(signature, self.keys.chain)
        seal = envelope.sign(self.keys.signer.key, envelope.SEALED + token)
        return envelope.SealedToken(token, seal).attributes()


class _PdfSigner(PdfSigner):
    def register_extensions(self, pdf_out: BasePdfFileWriter, *, md_algorithm: str) -> None:
        """For ECDSA pyHanko would declare PDF 2.0, but PDF/A-3 is 1.7."""
        pdf_out.ensure_output_version((1, 7))
        pdf_out.register_extension(ESIC_EXTENSION_1)


def sign(pdf: bytes, keys: Keys, tsa: "Tsa | None" = None) -> bytes:
    """Add a PAdES signature that covers the whole file: B-B, or with `tsa` B-T or an InputError."""
    metadata = PdfSignatureMetadata(
        field_name="Issuer", md_algorithm=DIGEST, subfilter=SigSeedSubFilter.PADES
    )
    writer = IncrementalPdfFileWriter(BytesIO(pdf))
    output = BytesIO()
    finish(_PdfSigner(metadata, _Signer(keys, tsa)).async_sign_pdf(writer, output=output))
    # A PDF is stored once and for all, so one that the verifier would refuse must not get that far.
    signed = SignedPdf.split(output.getvalue())
    check_signature(signed.covered, signed.signature)
    return output.getvalue()


def sign_detached(data: bytes, keys: Keys) -> bytes:
    """A CMS signature of `data`, in DER."""
    return finish(_Signer(keys).async_sign_general_data(data, DIGEST, use_cades=True)).dump()


def try_out(keys: Keys) -> None:
    """Raises InputError unless what the key signs verifies, under the last certificate of its chain."""
    try:
        signer = check_signature(b"trial", sign_detached(b"trial", keys))
        cause = signer.distrust(keys.chain[-1:], datetime.now(UTC))
    except SignatureError as error:
        cause = error.text
    if cause:
        text = Text("A trial signature does not verify: {cause}", "試簽的簽章無法通過驗證：{cause}")
        raise InputError(text.format(cause=cause))
