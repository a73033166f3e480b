"""Read back what a signed PDF carries."""

from dataclasses import dataclass
from datetime import datetime
from io import BytesIO

from pyhanko.pdf_utils.reader import PdfFileReader

from apps.certificates.content import ATTACHMENT, Content
from apps.certificates.versions import parse
from apps.text import InputError, Text


@dataclass(frozen=True)
class Embedded:
    content: Content
    signed_at: datetime  # by the signer's own clock


def read_embedded(pdf: bytes) -> Embedded:
    """Raises InputError unless the PDF has a signature and well-formed data. It checks no signature."""
    try:
        reader = PdfFileReader(BytesIO(pdf))
        names = reader.root["/Names"]["/EmbeddedFiles"]["/Names"]
        data = names[names.index(ATTACHMENT) + 1]["/EF"]["/F"].data
        signed_at = reader.embedded_signatures[-1].self_reported_timestamp
    except Exception:  # a PDF that is not ours can fail in any way
        data = signed_at = None
    if data is None or signed_at is None:
        raise InputError(
            Text("It is not a signed document with Tocsin's data.", "這不是內嵌 Tocsin 數據的已簽署文件。")
        )
    return Embedded(parse(Content, data), signed_at)
