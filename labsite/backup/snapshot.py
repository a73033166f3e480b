"""A database as it was at one moment, read while others go on writing."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from django.db import transaction
from django.db.backends.base.base import BaseDatabaseWrapper

from apps.core.models import AuditHead
from labsite.backup import refusal, schema, sequences, values
from labsite.backup.manifest import Contents, Table

_LEFT_OUT = {"django_session"}  # or a copy would let in whoever has signed out since
_BATCH = 500


class Snapshot:
    """To be made and read within one transaction."""

    def __init__(self, connection: BaseDatabaseWrapper) -> None:
        self._connection = connection
        migrations = schema.applied(connection)
        if not migrations:
            raise refusal(f"the database {connection.settings_dict['NAME']} holds no laboratory.")
        self._models = schema.models_after(schema.known(migrations, "the database"))
        last_ids = sequences.last_ids(connection)
        tables = {
            name: Table(
                columns=schema.columns_of(model), rows=self._all(name).count(), last_id=last_ids.get(name, 0)
            )
            for name, model in sorted(self._models.items())
            if name not in _LEFT_OUT
        }
        head = self._all(AuditHead._meta.db_table).first() or AuditHead()
        self.contents = Contents(
            migrations=migrations, tables=tables, audit_sequence=head.sequence, audit_hash=head.hash
        )

    def _all(self, table: str) -> Any:
        return self._models[table]._base_manager.using(self._connection.alias)

    def rows(self, table: str) -> Iterator[list[Any]]:
        kinds = self.contents.tables[table].columns.values()
        return values.converted(self._select(table), kinds, values.FROM_DATABASE)

    def _select(self, table: str) -> Iterator[tuple[Any, ...]]:
        quoted, described = self._connection.ops.quote_name, self.contents.tables[table]
        # SQLite would give a JSON column that holds a bare number as a number.
        columns = ", ".join(
            f"CAST({quoted(name)} AS text)" if kind == "json" else quoted(name)
            for name, kind in described.columns.items()
        )
        key = quoted(str(self._models[table]._meta.pk.column))
        with self._connection.chunked_cursor() as cursor:
            cursor.execute(f"SELECT {columns} FROM {quoted(table)} ORDER BY {key}")
            while batch := cursor.fetchmany(_BATCH):
                yield from batch


def lift_time_limits(connection: BaseDatabaseWrapper) -> None:
    """For the rest of this transaction."""
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            for limit in ("statement_timeout", "idle_in_transaction_session_timeout"):
                cursor.execute(f"SET LOCAL {limit} = 0")


@contextmanager
def one_moment(connection: Any) -> Iterator[None]:
    """A transaction that only reads, sees no later commit, and makes no writer wait."""
    connection.ensure_connection()
    if connection.vendor == "postgresql":
        outermost = not connection.in_atomic_block
        with transaction.atomic(connection.alias), connection.cursor() as cursor:
            if outermost:
                cursor.execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ READ ONLY")
            lift_time_limits(connection)
            yield
        return
    # The site's own transactions begin by taking the one write lock.
    usual, connection.transaction_mode = connection.transaction_mode, "DEFERRED"
    try:
        with transaction.atomic(connection.alias):
            yield
    finally:
        connection.transaction_mode = usual
