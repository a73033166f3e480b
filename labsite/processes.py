"""The processes of a running site, and a supervisor that keeps them together on one PC."""

import signal
import socket
import subprocess
import sys
import time
from collections.abc import Callable, Mapping, Sequence
from contextlib import nullcontext
from pathlib import Path
from types import FrameType
from typing import Self

from apps.text import InputError, Text

_PYTHON = [sys.executable, "-m"]
_START_SECONDS = 120
_STOP_SECONDS = 10


def site_commands(data_dir: Path, host: str, port: int) -> dict[str, list[str]]:
    """The same commands that docker-compose.yml runs."""
    options = {"site": ["--host", host, "--port", str(port)], "worker": [], "scheduler": []}
    return {
        name: [*_PYTHON, "labsite.cli", "run", name, "--data", str(data_dir), *own]
        for name, own in options.items()
    }


def agent_command(folder: Path, port: int, *options: str) -> list[str]:
    return [*_PYTHON, "hardware_agent", "simulate", str(folder), "--serve", "--port", str(port), *options]


def free_port(host: str = "127.0.0.1", wanted: int = 0) -> int:
    """`wanted`, or any free port for 0. Raises InputError if it is taken."""
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        with socket.create_server((host, wanted), family=family) as probe:
            return int(probe.getsockname()[1])
    except OSError as error:
        text = Text.plain(f"cannot listen on {host}:{wanted} ({error.strerror}). Choose another with --port.")
        raise InputError(text) from None


def listening(port: int, host: str = "127.0.0.1") -> bool:
    try:
        socket.create_connection(
            ({"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host), port), timeout=1
        ).close()
    except OSError:
        return False
    return True


def _interrupt(number: int, frame: FrameType | None) -> None:
    raise KeyboardInterrupt


def stop_on_signals() -> None:
    """Being terminated, or losing the terminal, stops everything just as Ctrl-C does."""
    for name in ("SIGINT", "SIGTERM", "SIGHUP"):
        if hasattr(signal, name):
            signal.signal(getattr(signal, name), _interrupt)


class Supervisor:
    def __init__(self, commands: Mapping[str, Sequence[str]], logs: Mapping[str, Path] | None = None) -> None:
        """A process writes its messages to the terminal, unless `logs` gives it a file."""
        self._commands, self._logs = commands, logs or {}
        self._running: dict[str, subprocess.Popen[bytes]] = {}

    def __enter__(self) -> Self:
        for name in self._commands:
            self._start(name)
        return self

    def _start(self, name: str) -> None:
        with self._logs[name].open("ab") if name in self._logs else nullcontext() as log:
            self._running[name] = subprocess.Popen(
                self._commands[name], stdin=subprocess.DEVNULL, stdout=subprocess.DEVNULL, stderr=log
            )

    def _ended(self) -> list[str]:
        return [name for name, process in self._running.items() if process.poll() is not None]

    def wait_until(self, ready: Callable[[], bool]) -> None:
        deadline = time.monotonic() + _START_SECONDS
        while not ready():
            if ended := self._ended():
                where = self._logs.get(ended[0], "its message above")
                raise InputError(Text.plain(f"the {ended[0]} stopped while starting. See {where}."))
            if time.monotonic() > deadline:
                raise InputError(Text.plain(f"nothing answered within {_START_SECONDS} s."))
            time.sleep(0.1)

    def keep_running(self) -> None:
        """Until interrupted, start again whatever stops."""
        while True:
            ended = self._ended()
            time.sleep(2)
            for name in ended:
                print(f"The {name} stopped. Starting it again.", file=sys.stderr)
                self._start(name)

    def __exit__(self, *exception: object) -> None:
        for process in self._running.values():
            process.terminate()
        deadline = time.monotonic() + _STOP_SECONDS
        for process in self._running.values():
            try:
                process.wait(max(deadline - time.monotonic(), 0))
            except (subprocess.TimeoutExpired, KeyboardInterrupt):
                process.kill()
                process.wait()
