"""Runs the checks, so that none which fails keeps another from its turn."""

from collections.abc import Callable, Collection, Iterator
from functools import cache

from django.db import DatabaseError

from apps.text import InputError
from labsite import preflight
from labsite.doctor import NAMES, Found, documents, records, system

_WITHOUT_DATABASE: dict[str, Callable[[], Found]] = {
    "settings": system.configuration,
    "database": system.database,
    "redis": system.redis,
    "storage": system.storage,
    "background": system.background,
    "fonts": documents.fonts,
}
_WITH_DATABASE: dict[str, Callable[[], Found]] = {
    "signing_keys": documents.signing_keys,
    "write_once": records.write_once,
    "backup": system.backup,
    "audit_chain": records.chain,
    "raw_files": records.raw_files,
    "hashes": records.hashed_records,
    "certificates": documents.certificates,
}


def examine(names: Collection[str] = NAMES) -> Iterator[tuple[str, Found]]:
    """A check that cannot be carried out has failed."""
    obstacles = cache(preflight.database_problems)
    for name in (name for name in NAMES if name in names):
        try:
            if name in _WITH_DATABASE and obstacles():
                found = _not_checked(obstacles()[0])
            else:
                found = (_WITHOUT_DATABASE | _WITH_DATABASE)[name]()
        except (DatabaseError, InputError, OSError) as error:
            found = _not_checked(error.text.en if isinstance(error, InputError) else str(error))
        except Exception as error:  # damaged data can raise anything
            found = _not_checked(repr(error))
        yield name, found


def _not_checked(cause: str) -> Found:
    return Found("", [f"Not checked. {' '.join(cause.split())}"])
