"""Each kind of column as JSON that means the same to SQLite and to PostgreSQL, and back."""

import base64
import hashlib
import json
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from datetime import UTC, datetime
from decimal import Decimal
from typing import Any
from uuid import UUID

from django.db.models import Field

from labsite.backup.manifest import Kind

Conversions = Mapping[Kind, Callable[[Any], Any]]

_FIELDS: dict[Kind, str] = {
    "text": "Char Text Slug File FilePath GenericIPAddress",
    "integer": "Auto BigAuto SmallAuto Integer BigInteger SmallInteger "
    "PositiveInteger PositiveBigInteger PositiveSmallInteger",
    "float": "Float",
    "boolean": "Boolean",
    "decimal": "Decimal",
    "json": "JSON",  # as its text, which keeps JSON's null apart from SQL's
    "uuid": "UUID",
    "bytes": "Binary",
    "date": "Date",
    "time": "Time",
    "instant": "DateTime",
}
_KINDS = {f"{name}Field": kind for kind, names in _FIELDS.items() for name in names.split()}


def kind_of(field: Field[Any, Any]) -> Kind:
    while field.is_relation:
        field = field.target_field  # type: ignore[attr-defined]
    return _KINDS[field.get_internal_type()]


def _in_utc(instant: datetime) -> str:
    """SQLite's have no zone, and are in UTC already."""
    naive = instant.astimezone(UTC).replace(tzinfo=None) if instant.tzinfo else instant
    return naive.isoformat(timespec="microseconds") + "Z"


def _for_sqlite(instant: str) -> str:
    """SQLite compares text, so this must be spelt just as Django spells it."""
    return instant.replace("T", " ").removesuffix("Z").removesuffix(".000000")


def _plain(number: str) -> str:
    return str((Decimal(number) + 0).normalize())  # adding makes 0 of -0


FROM_DATABASE: Conversions = {
    "boolean": bool,
    "decimal": str,
    "uuid": lambda value: str(UUID(str(value))),
    "bytes": lambda value: base64.b64encode(value).decode(),
    "date": str,
    "time": str,
    "instant": _in_utc,
}
TO_DATABASE: Mapping[str, Conversions] = {
    "postgresql": {"bytes": base64.b64decode},
    "sqlite": {"bytes": base64.b64decode, "uuid": lambda value: UUID(value).hex, "instant": _for_sqlite},
}

# PostgreSQL respells numbers, and orders the keys of an object in its own way.
_BY_VALUE: Conversions = {
    "json": lambda text: json.dumps(json.loads(text, parse_int=_plain, parse_float=_plain), sort_keys=True),
    "decimal": _plain,
    "float": float,
}


def converted(
    rows: Iterable[Sequence[Any]], kinds: Iterable[Kind], conversions: Conversions
) -> Iterator[list[Any]]:
    needed = [(index, conversions[kind]) for index, kind in enumerate(kinds) if kind in conversions]
    for row in rows:
        values = list(row)
        for index, convert in needed:
            if values[index] is not None:
                values[index] = convert(values[index])
        yield values


def fingerprint(rows: Iterable[Sequence[Any]], kinds: Iterable[Kind]) -> int:
    """The same for the same values, in whatever order and spelling a database gives its rows."""
    digests = (hashlib.sha256(repr(row).encode()).digest() for row in converted(rows, kinds, _BY_VALUE))
    return sum(map(int.from_bytes, digests))
