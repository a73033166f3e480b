"""Heartbeats of workers and the scheduler. They are files, so that reading one needs no other service."""

import socket
import time
from contextlib import suppress
from pathlib import Path

EVERY_SECONDS = 5
STALE_SECONDS = 60
_FORGET_SECONDS = 24 * 3600


def _folder(data_dir: Path, name: str) -> Path:
    return data_dir / "monitoring" / name


def _ages(data_dir: Path, name: str) -> dict[Path, float]:
    ages = {}
    for path in _folder(data_dir, name).glob("*"):
        with suppress(FileNotFoundError):
            ages[path] = max(time.time() - path.stat().st_mtime, 0.0)
    return ages


def beat(data_dir: Path, name: str) -> None:
    folder = _folder(data_dir, name)
    folder.mkdir(parents=True, exist_ok=True)
    (folder / socket.gethostname()).touch()


def reset(data_dir: Path, name: str) -> None:
    """A new process has yet to prove itself. And each new container has a new host name."""
    for path, seconds in _ages(data_dir, name).items():
        if path.name == socket.gethostname() or seconds > _FORGET_SECONDS:
            path.unlink(missing_ok=True)


def age(data_dir: Path, name: str, *, here: bool = False) -> float | None:
    """Seconds since the latest beat, of any computer or of this one."""
    ages = _ages(data_dir, name).items()
    return min((s for path, s in ages if not here or path.name == socket.gethostname()), default=None)


def problem(data_dir: Path, name: str, *, here: bool = False) -> str | None:
    seconds = age(data_dir, name, here=here)
    if seconds is None:
        return f"No {name} has been heard from."
    return f"No {name} has been heard from for {seconds:.0f} s." if seconds > STALE_SECONDS else None
