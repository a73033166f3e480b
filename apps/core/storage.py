import os
import tempfile
from contextlib import suppress
from pathlib import Path
from typing import Any

from django.core.files import File
from django.core.files.storage import FileSystemStorage


class UnavailableError(OSError):
    """The store cannot be reached just now. That says nothing of the files in it."""


def sync_folder(folder: Path) -> None:
    """Make a new name in it outlast a power cut, where the system has a way to."""
    with suppress(OSError):
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


class WriteOnce:
    """Files named by their content. A file appears whole or not at all, and is never replaced."""

    def get_available_name(self, name: str, max_length: int | None = None) -> str:
        return name

    def delete(self, name: str) -> None:
        raise PermissionError(f"Raw data is never deleted: {name}")


class WriteOnceStorage(WriteOnce, FileSystemStorage):
    def _save(self, name: str, content: File[Any]) -> str:
        path = Path(self.path(name))
        path.parent.mkdir(parents=True, exist_ok=True)
        descriptor, draft = tempfile.mkstemp(dir=path.parent, prefix=".draft-")
        try:
            with os.fdopen(descriptor, "wb") as file:
                for chunk in content.chunks():
                    file.write(chunk)
                file.flush()
                os.fsync(file.fileno())
            os.link(draft, path)
        except FileExistsError:
            return name
        finally:
            Path(draft).unlink()
        path.chmod(0o400)
        sync_folder(path.parent)
        return name

    def probe(self) -> str:
        """Where the files are, or UnavailableError."""
        folder = Path(self.location)
        if not folder.exists():
            folder = folder.parent  # until the first file comes
        if not folder.is_dir() or not os.access(folder, os.R_OK | os.W_OK | os.X_OK):
            raise UnavailableError(f"{folder} is not a folder that Tocsin can write to.")
        return f"The folder {self.location}."
