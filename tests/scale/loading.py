"""Puts rows and files in place in bulk. Rows come in the text format of PostgreSQL's COPY."""

import os
import re
from contextlib import contextmanager, suppress
from pathlib import Path

from django.core.files.base import ContentFile
from django.core.files.storage import FileSystemStorage, default_storage
from django.db import connection

_UNESCAPED = {"t": "\t", "n": "\n", "r": "\r", "\\": "\\"}


def _cell(text):
    if "\\" not in text:
        return text
    return None if text == "\\N" else re.sub(r"\\(.)", lambda match: _UNESCAPED[match[1]], text)


def insert(model, rows):
    columns = [connection.ops.quote_name(field.column) for field in model._meta.concrete_fields]
    into = f"{model._meta.db_table} ({', '.join(columns)})"
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            with cursor.copy(f"COPY {into} FROM STDIN") as copy:
                copy.write(rows)
        else:
            cells = [list(map(_cell, line.split("\t"))) for line in rows.decode().split("\n")[:-1]]
            cursor.executemany(f"INSERT INTO {into} VALUES ({', '.join(['%s'] * len(columns))})", cells)


def file_writer():
    """As the store would write them, but without waiting for the disk."""
    if not isinstance(default_storage, FileSystemStorage):
        return lambda sha256, data: default_storage.save(f"{sha256[:2]}/{sha256}", ContentFile(data))
    root = default_storage.location
    for folder in range(256):
        Path(root, f"{folder:02x}").mkdir(parents=True, exist_ok=True)

    def write(sha256, data):
        with suppress(FileExistsError):
            file = os.open(f"{root}/{sha256[:2]}/{sha256}", os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o400)
            os.write(file, data)
            os.close(file)

    return write


_CONSTRAINTS = """
SELECT format('ALTER TABLE %s DROP CONSTRAINT %I', conrelid::regclass, conname),
       format('ALTER TABLE %s ADD CONSTRAINT %I %s', conrelid::regclass, conname, pg_get_constraintdef(oid))
FROM pg_constraint WHERE contype IN ('f', 'u') AND connamespace = current_schema()::regnamespace
ORDER BY contype
"""
_INDEXES = """
SELECT format('DROP INDEX %I', indexname), indexdef FROM pg_indexes
WHERE schemaname = current_schema() AND indexname NOT IN (SELECT conname FROM pg_constraint)
"""


@contextmanager
def indexes_aside():
    """Inside a transaction. Indexes and constraints are far quicker to make once than row by row."""
    if connection.vendor != "postgresql":
        yield
        return
    with connection.cursor() as cursor:
        cursor.execute("SET CONSTRAINTS ALL IMMEDIATE; SET LOCAL maintenance_work_mem = '512MB'")
        statements = [row for query in (_CONSTRAINTS, _INDEXES) for row in cursor.execute(query).fetchall()]
        for drop, _create in statements:
            cursor.execute(drop)
        yield
        for _drop, create in reversed(statements):
            cursor.execute(create)
