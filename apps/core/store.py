"""The raw-data store: bytes are written once, under their SHA-256, and checked whenever they are read."""

import hashlib
import io
from typing import IO, Any

from django.core.files import File
from django.core.files.storage import default_storage

from apps.core.models import Blob


class DamagedError(Exception):
    """A stored file is missing, or is no longer what was stored."""


def name_of(sha256: str) -> str:
    return f"{sha256[:2]}/{sha256}"


def _hash(file: IO[bytes] | File[Any]) -> tuple[str, int]:
    digest, size = hashlib.sha256(), 0
    file.seek(0)
    while chunk := file.read(1 << 20):
        digest.update(chunk)
        size += len(chunk)
    file.seek(0)
    return digest.hexdigest(), size


def put(content: bytes | IO[bytes] | File[Any]) -> Blob:
    file = io.BytesIO(content) if isinstance(content, bytes) else content
    sha256, size = _hash(file)
    if not default_storage.exists(name_of(sha256)):
        default_storage.save(name_of(sha256), File(file))
    return Blob.objects.get_or_create(sha256=sha256, defaults={"size": size})[0]


def open_checked(sha256: str) -> File[Any]:
    try:
        file = default_storage.open(name_of(sha256))
    except FileNotFoundError:
        raise DamagedError(f"The raw file {sha256} is missing.") from None
    if _hash(file)[0] != sha256:
        file.close()
        raise DamagedError(f"The raw file {sha256} has been altered.")
    return file


def load(sha256: str) -> bytes:
    with open_checked(sha256) as file:
        return bytes(file.read())
