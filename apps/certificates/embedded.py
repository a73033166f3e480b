"""Read back what a signed PDF carries."""

import json
from dataclasses import dataclass
from datetime import datetime
from io import BytesIO
from typing import TypeVar

from pydantic import ValidationError
from pyhanko.pdf_utils.reader import PdfFileReader

from apps import __version__
from apps.certificates.content import ATTACHMENT, Content, Part
from apps.text import InputError, Text

P = TypeVar("P", bound=Part)

LATER_FORMAT = Text(
    "The data is in format {stated}, and Tocsin {version} reads formats up to {known}. "
    "Verify it with a later release.",
    "數據為第 {stated} 版格式，而 Tocsin {version} 僅能讀取至第 {known} 版，請以較新的版本驗證。",
)
LATER_FIELD = Text(
    "The data has a field, {place}, that Tocsin {version} does not know. Verify it with a later release.",
    "數據含有 Tocsin {version} 無法辨識的欄位 {place}，請以較新的版本驗證。",
)
MALFORMED = Text("The data is not well-formed at {place}: {cause}.", "數據於 {place} 處格式不符：{cause}。")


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


def parse(model: type[P], data: bytes) -> P:
    """Read JSON that must state its `format`. What a later release wrote is told apart from what is wrong."""
    known = model.model_fields["format"].default
    try:
        parsed = model.model_validate_json(data)
    except ValidationError as error:
        if (stated := _format_of(data)) > known:
            raise InputError(LATER_FORMAT.format(stated=stated, known=known, version=__version__)) from error
        first = error.errors()[0]
        text = LATER_FIELD if first["type"] == "extra_forbidden" else MALFORMED
        place = ".".join(map(str, first["loc"])) or "/"
        raise InputError(text.format(place=place, cause=first["msg"], version=__version__)) from error
    if "format" not in parsed.model_fields_set:
        raise InputError(MALFORMED.format(place="format", cause="Field required"))
    return parsed


def _format_of(data: bytes) -> int:
    try:
        stated = json.loads(data)["format"]
    except (ValueError, LookupError, TypeError, RecursionError):
        return 0
    return stated if isinstance(stated, int) else 0
