"""Probes of what the site depends on. Each gives the cause of a fault, or None."""

import tempfile
import threading
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor, wait
from typing import Any

import redis
from django.conf import settings
from django.db import connections

from labsite.monitoring import pulse

_CONNECT_SECONDS = 3
_ANSWER_SECONDS = 5

_threads = ThreadPoolExecutor(thread_name_prefix="probe")
_latest: dict[str, Future[str | None]] = {}
_lock = threading.Lock()


def _cause(error: Exception) -> str:
    return " ".join(str(error).split()) or type(error).__name__


def database() -> str | None:
    """On a connection of its own, which is never one that a request or a task is in the middle of using."""
    wrapper: Any = connections["default"]
    parameters = wrapper.get_connection_params()
    if wrapper.vendor == "postgresql":
        parameters["connect_timeout"] = _CONNECT_SECONDS
    try:
        own = wrapper.Database.connect(**parameters)
        try:
            own.execute("SELECT 1" if wrapper.vendor == "postgresql" else "PRAGMA schema_version")
        finally:
            own.close()
    except wrapper.Database.Error as error:
        return _cause(error)
    return None


def _redis() -> str | None:
    timeouts = {"socket_timeout": _CONNECT_SECONDS, "socket_connect_timeout": _CONNECT_SECONDS}
    try:
        with redis.Redis.from_url(settings.REDIS_URL, retry=None, **timeouts) as client:
            client.ping()
    except (redis.RedisError, ValueError) as error:
        return _cause(error)
    return None


def _storage() -> str | None:
    try:
        with tempfile.TemporaryFile(dir=settings.DATA_DIR, buffering=0) as file:
            file.write(b"probe")
    except OSError as error:
        return f"{settings.DATA_DIR} cannot be written: {error.strerror}"
    return None


def _ask(name: str, probe: Callable[[], str | None]) -> Future[str | None]:
    """Those who ask at the same time share a probe, so that neither a crowd nor a hang multiplies them."""
    with _lock:
        if name not in _latest or _latest[name].done():
            _latest[name] = _threads.submit(probe)
        return _latest[name]


def services() -> dict[str, str | None]:
    probes = {"database": database, **({"redis": _redis} if settings.REDIS_URL else {}), "storage": _storage}
    asked = {name: _ask(name, probe) for name, probe in probes.items()}
    wait(asked.values(), _ANSWER_SECONDS)
    silent = f"no answer within {_ANSWER_SECONDS} s"
    return {name: answer.result() if answer.done() else silent for name, answer in asked.items()}


def background() -> dict[str, str | None]:
    return {name: pulse.problem(settings.DATA_DIR, name) for name in ("worker", "scheduler")}
