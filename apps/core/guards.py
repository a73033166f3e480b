"""Triggers that make the database itself refuse to change or delete a write-once record.

They are renewed after every migration run rather than made by one migration, because SQLite
alters a table by rebuilding it, which drops its triggers.
"""

from typing import Any

from django.apps import apps
from django.db import DEFAULT_DB_ALIAS, connection, transaction
from django.db.backends.base.base import BaseDatabaseWrapper

from apps.text import InputError, Text

_REFUSE = """
CREATE OR REPLACE FUNCTION tocsin_refuse() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    RAISE EXCEPTION USING ERRCODE = 'restrict_violation', MESSAGE = TG_TABLE_NAME || ' is write-once';
END $$
"""
MOVED = "this database has moved to PostgreSQL. Set TOCSIN_DATABASE_URL."


def tables() -> list[str]:
    present = connection.introspection.table_names()
    guarded = [model._meta.db_table for model in apps.get_models() if getattr(model, "write_once", False)]
    return [table for table in guarded if table in present]


def install(using: str = DEFAULT_DB_ALIAS, **kwargs: Any) -> None:
    if using != DEFAULT_DB_ALIAS:
        return
    if connection.vendor == "postgresql":
        statements = [_REFUSE] + [
            f"CREATE OR REPLACE TRIGGER write_once BEFORE UPDATE OR DELETE OR TRUNCATE ON {table} "
            "FOR EACH STATEMENT EXECUTE FUNCTION tocsin_refuse()"
            for table in tables()
        ]
    else:
        statements = [
            f"CREATE TRIGGER IF NOT EXISTS {table}_no_{verb} BEFORE {verb} ON {table} "
            f"BEGIN SELECT RAISE(ABORT, '{table} is write-once'); END"
            for table in tables()
            for verb in ("update", "delete")
        ]
    with connection.cursor() as cursor:
        for statement in statements:
            cursor.execute(statement)


def _triggers(sqlite: BaseDatabaseWrapper) -> set[str]:
    with sqlite.cursor() as cursor:
        cursor.execute("SELECT name FROM sqlite_master WHERE type = 'trigger'")
        return {name for (name,) in cursor.fetchall()}


def unguarded() -> list[str]:
    """The write-once tables whose triggers have been dropped or switched off."""
    if connection.vendor == "sqlite":
        present = _triggers(connection)
        return [table for table in tables() if not {f"{table}_no_update", f"{table}_no_delete"} <= present]
    with connection.cursor() as cursor:
        cursor.execute(
            "SELECT tgrelid::regclass::text FROM pg_trigger "
            "WHERE tgname = 'write_once' AND tgenabled IN ('O', 'A')"
        )
        guarded = {table for (table,) in cursor.fetchall()}
    return [table for table in tables() if table not in guarded]


def retire(sqlite: BaseDatabaseWrapper) -> None:
    """Make a database that has been copied refuse every write, so that the records cannot fork."""
    with transaction.atomic(sqlite.alias), sqlite.cursor() as cursor:
        for table in sqlite.introspection.table_names():
            for verb in ("insert", "update", "delete"):
                cursor.execute(
                    f'CREATE TRIGGER IF NOT EXISTS "retired_{table}_{verb}" BEFORE {verb} ON "{table}" '
                    f"BEGIN SELECT RAISE(ABORT, '{MOVED}'); END"
                )


def retired(database: BaseDatabaseWrapper) -> bool:
    return database.vendor == "sqlite" and any(name.startswith("retired_") for name in _triggers(database))


def refuse_if_retired(using: str = DEFAULT_DB_ALIAS, **kwargs: Any) -> None:
    """Before every migration run, and so before a site starts."""
    if using == DEFAULT_DB_ALIAS and retired(connection):
        raise InputError(Text.plain(f"{connection.settings_dict['NAME']}: {MOVED}"))
