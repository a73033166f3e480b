"""The counters that give rows their ids.

They may stand above the highest id. The audit trail still names a deleted row by its id, so a new row
must never get that id, and with it another's history.
"""

from collections.abc import Mapping
from typing import Any

from django.db.backends.base.base import BaseDatabaseWrapper

# Of the tables that this user's queries find, each column that has a sequence.
_OF_POSTGRES = """
SELECT tables.relname, columns.attname, sequences.oid::regclass::text
FROM pg_depend
JOIN pg_class sequences ON sequences.oid = objid AND sequences.relkind = 'S'
JOIN pg_class tables ON tables.oid = refobjid AND pg_table_is_visible(tables.oid)
JOIN pg_attribute columns ON (attrelid, attnum) = (refobjid, refobjsubid)
WHERE classid = 'pg_class'::regclass AND deptype IN ('a', 'i')
"""


def _of_postgres(cursor: Any) -> list[tuple[str, str, str, int]]:
    """Table, column, sequence and its last id. One that was set with RESTART has given out none since."""
    found = []
    for table, column, sequence in cursor.execute(_OF_POSTGRES).fetchall():
        [last] = cursor.execute(f"SELECT last_value - (NOT is_called)::int FROM {sequence}").fetchone()
        found.append((table, column, sequence, last))
    return found


def last_ids(connection: BaseDatabaseWrapper) -> dict[str, int]:
    """By table, the last id that was given out."""
    with connection.cursor() as cursor:
        if connection.vendor == "sqlite":
            cursor.execute("SELECT name, seq FROM sqlite_sequence")
            return dict(cursor.fetchall())
        return {table: last for table, _column, _sequence, last in _of_postgres(cursor)}


def advance(connection: BaseDatabaseWrapper, wanted: Mapping[str, int]) -> None:
    """None goes back, and a table that is no longer there is passed over."""
    now, tables = last_ids(connection), connection.introspection.table_names()
    behind = {table: last for table, last in wanted.items() if table in tables and last > now.get(table, 0)}
    with connection.cursor() as cursor:
        if connection.vendor == "sqlite":
            for table, last in behind.items():
                cursor.execute("DELETE FROM sqlite_sequence WHERE name = %s", [table])
                cursor.execute("INSERT INTO sqlite_sequence VALUES (%s, %s)", [table, last])
            return
        for table, _column, sequence, _last in _of_postgres(cursor):
            if table in behind:
                cursor.execute("SELECT setval(%s, %s)", [sequence, behind[table]])


def lagging(connection: BaseDatabaseWrapper) -> list[str]:
    """The tables whose next id is taken already. SQLite looks at the rows itself."""
    if connection.vendor == "sqlite":
        return []
    found, quoted = [], connection.ops.quote_name
    with connection.cursor() as cursor:
        for table, column, _sequence, last in _of_postgres(cursor):
            cursor.execute(f"SELECT coalesce(max({quoted(column)}), 0) FROM {quoted(table)}")
            if cursor.fetchall()[0][0] > max(last, 1):  # a table of one row gives it the id 1 unasked
                found.append(table)
    return sorted(found)
