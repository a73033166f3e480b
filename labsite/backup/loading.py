"""Fills an empty database from a backup or from another database, in one transaction."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any, Protocol

import psycopg
from django.conf import settings
from django.core.management import call_command
from django.core.management.sql import emit_post_migrate_signal
from django.db import DEFAULT_DB_ALIAS, DataError, IntegrityError, connection, transaction
from django.db.migrations.executor import MigrationExecutor
from django.db.models import Model

from apps.core import guards
from apps.core.models import AuditHead
from labsite.backup import progress, refusal, schema, sequences, snapshot, summary, values
from labsite.backup.manifest import Contents, Table

_MIGRATIONS = "django_migrations"
# What a site writes merely by being started and visited.
_INCIDENTAL = {
    _MIGRATIONS,
    "django_content_type",
    "auth_permission",
    "django_session",
    "core_counter",
    "core_audithead",
}


class Source(Protocol):
    @property
    def contents(self) -> Contents: ...

    def rows(self, table: str) -> Iterator[list[Any]]: ...


def _quoted(name: str) -> str:
    return connection.ops.quote_name(name)


def _first(query: str) -> Any:
    with connection.cursor() as cursor:
        cursor.execute(query)
        return (cursor.fetchone() or [None])[0]


def _own_tables() -> list[str]:
    own = {_MIGRATIONS, *schema.models_after(schema.known(schema.applied(connection), "the database"))}
    return [table for table in connection.introspection.table_names() if table in own]


def require_empty() -> None:
    for table in connection.introspection.table_names():
        if table not in _INCIDENTAL and _first(f"SELECT 1 FROM {_quoted(table)} LIMIT 1"):
            raise refusal(
                f"the database {connection.settings_dict['NAME']} is not empty: {table} holds records. "
                "Nothing was changed. Use a new database."
            )


@contextmanager
def loaded(source: Source, *, read_back: bool = False) -> Iterator[None]:
    """The source's rows, brought up to this release. They are committed only if the block ends well.

    The tables themselves are made in that transaction, so even a power cut leaves nothing to be served.
    """
    migrations = schema.known(source.contents.migrations, "the data")
    for alias in settings.DATABASES.keys() - {DEFAULT_DB_ALIAS, "source"}:
        call_command("migrate", database=alias, verbosity=0, skip_checks=True)
    # SQLite alters tables only with its foreign keys off, and switches them only between transactions.
    with connection.constraint_checks_disabled(), transaction.atomic():
        snapshot.lift_time_limits(connection)
        _clear()
        _migrate(migrations)
        _fill(source, schema.models_after(migrations))
        if read_back:
            _compare(source, snapshot.Snapshot(connection))
        last_ids = {name: table.last_id for name, table in source.contents.tables.items()}
        sequences.advance(connection, last_ids)
        _migrate(None)
        sequences.advance(connection, last_ids)  # which SQLite forgets when it alters a table
        emit_post_migrate_signal(0, False, DEFAULT_DB_ALIAS)  # which installs the write-once triggers
        unfit = [f"{table} is not write-once." for table in guards.unguarded()]
        unfit += [f"The next id of {table} is taken already." for table in sequences.lagging(connection)]
        if unfit:
            raise refusal(f"the database was left as it was. {summary(unfit)}")
        with connection.cursor() as cursor:
            if connection.vendor == "postgresql":
                cursor.execute("ANALYZE " + ", ".join(map(_quoted, _own_tables())))
        yield


def _clear() -> None:
    """A site that was started once has tables already, and they may be newer than the rows to come."""
    tables, postgres = [_quoted(table) for table in _own_tables()], connection.vendor == "postgresql"
    with connection.cursor() as cursor:
        if postgres and tables:
            cursor.execute(f"LOCK TABLE {', '.join(tables)}")
        require_empty()
        for table in tables:
            cursor.execute(f"DROP TABLE {table}{' CASCADE' if postgres else ''}")


def _migrate(migrations: list[schema.Migration] | None) -> None:
    """Apply just these, or with None all that remain."""

    def settle(action: str, *details: Any) -> None:
        # PostgreSQL alters no table that has checks waiting for the end of the transaction.
        if action == "apply_success" and connection.vendor == "postgresql":
            connection.check_constraints()

    executor = MigrationExecutor(connection, settle)
    targets = executor.loader.graph.leaf_nodes()
    plan = executor.migration_plan(targets)
    if migrations is not None:
        plan = [(each, back) for each, back in plan if (each.app_label, each.name) in migrations]
    executor.migrate(targets, plan)


def _fill(source: Source, models: dict[str, type[Model]]) -> None:
    contents = source.contents
    for name, table in contents.tables.items():
        if name not in models or table.columns != schema.columns_of(models[name]):
            raise refusal(f"the table {name} is not as its migrations describe it.")
    try:
        with connection.cursor() as cursor:
            for name in contents.tables:
                cursor.execute(f"DELETE FROM {_quoted(name)}")  # whatever a migration put there
        for name, table in contents.tables.items():
            _insert(name, table, progress.shown(source.rows(name), name, table.rows))
        connection.check_constraints()
    except (DataError, IntegrityError) as error:
        raise refusal(f"this database does not take the data: {error}") from error
    for name, table in contents.tables.items():
        if (found := _first(f"SELECT count(*) FROM {_quoted(name)}")) != table.rows:
            raise refusal(f"the table {name} has {found} rows, and should have {table.rows}.")
    head = models[AuditHead._meta.db_table]._base_manager.first() or AuditHead()
    if (head.sequence, head.hash) != (contents.audit_sequence, contents.audit_hash):  # type: ignore[attr-defined]
        raise refusal("the audit trail does not end where it should.")


def _compare(source: Source, copy: Source) -> None:
    for name, table in source.contents.tables.items():
        original, copied = (
            values.fingerprint(progress.shown(each.rows(name), name, table.rows), table.columns.values())
            for each in (source, copy)
        )
        if original != copied:
            raise refusal(f"the table {name} does not read back as it was written.")


def _insert(name: str, table: Table, rows: Iterable[list[Any]]) -> None:
    rows = values.converted(rows, table.columns.values(), values.TO_DATABASE[connection.vendor])
    target = f"{_quoted(name)} ({', '.join(map(_quoted, table.columns))})"
    with connection.cursor() as cursor:
        if connection.vendor == "sqlite":
            statement = f"INSERT INTO {target} VALUES ({', '.join(['%s'] * len(table.columns))})"
            cursor.executemany(statement, rows)  # type: ignore[arg-type]
            return
        try:
            with cursor.copy(f"COPY {target} FROM STDIN") as copy:
                for row in rows:
                    copy.write_row(row)
        except (psycopg.DataError, psycopg.IntegrityError) as error:
            raise refusal(f"PostgreSQL does not take a row of {name}: {error}") from error
