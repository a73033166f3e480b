"""Telling an absent service from a fault of ours, and not waiting for Redis while it is away."""

import logging
import sqlite3
from collections.abc import Callable
from time import monotonic
from typing import TypeVar

import kombu.exceptions
from django.db import InterfaceError, OperationalError
from redis import RedisError

from apps.core.storage import UnavailableError

T = TypeVar("T")

RETRY_SECONDS = 5
REDIS_ERRORS = (RedisError, kombu.exceptions.OperationalError)
# PostgreSQL's SQLSTATEs: connection lost, resources used up, shutting down, and a change's two time-outs.
_AWAY = ("08", "53", "57P", "55P03", "25P03")

log = logging.getLogger(__name__)


def passing(error: BaseException | None) -> bool:
    """True if the same work may well succeed a little later."""
    if isinstance(error, UnavailableError):
        return True
    if not isinstance(error, OperationalError | InterfaceError):
        return False
    cause = error.__cause__
    if isinstance(cause, sqlite3.Error):
        return getattr(cause, "sqlite_errorname", "").startswith("SQLITE_BUSY")
    state: str | None = getattr(cause, "sqlstate", None)
    return state is None or state.startswith(_AWAY)


class Breaker:
    """After Redis has failed one call, the next few seconds' calls do not wait for their own time-outs."""

    def __init__(self, consequence: str) -> None:
        self.consequence, self._open_until = consequence, 0.0

    def call(self, attempt: Callable[[], T], otherwise: Callable[[], T]) -> T:
        if monotonic() >= self._open_until:
            try:
                return attempt()
            except REDIS_ERRORS as error:
                self._open_until = monotonic() + RETRY_SECONDS
                log.warning("Redis is away, so %s: %s", self.consequence, error)
        return otherwise()

    def try_to(self, attempt: Callable[[], object]) -> None:
        self.call(attempt, lambda: None)
