"""A backup is a zip: each table as PostgreSQL's COPY text, and a manifest that names the schema they fit.

Unlike pg_dump's output, it restores into an older PostgreSQL as well as a newer one, so an installation can
move between the embedded server and an external one in either direction.
"""

import json
import os
import tempfile
import zlib
from datetime import datetime
from pathlib import Path
from typing import Any
from zipfile import ZIP_DEFLATED, BadZipFile, ZipFile

from django.apps import apps
from django.conf import settings
from django.db import DataError, IntegrityError, connection, transaction
from django.db.migrations.executor import MigrationExecutor
from psycopg.sql import SQL, Composable, Identifier

from portal.stack.home import Home, StackError, write_private
from portal.stack.schema import (
    CACHE_TABLE,
    Migration,
    applied_migrations,
    migrate,
    refuse_if_newer,
    schema_lock,
)
from transport.audit.models import AuditEntry
from transport.parties.models import Organization, User

FORMAT = 1
MANIFEST = "citygate-backup.json"
NOT_WORTH_KEEPING = {CACHE_TABLE, "django_migrations", "django_session"}
CHUNK_BYTES = 1 << 20


def our_tables() -> list[str]:
    """By name, since the database may be older than the models, and may hold somebody else's tables too."""
    prefixes = ("django_", *(f"{app.label}_" for app in apps.get_app_configs()))
    return [table for table in connection.introspection.table_names() if table.startswith(prefixes)]


def write_backup(path: Path, at: datetime) -> int:
    """Saves one instant of the database while work goes on, and returns how many rows that was."""
    with tempfile.TemporaryDirectory(dir=path.parent, prefix=".backup-") as folder:
        draft = Path(folder) / path.name
        draft.touch(0o600)
        with ZipFile(draft, "w", ZIP_DEFLATED, compresslevel=3) as archive, transaction.atomic():
            _execute(SQL("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY"))
            if not (migrations := applied_migrations()):
                raise StackError("There is nothing to back up: check CITYGATE_HOME and DATABASE_URL.")
            tables = {name: _save(archive, name) for name in our_tables() if name not in NOT_WORTH_KEEPING}
            manifest = {
                "format": FORMAT,
                "made_at": at.isoformat(),
                "migrations": sorted(migrations),
                "tables": tables,
                "secret_key": settings.SECRET_KEY,
            }
            archive.writestr(MANIFEST, json.dumps(manifest, indent=1))
        with draft.open("rb") as written:
            os.fsync(written.fileno())
        draft.replace(path)
    return sum(table["rows"] for table in tables.values())


def _save(archive: ZipFile, table: str) -> dict[str, Any]:
    with connection.cursor() as cursor, connection.wrap_database_errors:
        cursor.execute(
            "SELECT attname FROM pg_attribute WHERE attrelid = %s::regclass "
            "AND attnum > 0 AND NOT attisdropped AND attgenerated = '' ORDER BY attnum",
            [connection.ops.quote_name(table)],
        )
        columns = [name for (name,) in cursor.fetchall()]
        with (
            archive.open(f"{table}.copy", "w", force_zip64=True) as file,
            cursor.copy(SQL("COPY {} TO STDOUT").format(_target(table, columns))) as copy,
        ):
            chunk = bytearray()
            for row in copy:
                chunk += row
                if len(chunk) > CHUNK_BYTES:
                    file.write(chunk)
                    chunk.clear()
            file.write(chunk)
        return {"columns": columns, "rows": cursor.rowcount}


def restore_backup(path: Path) -> datetime:
    """Fills an unused database, wholly or not at all, and returns when the backup was made."""
    try:
        with ZipFile(path) as archive, schema_lock():
            manifest = json.loads(archive.read(MANIFEST))
            if manifest["format"] > FORMAT:
                raise StackError("This backup comes from a newer version of Citygate. Install that version.")
            migrations = {(app, name) for app, name in manifest["migrations"]}
            refuse_if_newer(migrations, "This backup")
            with transaction.atomic():
                _clear_unused_database()
                _migrate_to(migrations)
                _fill(archive, manifest["tables"])
                write_private(Home(settings.CITYGATE_HOME).secret_key_file, manifest["secret_key"].encode())
            migrate()
    except (BadZipFile, KeyError, ValueError, EOFError, zlib.error, DataError, IntegrityError) as error:
        raise StackError(f"{path} is not a whole Citygate backup, so nothing was restored: {error}") from None
    return datetime.fromisoformat(manifest["made_at"])


def _clear_unused_database() -> None:
    """A home in which commands have run, but nobody has stored anything, counts as empty."""
    tables = our_tables()
    for used in (User.objects.all(), Organization.objects.all(), AuditEntry.objects.exclude(via="task")):
        if used.model._meta.db_table in tables and used.exists():
            raise StackError(
                "This database already holds data. Restore into a new home or an empty database."
            )
    if tables:
        _execute(SQL("DROP TABLE {} CASCADE").format(SQL(", ").join(map(Identifier, tables))))


def _migrate_to(migrations: set[Migration]) -> None:
    executor = MigrationExecutor(connection)
    latest = executor.loader.graph.leaf_nodes()
    steps = executor.migration_plan(latest, clean_start=True)
    executor.migrate(latest, [step for step in steps if (step[0].app_label, step[0].name) in migrations])


def _fill(archive: ZipFile, tables: dict[str, Any]) -> None:
    """Our own triggers judged these rows when they were written. Keys and constraints are checked again."""
    _execute(SQL("TRUNCATE {} CASCADE").format(SQL(", ").join(map(Identifier, tables))))
    for name in tables:
        _execute(SQL("ALTER TABLE {} DISABLE TRIGGER USER").format(Identifier(name)))
    with connection.cursor() as cursor, connection.wrap_database_errors:
        cursor.execute("SET CONSTRAINTS ALL DEFERRED")  # migrating has made some immediate
        for name, table in tables.items():
            with (
                archive.open(f"{name}.copy") as file,
                cursor.copy(SQL("COPY {} FROM STDIN").format(_target(name, table["columns"]))) as copy,
            ):
                while chunk := file.read(CHUNK_BYTES):
                    copy.write(chunk)
            if cursor.rowcount != table["rows"]:
                raise ValueError(f"{name} has {cursor.rowcount} rows of {table['rows']}.")
        cursor.execute("SET CONSTRAINTS ALL IMMEDIATE")
        for name in tables:
            _execute(SQL("ALTER TABLE {} ENABLE TRIGGER USER; ANALYZE {}").format(*[Identifier(name)] * 2))
            for sequence in connection.introspection.get_sequences(cursor, name):
                reset = SQL("SELECT setval(%s, max({})) FROM {}")
                reset_sql = reset.format(Identifier(sequence["column"]), Identifier(name)).as_string()
                cursor.execute(reset_sql, [connection.ops.quote_name(sequence["name"])])


def _target(table: str, columns: list[str]) -> Composable:
    return SQL("{} ({})").format(Identifier(table), SQL(", ").join(map(Identifier, columns)))


def _execute(statement: Composable) -> None:
    with connection.cursor() as cursor:
        cursor.execute(statement.as_string())
