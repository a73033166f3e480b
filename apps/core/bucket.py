"""Raw data in an S3-compatible bucket."""

import base64
import hashlib
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cached_property
from typing import Any

from botocore.config import Config
from botocore.exceptions import BotoCoreError, ClientError
from django.core.files import File
from storages.backends.s3 import S3Storage

from apps.core.storage import UnavailableError, WriteOnce

_IN_MEMORY_BYTES = 8 << 20


class WriteOnceBucket(WriteOnce, S3Storage):
    """An object is sent in one request, so it appears whole, and on condition that it is not there yet."""

    def get_default_settings(self) -> dict[str, Any]:
        config = Config(
            s3={"addressing_style": "path"},
            connect_timeout=5,
            read_timeout=30,
            retries={"mode": "standard", "total_max_attempts": 3},
            max_pool_connections=50,
            # Not every make of server knows the newer checksums. All know Content-MD5.
            request_checksum_calculation="when_required",
            response_checksum_validation="when_required",
        )
        return {**super().get_default_settings(), "client_config": config}

    @cached_property
    def _client(self) -> Any:
        """One for all threads. The library's own are one to a thread, and each request has a new thread."""
        return self.connection.meta.client

    def _object(self, name: str) -> dict[str, str]:
        return {"Bucket": self.bucket_name, "Key": self._normalize_name(name)}

    @contextmanager
    def _asking(self) -> Iterator[None]:
        """A server that is down, or refuses us, must never be taken for one that has lost a file."""
        try:
            yield
        except (BotoCoreError, ClientError) as error:
            code = error.response["Error"].get("Code") if isinstance(error, ClientError) else None
            if code in ("NoSuchKey", "404"):
                raise FileNotFoundError(str(error)) from error
            if code == "PreconditionFailed":
                raise FileExistsError(str(error)) from error
            raise UnavailableError(f"The bucket {self.bucket_name} cannot be used: {error}") from error

    def exists(self, name: str) -> bool:
        with suppress(FileNotFoundError), self._asking():
            self._client.head_object(**self._object(name))
            return True
        return False

    def _open(self, name: str, mode: str = "rb") -> File[Any]:
        """A local copy, so that the bytes which are checked are the bytes which are used."""
        copy = tempfile.SpooledTemporaryFile(_IN_MEMORY_BYTES)  # noqa: SIM115
        with self._asking():
            shutil.copyfileobj(self._client.get_object(**self._object(name))["Body"], copy, 1 << 20)
        file = File(copy, name)
        file.size = copy.tell()
        copy.seek(0)
        return file

    def _save(self, name: str, content: File[Any]) -> str:
        md5 = hashlib.md5(usedforsecurity=False)
        for chunk in content.chunks():
            md5.update(chunk)
        content.seek(0)
        with suppress(FileExistsError), self._asking():
            self._client.put_object(
                **self._object(name),
                Body=File(content, name),  # one without a name is false, and boto would send nothing
                ContentMD5=base64.b64encode(md5.digest()).decode(),
                IfNoneMatch="*",
            )
        return name

    def probe(self) -> str:
        with self._asking():
            self._client.list_objects_v2(Bucket=self.bucket_name, Prefix=self.location, MaxKeys=1)
        return f"The bucket {self.bucket_name} at {self.endpoint_url} answers."
