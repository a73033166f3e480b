"""Every file that the site hands out leaves through here, in a form that a browser will not run."""

import io
from collections.abc import Iterator
from enum import StrEnum
from typing import Any, overload

from django.core.files import File
from django.http import FileResponse, HttpResponse, HttpResponseBase, StreamingHttpResponse
from django.utils.http import content_disposition_header
from PIL import Image

from apps.core import store

SANDBOX = "default-src 'none'; frame-ancestors 'none'; sandbox"
MAX_NAME_BYTES = 240  # file systems take 255, and a browser may add " (1)"
_NOT_IN_NAMES = set('/\\:*?"<>|%;')


class FileType(StrEnum):
    """What a user sent is always OPAQUE. The others are for files that Tocsin itself wrote."""

    OPAQUE = "application/octet-stream"
    PDF = "application/pdf"
    PEM = "application/x-pem-file"
    PNG = "image/png"
    WAV = "audio/wav"
    XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
    ZIP = "application/zip"


def safe_name(name: str) -> str:
    """One plain name, with no folder, no hidden characters and its ending kept."""
    plain = "".join("_" if c in _NOT_IN_NAMES else c for c in name if c.isprintable())
    return plain.encode()[-MAX_NAME_BYTES:].decode(errors="ignore").strip(". ") or "file"


@overload
def served(content: bytes, name: str, kind: FileType = ...) -> HttpResponse: ...
@overload
def served(content: File[Any], name: str, kind: FileType = ...) -> FileResponse: ...
@overload
def served(content: Iterator[bytes], name: str, kind: FileType = ...) -> StreamingHttpResponse: ...
def served(content: Any, name: str, kind: FileType = FileType.OPAQUE) -> HttpResponseBase:
    """An attachment. Only a PNG that decodes is shown in place, and anything else called PNG is OPAQUE."""
    if kind is FileType.PNG and not (isinstance(content, bytes) and _decodes(content)):
        kind = FileType.OPAQUE
    response: HttpResponseBase
    if isinstance(content, bytes):
        response = HttpResponse(content, content_type=kind.value)
    elif isinstance(content, File):
        response = FileResponse(content, content_type=kind.value)
    else:
        response = StreamingHttpResponse(content, content_type=kind.value)
    disposition = content_disposition_header(kind is not FileType.PNG, safe_name(name))
    response["Content-Disposition"] = disposition or "attachment"
    response["Content-Security-Policy"] = SANDBOX
    response["X-Content-Type-Options"] = "nosniff"
    response["Cache-Control"] = "private, no-cache"
    return response


def download(sha256: str, name: str, kind: FileType = FileType.OPAQUE) -> FileResponse:
    """A file of the store."""
    return served(store.open_checked(sha256), name, kind)


def spreadsheet(workbook: bytes, name: str) -> HttpResponse:
    return served(workbook, name, FileType.XLSX)


def _decodes(png: bytes) -> bool:
    try:
        with Image.open(io.BytesIO(png), formats=["PNG"]) as image:
            image.load()
    except Exception:  # a damaged image can fail in any way
        return False
    return True
